/* A run in another format. It only reads the run, which may be going on or on a read-only disk. */
#pragma once

#include "engine/base/error.h"

struct column_meaning {
	const char *help, *units; /* each may be NULL */
	bool is_moment;		  /* it counts from the start of trial 1 */
};

struct export_request {
	const char *folder;
	const char *format; /* csv, json, mat, bids or html */
	const char *path;   /* must not exist, unless it is a BIDS dataset */
	bool all;	    /* a row for every trial, and a column for every property and record */
	const char *separator, *decimal; /* for csv; each may be NULL */

	/* What a property or record of a type of object means, for bids. May be NULL. */
	struct column_meaning (*explain)(const char *type, const char *name);
	bool has_scans; /* for bids: each sync begins a scan, which gets a file of its own */
};

bool export_run(const struct export_request *request, struct error *error);
