/* Unpacks a bundle that comes as a .zip. */
#pragma once

#include "engine/base/error.h"

/*
 * Returns a new temporary folder, to be freed with g_free. Refuses links, paths that lead out of
 * the folder, and more than fits. Leaves out hidden files and what macOS adds.
 */
char *archive_unpack(const char *path, struct error *error);

/* Deletes a folder that `archive_unpack` made. */
void archive_remove(const char *folder);
