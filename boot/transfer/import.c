/* Finds the bundles on a volume, and copies one in. */
#include <errno.h>
#include <stdio.h>
#include <sys/statvfs.h>

#include "boot/transfer/files.h"
#include "boot/transfer/mount.h"
#include "boot/transfer/runs.h"
#include "boot/transfer/shelf.h"
#include "engine/base/tree.h"
#include "engine/design/bundle.h"
#include "engine/record/database.h"
#include "engine/validate/document.h"

#define DEEPEST_SEARCH 4 /* folders between the top and a bundle's own name, and that name */
#define ROOM_FOR_RESULTS_BYTES (256 * MIB)
#define FLUSH_EVERY_BYTES (4 * MIB)

/* What Windows, Linux and we ourselves leave at the top of a stick. */
static bool is_clutter(const char *path)
{
	static const char *const names[] = { "System Volume Information", "$RECYCLE.BIN",
					     "lost+found", STICK_RESULTS, NULL };

	return g_strv_contains(names, path) || g_str_has_prefix(path, "stimrig-diagnostics-");
}

static bool is_zip_name(const char *path)
{
	const char *dot = strrchr(path, '.');

	return dot && g_ascii_strcasecmp(dot, ".zip") == 0;
}

static char *bundle_name(const struct volume *volume, const char *path, bool is_zip)
{
	g_autofree char *base = *path ? g_path_get_basename(path) : portable_name(volume->label);

	if (is_zip && is_zip_name(base))
		*strrchr(base, '.') = '\0';
	/* bundle_open takes a path that ends like this for the script's. */
	if (!*base || strcmp(base, BUNDLE_SCRIPT) == 0)
		return g_strdup("experiment");
	return g_utf8_make_valid(base, -1);
}

struct search {
	const struct volume *volume;
	const char *top;
	GPtrArray *found;
	struct progress *progress;
	struct error *error;
};

static void found_free(void *data)
{
	struct found_bundle *found = data;

	g_free(found->name);
	g_free(found->path);
	g_free(found);
}

static void offer(struct search *search, const char *path, bool is_zip)
{
	struct found_bundle *found = g_new(struct found_bundle, 1);

	*found = (struct found_bundle){ bundle_name(search->volume, path, is_zip), g_strdup(path),
					is_zip };
	g_ptr_array_add(search->found, found);
}

/* A damaged bundle is offered all the same, so that importing it can say what is wrong. */
static void search_zip(struct search *search, const char *path, const char *whole_path)
{
	struct watch watch = progress_watch(search->progress);
	struct archive_survey survey;
	struct error unused;

	archive_survey(whole_path, BUNDLE_SCRIPT, &survey, &watch, &unused);
	if (survey.has_script)
		offer(search, path, true);
}

static gboolean is_same_name(const void *a, const void *b)
{
	return g_ascii_strcasecmp(a, b) == 0;
}

static bool search_folder(struct search *search, const char *folder, int depth)
{
	g_autofree char *whole_folder = g_build_filename(search->top, folder, NULL);
	g_autoptr(GPtrArray) names = files_list(whole_folder, search->error);

	/* One folder that cannot be read must not hide the bundles in the others. */
	if (!names)
		return depth > 0 && files_is_folder(whole_folder);
	if (g_ptr_array_find_with_equal_func(names, BUNDLE_SCRIPT, is_same_name, NULL)) {
		offer(search, folder, false);
		if (depth > 0)
			return true;
	}
	for (guint i = 0; i < names->len && depth < DEEPEST_SEARCH; i++) {
		g_autofree char *path = g_build_filename(folder, names->pdata[i], NULL);
		g_autofree char *whole_path = g_build_filename(search->top, path, NULL);
		struct stat status;

		if (is_clutter(path) || strcmp(names->pdata[i], "__MACOSX") == 0 ||
		    lstat(whole_path, &status) != 0)
			continue;
		if (S_ISREG(status.st_mode) && is_zip_name(path))
			search_zip(search, path, whole_path);
		if (!progress_check(search->progress, search->error) ||
		    (S_ISDIR(status.st_mode) && !search_folder(search, path, depth + 1)))
			return false;
	}
	return true;
}

GPtrArray *library_find(const struct volume *volume, struct progress *progress, struct error *error)
{
	g_autoptr(GPtrArray) found = g_ptr_array_new_with_free_func(found_free);
	struct search search = { volume, volume_mount(volume, false, error), found, progress,
				 error };

	progress_start(progress, 0);
	if (!search.top || !volume_unmount(volume, false, search_folder(&search, "", 0), error))
		return NULL;
	return g_steal_pointer(&found);
}

struct import {
	const char *source, *scratch, *target;
	bool is_top; /* the source is the volume itself */
	GPtrArray *files;
	int64_t bytes, unflushed_bytes;
	struct progress *progress;
	struct error *error;
};

static int64_t room_bytes(const char *folder)
{
	struct statvfs disk;

	if (statvfs(folder, &disk) != 0)
		return 0;
	return MAX((int64_t)(disk.f_bavail * disk.f_frsize) - ROOM_FOR_RESULTS_BYTES, 0);
}

static bool begin_copy(struct import *import, int64_t bytes, int64_t files)
{
	int64_t needed = bytes + files * FILE_OVERHEAD_BYTES, room = room_bytes(import->scratch);

	if (!archive_check_limits(bytes, files, import->error))
		return false;
	/* Each byte is copied and then hashed. */
	progress_start(import->progress, 2 * bytes);
	return needed <= room ||
	       FAIL(import->error, BLAME_MACHINE,
		    "it needs %d MiB, and only %d MiB are free beyond the %d MiB that are kept for "
		    "results. Remove a bundle first",
		    (int)((needed + MIB - 1) / MIB), (int)(room / MIB),
		    (int)(ROOM_FOR_RESULTS_BYTES / MIB));
}

