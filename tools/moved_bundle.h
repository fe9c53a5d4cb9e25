/* Finds the bundle of a stored run when a folder that holds both has been moved. */
#pragma once

/*
 * `recorded` is where the bundle was. Returns that if something is still there, or if no folder
 * above the run has the same path's end in it. The caller frees the result, and checks the bundle's
 * files.
 */
char *moved_bundle_find(const char *recorded, const char *run_folder);
