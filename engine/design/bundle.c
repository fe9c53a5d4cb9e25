#include "engine/design/bundle.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/base/suggest.h"

static void file_free(void *data)
{
	struct bundle_file *file = data;

	g_free(file->name);
	g_free(file->path);
	g_free(file->sha256);
	g_free(file->trouble);
	g_free(file->text);
	g_free(file);
}

/* Only the watch makes it fail: a file that cannot be read matters only if it is used. */
static bool hash_file(struct bundle_file *file, const struct watch *watch, struct error *error)
{
	g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
	FILE *stream = fopen(file->path, "rbe");
	guchar buffer[1 << 16];
	bool ok = true;

	while (ok && stream && !feof(stream) && !ferror(stream)) {
		gssize size = (gssize)fread(buffer, 1, sizeof buffer, stream);

		g_checksum_update(checksum, buffer, size);
		ok = watch_step(watch, size, error);
	}
	if ((!stream || ferror(stream)) && !file->trouble)
		file->trouble = g_strdup_printf("cannot be read: %s", g_strerror(errno));
	file->sha256 = g_strdup(file->trouble ? "" : g_checksum_get_string(checksum));
	if (stream)
		fclose(stream);
	return ok;
}

static void add_file(struct bundle *bundle, const char *root, const char *name)
{
	struct bundle_file *file = g_new0(struct bundle_file, 1);
	g_autofree char *inside = g_strconcat(root, "/", NULL);

	file->name = g_utf8_make_valid(name, -1);
	file->path = g_build_filename(root, name, NULL);

	g_autofree char *target = realpath(file->path, NULL);

	if (!target || !g_str_has_prefix(target, inside))
		file->trouble =
			g_strdup("is a link that leads out of the bundle; copy the file in");
	else if (!g_file_test(target, G_FILE_TEST_IS_REGULAR))
		file->trouble = g_strdup("is not a regular file");
	else if (access(file->path, R_OK) != 0)
		file->trouble = g_strdup_printf("cannot be read: %s", g_strerror(errno));
	if (file->trouble)
		file->sha256 = g_strdup("");
	g_ptr_array_add(bundle->files, file);
}

static bool holds(const char *folder, const char *name)
{
	g_autofree char *path = g_build_filename(folder, name, NULL);

	return g_file_test(path, G_FILE_TEST_EXISTS);
}

static bool list_folder(const struct bundle *bundle, const char *root, const char *folder,
			GPtrArray *names, struct error *error)
{
	g_autofree char *path = g_build_filename(root, folder, NULL);
	g_autoptr(GError) cause = NULL;
	g_autoptr(GDir) dir = g_dir_open(path, 0, &cause);

	if (!dir)
		return FAIL(error, BLAME_BUNDLE, "%s", cause->message);
	for (const char *entry; (entry = g_dir_read_name(dir));) {
		g_autofree char *name = g_build_filename(folder, entry, NULL);
		g_autofree char *child = g_build_filename(root, name, NULL);
		struct stat status;

		if (entry[0] == '.' || lstat(child, &status) != 0)
			continue;
		if (!S_ISDIR(status.st_mode))
			g_ptr_array_add(names, g_steal_pointer(&name));
		/* Runs that were saved inside the bundle are no part of it. */
		else if (!holds(child, "run.sqlite") &&
			 !list_folder(bundle, root, name, names, error))
			return false;
		if (names->len > BUNDLE_MOST_FILES)
			return FAIL(error, BLAME_BUNDLE, "%s has more than %d files", bundle->path,
				    BUNDLE_MOST_FILES);
	}
	return true;
}

static bool add_files(struct bundle *bundle, const char *root, struct error *error)
{
	g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
	bool is_well = list_folder(bundle, root, "", names, error);

	for (guint i = 0; is_well && i < names->len; i++)
		add_file(bundle, root, names->pdata[i]);
	return is_well;
}

