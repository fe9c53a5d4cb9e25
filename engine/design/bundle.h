/*
 * A bundle's files: a folder, or a .zip of one. Everything is listed when it is opened, and only
 * listed files can be found, which is what keeps a script inside its bundle.
 * Once the design is loaded, any thread may look files up.
 */
#pragma once

#include <glib.h>

#include "engine/base/error.h"
#include "engine/design/archive.h"

#define BUNDLE_SCRIPT "experiment.lua"

struct bundle_file {
	char *name; /* with forward slashes, from the bundle's top */
	char *path;
	char *sha256;  /* NULL until the bundle is hashed, like its `hash` */
	char *trouble; /* why it cannot be used, or NULL */
	char *text;    /* of a script, once it has been read */
	bool used;
};

struct bundle {
	char *path;	  /* absolute, as opened */
	char *name;	  /* of the folder or archive */
	char *hash;	  /* SHA-256 over the files' names and hashes */
	GPtrArray *files; /* sorted by name */

	struct temporary_folder *unpacked; /* of an archive */
	GHashTable *by_name, *by_folded_name;
};

struct bundle *bundle_open(const char *path, struct error *error);

/* Reads every file, the first time. That is slow, so it can wait until the bundle has loaded. */
void bundle_hash(struct bundle *bundle);

/* Opens and hashes it. The watch is told of the bytes as they are hashed. */
struct bundle *bundle_open_watched(const char *path, const struct watch *watch,
				   struct error *error);
void bundle_close(struct bundle *bundle); /* takes NULL */

/* Also finds a name written with backslashes or in other letter case. Marks the file as used. */
struct bundle_file *bundle_find(struct bundle *bundle, const char *name, struct error *error);

/*
 * Makes its list of files that of `names`, a set, so that a resumed script finds the same ones. A
 * file that has gone stays listed, with no path, and cannot be used. The others are hashed.
 */
void bundle_list_as(struct bundle *bundle, GHashTable *names);

/* The paths of its font files, which it marks as used. Free the array, but not the paths. */
const char **bundle_fonts(struct bundle *bundle);
