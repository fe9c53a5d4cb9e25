#include "engine/design/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <glib.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/statvfs.h>

#define MOST_ENTRIES (2 * BUNDLE_MOST_FILES)

struct unpacking {
	struct archive *archive;
	const char *folder;
	int64_t listed_bytes, listed_files;
	const struct watch *watch;
	struct error *error;

	/* Of a survey. */
	struct archive_survey *survey;
	const char *script;
	GString *top;
};

static bool fail_method(const struct unpacking *unpacking, const char *method)
{
	return FAIL(unpacking->error, BLAME_BUNDLE,
		    "it is compressed with %s, which stimrig cannot unpack; extract it and use the "
		    "folder, or zip it again with plain Deflate, as 7-Zip does",
		    method);
}

static bool fail_reading(const struct unpacking *unpacking)
{
	const char *cause = archive_error_string(unpacking->archive);

	cause = cause ? cause : "damaged";
	if (strstr(cause, "compression method"))
		return fail_method(unpacking, "a rare method");
	return FAIL(unpacking->error, BLAME_BUNDLE,
		    "it is neither a folder nor a whole .zip (%.*s)", (int)strcspn(cause, "\n"),
		    cause);
}

/* Only the listed size has been checked against the limits. */
static bool copy_data(struct unpacking *unpacking, int64_t listed_bytes, FILE *stream)
{
	char buffer[1 << 16];
	la_ssize_t size;

	while ((size = archive_read_data(unpacking->archive, buffer, sizeof buffer)) > 0) {
		if ((listed_bytes -= size) < 0)
			return FAIL(unpacking->error, BLAME_BUNDLE,
				    "it is damaged: its listing gives a file the wrong size");
		if (!watch_step(unpacking->watch, size, unpacking->error))
			return false;
		if (fwrite(buffer, 1, (size_t)size, stream) != (size_t)size)
			return FAIL(unpacking->error, BLAME_MACHINE, "%s", g_strerror(errno));
	}
	return size == 0 || fail_reading(unpacking);
}

static bool write_file(struct unpacking *unpacking, const char *name, int64_t listed_bytes)
{
	g_autofree char *path = g_build_filename(unpacking->folder, name, NULL);
	g_autofree char *parent = g_path_get_dirname(path);
	FILE *stream = g_mkdir_with_parents(parent, 0700) == 0 ? fopen(path, "wbxe") : NULL;

	if (!stream)
		return FAIL(unpacking->error, BLAME_BUNDLE, "%s: %s", name, g_strerror(errno));

	bool copied = copy_data(unpacking, listed_bytes, stream);

	if (fclose(stream) != 0 && copied)
		return FAIL(unpacking->error, BLAME_MACHINE, "%s: %s", name, g_strerror(errno));
	return copied;
}

/* A name that the archive does not mark as UTF-8 is in the code page that the format prescribes. */
static char *entry_name(struct archive_entry *entry)
{
	const char *raw = archive_entry_pathname(entry);

	if (!raw)
		return NULL;

	char *name = g_utf8_validate(raw, -1, NULL)
			     ? g_strdup(raw)
			     : g_convert(raw, -1, "UTF-8", "CP850", NULL, NULL, NULL);

	return name ? g_strdelimit(name, "\\", '/') : NULL;
}

static bool leads_out(const char *name)
{
	g_auto(GStrv) parts = g_strsplit(name, "/", -1);

	return name[0] == '/' || (g_ascii_isalpha(name[0]) && g_str_has_prefix(name + 1, ":/")) ||
	       g_strv_contains((const char *const *)parts, "..");
}

static bool is_left_out(struct archive_entry *entry, const char *name)
{
	g_auto(GStrv) parts = g_strsplit(name, "/", -1);

	for (char **part = parts; *part; part++)
		if ((**part == '.' && (*part)[1]) || strcmp(*part, "__MACOSX") == 0)
			return true;
	return archive_entry_filetype(entry) == AE_IFDIR || g_str_has_suffix(name, "/");
}

static bool check_entry(struct unpacking *unpacking, struct archive_entry *entry)
{
	g_autofree char *name = entry_name(entry);

	if (!name)
		return FAIL(unpacking->error, BLAME_BUNDLE, "a file in it has an unreadable name");
	if (leads_out(name))
		return FAIL(unpacking->error, BLAME_BUNDLE, "\"%s\" leads out of the bundle", name);
	if (is_left_out(entry, name))
		return true;
	if (archive_entry_filetype(entry) != AE_IFREG)
		return FAIL(unpacking->error, BLAME_BUNDLE,
			    "\"%s\" is a link or a device; put the file itself in", name);
	if (archive_entry_is_encrypted(entry))
		return FAIL(unpacking->error, BLAME_BUNDLE,
			    "it has a password; zip it again without one");
	/* The format's name ends with the method of the entry in hand. */
	if (strstr(archive_format_name(unpacking->archive), "deflation-64"))
		return fail_method(unpacking, "Deflate64, as Windows does above 2 GB");
	unpacking->listed_bytes += CLAMP(archive_entry_size(entry), 0, 2 * BUNDLE_MOST_BYTES);
	return archive_check_limits(unpacking->listed_bytes, ++unpacking->listed_files,
				    unpacking->error);
}

/* The archive may have been changed since its listing was checked. */
static bool unpack_entry(struct unpacking *unpacking, struct archive_entry *entry)
{
	g_autofree char *name = entry_name(entry);

	return check_entry(unpacking, entry) &&
	       (is_left_out(entry, name) || write_file(unpacking, name, archive_entry_size(entry)));
}