static bool has_script(const char *folder)
{
	g_autoptr(GDir) dir = g_dir_open(folder, 0, NULL);

	for (const char *entry; dir && (entry = g_dir_read_name(dir));)
		if (g_ascii_strcasecmp(entry, BUNDLE_SCRIPT) == 0)
			return true;
	return false;
}

static char *find_root(struct bundle *bundle, const char *path, struct error *error)
{
	bundle->path = realpath(path, NULL);
	if (!bundle->path) {
		error_set(error, BLAME_USAGE, "cannot open the bundle %s: %s", path,
			  g_strerror(errno));
		return NULL;
	}
	if (g_str_has_suffix(bundle->path, "/" BUNDLE_SCRIPT))
		*strrchr(bundle->path, '/') = '\0';
	bundle->name = g_filename_display_basename(bundle->path);
	if (g_file_test(bundle->path, G_FILE_TEST_IS_DIR))
		return g_strdup(bundle->path);

	char *extension = strrchr(bundle->name, '.');

	if (extension && extension != bundle->name)
		*extension = '\0';
	bundle->unpacked = archive_unpack(bundle->path, error);
	return bundle->unpacked ? archive_root(bundle->unpacked->path) : NULL;
}

/* macOS stores accents apart from their letters, and Windows ignores case. */
static char *fold(const char *name)
{
	g_autofree char *lower = g_utf8_casefold(name, -1);

	return g_utf8_normalize(lower, -1, G_NORMALIZE_NFD);
}

static int compare_files(const void *a, const void *b)
{
	return strcmp((*(struct bundle_file *const *)a)->name,
		      (*(struct bundle_file *const *)b)->name);
}

static void index_files(struct bundle *bundle)
{
	g_ptr_array_sort(bundle->files, compare_files);
	g_hash_table_remove_all(bundle->by_name);
	g_hash_table_remove_all(bundle->by_folded_name);
	for (guint i = 0; i < bundle->files->len; i++) {
		struct bundle_file *file = bundle->files->pdata[i];
		char *folded = fold(file->name);
		bool is_ambiguous = g_hash_table_contains(bundle->by_folded_name, folded);

		g_hash_table_insert(bundle->by_name, file->name, file);
		g_hash_table_insert(bundle->by_folded_name, folded, is_ambiguous ? NULL : file);
	}
}

static bool hash_files(struct bundle *bundle, const struct watch *watch, struct error *error)
{
	g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);

	for (guint i = 0; i < bundle->files->len; i++) {
		struct bundle_file *file = bundle->files->pdata[i];

		if (!file->sha256 && !hash_file(file, watch, error))
			return false;

		g_autofree char *line = g_strdup_printf("%s  %s\n", file->sha256, file->name);

		g_checksum_update(checksum, (const guchar *)line, -1);
	}
	g_free(bundle->hash);
	bundle->hash = g_strdup(g_checksum_get_string(checksum));
	return true;
}

void bundle_hash(struct bundle *bundle)
{
	struct error never;

	hash_files(bundle, NULL, &never);
}

struct bundle *bundle_open_watched(const char *path, const struct watch *watch, struct error *error)
{
	struct bundle *bundle = bundle_open(path, error);

	if (bundle && !hash_files(bundle, watch, error))
		g_clear_pointer(&bundle, bundle_close);
	return bundle;
}

struct bundle *bundle_open(const char *path, struct error *error)
{
	struct bundle *bundle = g_new0(struct bundle, 1);

	bundle->files = g_ptr_array_new_with_free_func(file_free);
	bundle->by_name = g_hash_table_new(g_str_hash, g_str_equal);
	bundle->by_folded_name = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

	g_autofree char *root = find_root(bundle, path, error);

	if (root && !has_script(root)) {
		error_set(error, BLAME_BUNDLE, "%s is not a bundle: it has no " BUNDLE_SCRIPT "%s",
			  path,
			  holds(root, BUNDLE_SCRIPT ".txt") ? " (rename " BUNDLE_SCRIPT ".txt)"
							    : "");
	} else if (root && add_files(bundle, root, error)) {
		index_files(bundle);
		return bundle;
	}
	bundle_close(bundle);
	return NULL;
}