/* Leaves out what bundle_open does: hidden files, and runs. */
static bool survey_folder(struct import *import, const char *folder)
{
	g_autofree char *whole_folder = g_build_filename(import->source, folder, NULL);
	g_autoptr(GPtrArray) names = files_list(whole_folder, import->error);

	for (guint i = 0; names && i < names->len; i++) {
		g_autofree char *name = g_build_filename(folder, names->pdata[i], NULL);
		g_autofree char *path = g_build_filename(import->source, name, NULL);
		g_autofree char *shown = g_utf8_make_valid(name, -1);
		struct stat status;

		if (import->is_top && is_clutter(name))
			continue;
		if (lstat(path, &status) != 0)
			return fail_file(import->error, "read", name);
		if (S_ISREG(status.st_mode)) {
			import->bytes += MIN(status.st_size, 2 * BUNDLE_MOST_BYTES);
			g_ptr_array_add(import->files, g_strdup(name));
		} else if (!S_ISDIR(status.st_mode)) {
			return FAIL(import->error, BLAME_BUNDLE,
				    "\"%s\" is a link or a device; put the file itself in", shown);
		} else if (!files_has(path, DATABASE_NAME) && !files_has(path, DOCUMENT_NAME) &&
			   !survey_folder(import, name)) {
			return false;
		}
		if (!archive_check_limits(import->bytes, import->files->len, import->error) ||
		    !progress_check(import->progress, import->error))
			return false;
	}
	return names != NULL;
}

static bool make_parent(const char *path, struct error *error)
{
	g_autofree char *parent = g_path_get_dirname(path);

	return g_mkdir_with_parents(parent, 0755) == 0 || fail_file(error, "make", parent);
}

static bool copy_folder(struct import *import)
{
	if (!survey_folder(import, "") || !begin_copy(import, import->bytes, import->files->len))
		return false;
	for (guint i = 0; i < import->files->len; i++) {
		const char *name = import->files->pdata[i];
		g_autofree char *from = g_build_filename(import->source, name, NULL);
		g_autofree char *to = g_build_filename(import->target, name, NULL);

		if (!make_parent(to, import->error) ||
		    !files_copy(from, to, false, import->progress, import->error))
			return false;
	}
	return true;
}

/* Otherwise the kernel would go on writing after a cancel, into the run that follows. */
static bool flush_as_it_goes(void *context, int64_t bytes, struct error *error)
{
	struct import *import = context;

	import->unflushed_bytes += bytes;
	if (import->unflushed_bytes >= FLUSH_EVERY_BYTES) {
		import->unflushed_bytes = 0;
		if (!files_flush(import->scratch, error))
			return false;
	}
	return progress_add(import->progress, bytes, error);
}

static bool unpack_zip(struct import *import)
{
	g_autofree char *unpacked = g_build_filename(import->scratch, "unpacked", NULL);
	struct watch watch = { flush_as_it_goes, import };
	struct archive_survey survey;

	if (!archive_survey(import->source, BUNDLE_SCRIPT, &survey, &watch, import->error) ||
	    !begin_copy(import, survey.bytes, survey.files) ||
	    !archive_unpack_into(import->source, unpacked, room_bytes(import->scratch), &watch,
				 import->error) ||
	    !make_parent(import->target, import->error))
		return false;

	g_autofree char *root = archive_root(unpacked);

	if (root && rename(root, import->target) != 0)
		return fail_file(import->error, "write", import->target);
	tree_remove(unpacked);
	return true;
}

static bool check_copy(const struct bundle *bundle, struct error *error)
{
	for (guint i = 0; i < bundle->files->len; i++) {
		const struct bundle_file *file = bundle->files->pdata[i];

		if (file->trouble)
			return FAIL(error, BLAME_MACHINE, "its copy of \"%s\" %s", file->name,
				    file->trouble);
	}
	return true;
}

/* Into SCRATCH/SHELF_FILES/NAME. Sets the name, if it gets as far as the volume. */
static bool copy_in(const struct volume *volume, const char *path, const char *scratch, char **name,
		    struct progress *progress, struct error *error)
{
	const char *top = volume_mount(volume, false, error);

	if (!top)
		return false;

	g_autofree char *source = g_build_filename(top, path, NULL);
	bool is_zip = *path && !files_is_folder(source);

	*name = bundle_name(volume, path, is_zip);

	g_autofree char *target = g_build_filename(scratch, SHELF_FILES, *name, NULL);
	g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func(g_free);
	struct import import = { source, scratch, target, !*path, files, 0, 0, progress, error };

	return volume_unmount(volume, false, is_zip ? unpack_zip(&import) : copy_folder(&import),
			      error);
}

struct library_entry *library_import(const char *data, const struct volume *volume,
				     const char *path, bool *is_new, struct progress *progress,
				     struct error *error)
{
	g_autofree char *scratch = shelf_scratch(data, error), *name = NULL;
	struct library_entry *entry = NULL;

	progress_start(progress, 0);
	if (!scratch)
		return NULL;
	if (copy_in(volume, path, scratch, &name, progress, error)) {
		g_autofree char *copy = g_build_filename(scratch, SHELF_FILES, name, NULL);
		struct watch watch = progress_watch(progress);
		struct bundle *bundle = bundle_open_watched(copy, &watch, error);

		if (bundle && check_copy(bundle, error))
			entry = shelf_add(data, scratch, name, bundle->hash, is_new, progress,
					  error);
		bundle_close(bundle);
	}
	tree_remove(scratch);
	if (entry)
		progress_finish(progress);
	else if (name)
		error_prefix(error, "\"%s\" was not imported: ", name);
	return entry;
}
