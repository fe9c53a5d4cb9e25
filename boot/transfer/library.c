#include "boot/transfer/library.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>

#include "boot/transfer/files.h"
#include "boot/transfer/runs.h"
#include "boot/transfer/shelf.h"
#include "engine/base/tree.h"
#include "engine/design/bundle.h"
#include "engine/record/folder.h"
#include "engine/record/output.h"

#define VERSION_FILE "version.ini"
#define GROUP "bundle"

static char *shelf_path(const char *data, const char *name)
{
	g_autofree char *path = g_build_filename(data, "bundles", name, NULL);

	return g_canonicalize_filename(path, NULL);
}

void library_entry_free(struct library_entry *entry)
{
	if (!entry)
		return;
	g_free(entry->name);
	g_free(entry->hash);
	g_free(entry->path);
	g_free(entry);
}

static struct library_entry *read_entry(const char *data, const char *hash, bool *removed)
{
	g_autofree char *folder = shelf_path(data, hash);
	g_autoptr(GKeyFile) ini = ini_load(folder, VERSION_FILE);
	char *name = g_key_file_get_string(ini, GROUP, "name", NULL);

	if (!name)
		return NULL;

	struct library_entry *entry = g_new(struct library_entry, 1);

	*entry = (struct library_entry){
		.name = name,
		.version = g_key_file_get_integer(ini, GROUP, "version", NULL),
		.imported_utc_s = g_key_file_get_int64(ini, GROUP, "imported", NULL),
		.hash = g_strdup(hash),
		.path = g_build_filename(folder, SHELF_FILES, name, NULL),
	};
	*removed = g_key_file_get_boolean(ini, GROUP, "removed", NULL);
	return entry;
}

/* Windows ignores case, and macOS stores accents apart from their letters. */
static int compare_names(const char *a, const char *b)
{
	g_autofree char *lower_a = g_utf8_casefold(a, -1), *lower_b = g_utf8_casefold(b, -1);
	g_autofree char *key_a = g_utf8_normalize(lower_a, -1, G_NORMALIZE_NFD);
	g_autofree char *key_b = g_utf8_normalize(lower_b, -1, G_NORMALIZE_NFD);

	return strverscmp(key_a, key_b);
}

static int compare_entries(const void *left, const void *right)
{
	const struct library_entry *a = *(void *const *)left, *b = *(void *const *)right;
	int order = compare_names(a->name, b->name);

	return order ? order : b->version - a->version;
}

static GPtrArray *list_entries(const char *data, bool with_removed)
{
	GPtrArray *entries = g_ptr_array_new_with_free_func((GDestroyNotify)library_entry_free);
	g_autofree char *shelf = shelf_path(data, NULL);
	struct error unused;
	g_autoptr(GPtrArray) hashes = files_list(shelf, &unused);

	for (guint i = 0; hashes && i < hashes->len; i++) {
		bool removed;
		struct library_entry *entry = read_entry(data, hashes->pdata[i], &removed);

		if (entry && (with_removed || !removed))
			g_ptr_array_add(entries, entry);
		else
			library_entry_free(entry);
	}
	g_ptr_array_sort(entries, compare_entries);
	return entries;
}

GPtrArray *library_list(const char *data)
{
	return list_entries(data, false);
}

char *shelf_scratch(const char *data, struct error *error)
{
	g_autofree char *scratch = shelf_path(data, ".scratch");

	tree_remove(scratch);
	return folder_make(scratch, error) ? g_steal_pointer(&scratch) : NULL;
}

static bool set_removed(const char *data, const char *hash, bool removed, struct error *error)
{
	g_autofree char *folder = shelf_path(data, hash);
	g_autoptr(GKeyFile) ini = ini_load(folder, VERSION_FILE);

	g_key_file_set_boolean(ini, GROUP, "removed", removed);
	return ini_save(ini, folder, VERSION_FILE, error);
}

static int next_version(const char *data, const char *name)
{
	g_autoptr(GPtrArray) entries = list_entries(data, true);

	for (guint i = 0; i < entries->len; i++) {
		const struct library_entry *entry = entries->pdata[i];

		if (compare_names(entry->name, name) == 0)
			return entry->version + 1;
	}
	return 1;
}