void bundle_close(struct bundle *bundle)
{
	if (!bundle)
		return;
	temporary_folder_remove(bundle->unpacked);
	g_hash_table_unref(bundle->by_name);
	g_hash_table_unref(bundle->by_folded_name);
	g_ptr_array_unref(bundle->files);
	g_free(bundle->path);
	g_free(bundle->name);
	g_free(bundle->hash);
	g_free(bundle);
}

static void report_missing(const struct bundle *bundle, const char *name, const char *clean,
			   struct error *error)
{
	struct suggestion suggestion = { .word = clean };

	for (guint i = 0; i < bundle->files->len; i++)
		suggestion_offer(&suggestion,
				 ((const struct bundle_file *)bundle->files->pdata[i])->name);
	error_set(error, BLAME_BUNDLE, "the bundle has no file \"%s\"%s", name,
		  suggestion_text(&suggestion));
}

struct bundle_file *bundle_find(struct bundle *bundle, const char *name, struct error *error)
{
	g_autofree char *slashed = g_strdelimit(g_utf8_make_valid(name, -1), "\\", '/');
	g_autofree char *resolved = g_canonicalize_filename(slashed, "/\1");

	if (!g_str_has_prefix(resolved, "/\1/") || (slashed[0] && slashed[1] == ':')) {
		error_set(
			error, BLAME_BUNDLE,
			"\"%s\" is not a file inside the bundle; name it from the bundle's folder",
			name);
		return NULL;
	}

	const char *clean = resolved + 3;
	g_autofree char *folded = fold(clean);
	void *found = g_hash_table_lookup(bundle->by_name, clean);

	if (!found && !g_hash_table_lookup_extended(bundle->by_folded_name, folded, NULL, &found)) {
		report_missing(bundle, name, clean, error);
		return NULL;
	}

	struct bundle_file *file = found;

	/* One that is refused counts too, so that resume names it before any trial needs it. */
	if (file && !file->used)
		file->used = true;
	if (!file || file->trouble) {
		error_set(error, BLAME_BUNDLE, "\"%s\" %s", name,
			  file ? file->trouble : "fits several files that differ only in case");
		return NULL;
	}
	return file;
}

void bundle_list_as(struct bundle *bundle, GHashTable *names)
{
	GHashTableIter iterator;
	void *name;

	for (g_hash_table_iter_init(&iterator, names);
	     g_hash_table_iter_next(&iterator, &name, NULL);) {
		if (g_hash_table_contains(bundle->by_name, name))
			continue;

		struct bundle_file gone = {
			.name = g_strdup(name),
			.sha256 = g_strdup(""),
			.trouble = g_strdup("has gone since the run began; put it back as it was"),
		};

		g_ptr_array_add(bundle->files, g_memdup2(&gone, sizeof gone));
	}
	for (guint i = bundle->files->len; i-- > 0;)
		if (!g_hash_table_contains(names,
					   ((struct bundle_file *)bundle->files->pdata[i])->name))
			g_ptr_array_remove_index_fast(bundle->files, i);
	index_files(bundle);
	bundle_hash(bundle);
}

const char **bundle_fonts(struct bundle *bundle)
{
	static const char *const extensions[] = { ".ttf", ".otf", ".ttc", ".otc", NULL };
	GPtrArray *paths = g_ptr_array_new();

	for (guint i = 0; i < bundle->files->len; i++) {
		struct bundle_file *file = bundle->files->pdata[i];
		const char *dot = strrchr(file->name, '.');
		g_autofree char *extension = g_ascii_strdown(dot ? dot : "", -1);

		if (!g_strv_contains(extensions, extension))
			continue;
		file->used = true;
		if (!file->trouble)
			g_ptr_array_add(paths, file->path);
	}
	g_ptr_array_add(paths, NULL);
	return (const char **)g_ptr_array_free(paths, false);
}
