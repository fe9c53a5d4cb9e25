/* A run in another format. It only reads the run, which may be going on or on a read-only disk. */
#pragma once

#include "engine/base/error.h"

/*
 * `format` is "csv" or "json". Without `all`, csv is the same as results.csv; with it, there is a
 * row for every trial and a column for every property and record. `path` must not exist.
 */
bool export_run(const char *folder, const char *format, const char *path, bool all,
		struct error *error);
