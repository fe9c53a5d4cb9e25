/*
 * The library on disk. Runs name these paths, so every later release must read this layout:
 *
 *   bundles/HASH/version.ini    [bundle] name, version, imported (s since 1970), removed
 *   bundles/HASH/files/NAME/    the bundle, under its name, which is its experiment's by default
 *   bundles/.scratch/           an import or a removal under way; rubbish at any other time
 */
#pragma once

#include "boot/transfer/library.h"

#define SHELF_FILES "files"

/* DATA/bundles/.scratch, made afresh. Free it with g_free. */
char *shelf_scratch(const char *data, struct error *error);

/* Makes a version of the scratch folder, which holds SHELF_FILES/NAME and nothing else. */
struct library_entry *shelf_add(const char *data, const char *scratch, const char *name,
				const char *hash, bool *is_new, struct progress *progress,
				struct error *error);
