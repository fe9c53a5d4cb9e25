/*
 * The bundles that have been copied to this machine, under DATA/bundles. A stored version never
 * changes. Any thread may list; the rest is the worker's.
 */
#pragma once

#include "boot/transfer/progress.h"
#include "boot/transfer/sticks.h"

struct found_bundle {
	char *name; /* what the library will call it */
	char *path; /* from the volume's top; "" for the top itself */
	bool is_zip;
};

struct library_entry {
	char *name;
	int version;		/* from 1, for each name */
	int64_t imported_utc_s; /* since 1970 */
	char *hash;		/* as bundle_open gives it */
	char *path;		/* for bundle_open; absolute */
};

/* Of struct found_bundle, by path. Free it with g_ptr_array_unref. NULL if it fails. */
GPtrArray *library_find(const struct volume *volume, struct progress *progress,
			struct error *error);

/*
 * Copies in the bundle at a found `path`: durably and whole, or not at all. If the library has that
 * content under any name, `*is_new` is false and the entry is the one that it has.
 */
struct library_entry *library_import(const char *data, const struct volume *volume,
				     const char *path, bool *is_new, struct progress *progress,
				     struct error *error);
void library_entry_free(struct library_entry *entry); /* takes NULL */

/* Of struct library_entry, by name and then newest first. Free it with g_ptr_array_unref. */
GPtrArray *library_list(const char *data);

/* Takes one version off the list. Its files stay for as long as a run names it. */
bool library_remove(const char *data, const char *hash, struct progress *progress,
		    struct error *error);