/* The bundle's top is the deepest folder that holds every file. */
static bool survey_entry(struct unpacking *unpacking, struct archive_entry *entry)
{
	struct archive_survey *survey = unpacking->survey;
	g_autofree char *raw = entry_name(entry);

	if (!raw || leads_out(raw) || is_left_out(entry, raw))
		return true;

	g_autofree char *name = g_canonicalize_filename(raw, "/");
	const char *base = strrchr(name, '/') + 1;
	GString *top = unpacking->top;

	if (survey->files++ == 0)
		g_string_append_len(top, name, base - name);
	while (!g_str_has_prefix(name, top->str) || !g_str_has_suffix(top->str, "/")) {
		g_string_truncate(top, top->len - 1);
		survey->has_script = false;
	}
	if (base == name + top->len && g_ascii_strcasecmp(base, unpacking->script) == 0)
		survey->has_script = true;
	survey->bytes += CLAMP(archive_entry_size(entry), 0, 2 * BUNDLE_MOST_BYTES);
	return true;
}

typedef bool entry_visitor(struct unpacking *unpacking, struct archive_entry *entry);

static bool visit_entries(struct unpacking *unpacking, const char *path, entry_visitor *visit)
{
	struct archive_entry *entry;

	if (archive_read_open_filename(unpacking->archive, path, 1 << 16) != ARCHIVE_OK)
		return fail_reading(unpacking);
	for (int count = 0; count < MOST_ENTRIES; count++) {
		int status = archive_read_next_header(unpacking->archive, &entry);

		if (status == ARCHIVE_EOF)
			return true;
		if (status < ARCHIVE_WARN)
			return fail_reading(unpacking);
		if (!watch_step(unpacking->watch, 0, unpacking->error) || !visit(unpacking, entry))
			return false;
	}
	return FAIL(unpacking->error, BLAME_BUNDLE, "it has more than %d entries", MOST_ENTRIES);
}

static bool read_archive(struct unpacking *unpacking, const char *path,
			 int (*support_format)(struct archive *), entry_visitor *visit)
{
	/* libarchive gives names in the thread's locale, and none at all if they do not fit it. */
	locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
	locale_t before = uselocale(utf8);

	unpacking->archive = archive_read_new();
	support_format(unpacking->archive);

	bool ok = visit_entries(unpacking, path, visit);

	archive_read_free(unpacking->archive);
	uselocale(before);
	if (utf8)
		freelocale(utf8);
	return ok;
}

bool archive_survey(const char *path, const char *script, struct archive_survey *survey,
		    const struct watch *watch, struct error *error)
{
	g_autoptr(GString) top = g_string_new(NULL);
	struct unpacking unpacking = {
		.watch = watch, .error = error, .survey = survey, .script = script, .top = top
	};

	*survey = (struct archive_survey){ 0 };
	return read_archive(&unpacking, path, archive_read_support_format_zip, survey_entry);
}

bool archive_check_limits(int64_t bytes, int64_t files, struct error *error)
{
	if (files > BUNDLE_MOST_FILES)
		return FAIL(error, BLAME_BUNDLE, "it has more than %d files", BUNDLE_MOST_FILES);
	return bytes <= BUNDLE_MOST_BYTES ||
	       FAIL(error, BLAME_BUNDLE, "it holds more than %d GiB, the limit for a bundle",
		    (int)(BUNDLE_MOST_BYTES >> 30));
}

bool archive_unpack_into(const char *path, const char *folder, int64_t room_bytes,
			 const struct watch *watch, struct error *error)
{
	struct unpacking listing = { .folder = folder, .watch = watch, .error = error };
	struct unpacking unpacking = listing;

	/* Reading by the directory at the end tells a truncated archive from a whole one. */
	if (!read_archive(&listing, path, archive_read_support_format_zip_seekable, check_entry))
		return false;

	int64_t needed_bytes = listing.listed_bytes + listing.listed_files * FILE_OVERHEAD_BYTES;

	if (needed_bytes > room_bytes)
		return FAIL(error, BLAME_BUNDLE,
			    "it unpacks to %d MiB, more than there is room for in %s",
			    (int)(needed_bytes >> 20) + 1, folder);
	return read_archive(&unpacking, path, archive_read_support_format_zip_seekable,
			    unpack_entry);
}

struct temporary_folder *archive_unpack(const char *path, struct error *error)
{
	struct temporary_folder *folder = temporary_folder_new(error);
	struct statvfs disk;

	if (!folder) {
		error_prefix(error, "cannot unpack %s: ", path);
		return NULL;
	}

	int64_t room_bytes = statvfs(folder->path, &disk) == 0
				     ? (int64_t)(disk.f_bavail * disk.f_frsize)
				     : INT64_MAX;

	if (archive_unpack_into(path, folder->path, room_bytes, NULL, error))
		return folder;
	error_prefix(error, "cannot open the bundle %s: ", path);
	temporary_folder_remove(folder);
	return NULL;
}

/* Windows and macOS zip the folder itself, and not its contents. */
char *archive_root(const char *unpacked)
{
	g_autoptr(GDir) dir = g_dir_open(unpacked, 0, NULL);
	const char *first = dir ? g_dir_read_name(dir) : NULL;
	g_autofree char *only = first ? g_build_filename(unpacked, first, NULL) : NULL;

	if (only && !g_dir_read_name(dir) && g_file_test(only, G_FILE_TEST_IS_DIR))
		return archive_root(only);
	return realpath(unpacked, NULL);
}