/* Durably. Whatever is at `to` takes the place of `from`. */
static bool move_into_place(const char *from, const char *to, struct error *error)
{
	unsigned flags = files_is_folder(to) ? RENAME_EXCHANGE : 0;

	return files_flush(from, error) && ((renameat2(AT_FDCWD, from, AT_FDCWD, to, flags) == 0 &&
					     output_sync_entry(to) == 0) ||
					    fail_file(error, "write", to));
}

static bool add_version(const char *data, const char *scratch, const char *name, const char *hash,
			struct error *error)
{
	g_autoptr(GKeyFile) ini = g_key_file_new();
	g_autofree char *folder = shelf_path(data, hash);

	g_key_file_set_string(ini, GROUP, "name", name);
	g_key_file_set_integer(ini, GROUP, "version", next_version(data, name));
	g_key_file_set_int64(ini, GROUP, "imported", g_get_real_time() / G_USEC_PER_SEC);
	g_key_file_set_boolean(ini, GROUP, "removed", false);
	return ini_save(ini, scratch, VERSION_FILE, error) &&
	       move_into_place(scratch, folder, error);
}

/* Importing again is how an operator mends a stored copy that the disk has damaged. */
static bool mend(const struct library_entry *entry, const char *scratch, const char *name,
		 struct progress *progress, struct error *error)
{
	g_autofree char *fresh = g_build_filename(scratch, SHELF_FILES, name, NULL);
	g_autofree char *parent = g_path_get_dirname(entry->path);
	struct watch watch = progress_watch(progress);
	struct bundle *stored = bundle_open_watched(entry->path, &watch, error);
	bool is_sound = stored && strcmp(stored->hash, entry->hash) == 0;

	bundle_close(stored);
	return progress_check(progress, error) &&
	       (is_sound ||
		(folder_make(parent, error) && move_into_place(fresh, entry->path, error)));
}

struct library_entry *shelf_add(const char *data, const char *scratch, const char *name,
				const char *hash, bool *is_new, struct progress *progress,
				struct error *error)
{
	bool removed = false;
	struct library_entry *old = read_entry(data, hash, &removed);
	bool ok = old ? mend(old, scratch, name, progress, error) &&
				  set_removed(data, hash, false, error)
		      : add_version(data, scratch, name, hash, error);

	*is_new = !old || removed;
	library_entry_free(old);

	struct library_entry *entry = ok ? read_entry(data, hash, &removed) : NULL;

	if (ok && !entry)
		error_set(error, BLAME_MACHINE, "the library cannot read what it has just stored");
	return entry;
}

/* A run whose record cannot be read may name any version. */
static bool is_named(const struct library_entry *entry, GPtrArray *runs)
{
	for (guint i = 0; i < runs->len; i++) {
		const struct stored_run *run = runs->pdata[i];

		if (run->trouble || strcmp(run->bundle_hash, entry->hash) == 0 ||
		    strstr(run->bundle_path, entry->hash))
			return true;
	}
	return false;
}

static bool delete_version(const char *data, const char *hash, struct error *error)
{
	g_autofree char *folder = shelf_path(data, hash), *scratch = shelf_path(data, ".scratch");

	tree_remove(scratch);
	if (rename(folder, scratch) != 0 || output_sync_entry(scratch) != 0)
		return fail_file(error, "remove", folder);
	tree_remove(scratch);
	return true;
}

bool library_remove(const char *data, const char *hash, struct progress *progress,
		    struct error *error)
{
	g_autoptr(GPtrArray) entries = list_entries(data, true);
	g_autoptr(GPtrArray) runs = runs_list(data, progress, error);

	if (!runs)
		return false;
	for (guint i = 0; i < entries->len; i++) {
		const struct library_entry *entry = entries->pdata[i];

		if (strcmp(entry->hash, hash) == 0)
			return is_named(entry, runs) ? set_removed(data, hash, true, error)
						     : delete_version(data, hash, error);
	}
	return FAIL(error, BLAME_USAGE, "the library has no such bundle");
}
