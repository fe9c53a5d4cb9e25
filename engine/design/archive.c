#include "engine/design/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <ftw.h>
#include <glib.h>
#include <locale.h>
#include <stdio.h>
#include <sys/statvfs.h>

#define MOST_BYTES (INT64_C(16) << 30)
#define MOST_ENTRIES 200000

struct unpacking {
	struct archive *archive;
	const char *folder;
	int64_t bytes_left;
	struct error *error;
};

static bool fail_reading(const struct unpacking *unpacking)
{
	const char *cause = archive_error_string(unpacking->archive);

	return FAIL(unpacking->error, BLAME_BUNDLE, "it is neither a folder nor a whole .zip (%s)",
		    cause ? cause : "damaged");
}

static bool copy_data(struct unpacking *unpacking, FILE *stream)
{
	char buffer[1 << 16];
	la_ssize_t size;

	while ((size = archive_read_data(unpacking->archive, buffer, sizeof buffer)) > 0) {
		if ((unpacking->bytes_left -= size) < 0)
			return FAIL(unpacking->error, BLAME_BUNDLE,
				    "it unpacks to more than %d GiB, or than is free in %s",
				    (int)(MOST_BYTES >> 30), g_get_tmp_dir());
		if (fwrite(buffer, 1, (size_t)size, stream) != (size_t)size)
			return FAIL(unpacking->error, BLAME_MACHINE, "%s", g_strerror(errno));
	}
	return size == 0 || fail_reading(unpacking);
}

static bool write_file(struct unpacking *unpacking, const char *name)
{
	g_autofree char *path = g_build_filename(unpacking->folder, name, NULL);
	g_autofree char *parent = g_path_get_dirname(path);
	FILE *stream = g_mkdir_with_parents(parent, 0700) == 0 ? fopen(path, "wbxe") : NULL;

	if (!stream)
		return FAIL(unpacking->error, BLAME_BUNDLE, "%s: %s", name, g_strerror(errno));

	bool copied = copy_data(unpacking, stream);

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

static bool unpack_entry(struct unpacking *unpacking, struct archive_entry *entry)
{
	g_autofree char *name = entry_name(entry);

	if (!name)
		return FAIL(unpacking->error, BLAME_BUNDLE, "a file in it has an unreadable name");

	g_auto(GStrv) parts = g_strsplit(name, "/", -1);

	if (name[0] == '/' || g_strv_contains((const char *const *)parts, ".."))
		return FAIL(unpacking->error, BLAME_BUNDLE, "\"%s\" leads out of the bundle", name);
	for (char **part = parts; *part; part++)
		if ((**part == '.' && (*part)[1]) || strcmp(*part, "__MACOSX") == 0)
			return true;
	if (archive_entry_filetype(entry) == AE_IFDIR || g_str_has_suffix(name, "/"))
		return true;
	if (archive_entry_filetype(entry) != AE_IFREG)
		return FAIL(unpacking->error, BLAME_BUNDLE,
			    "\"%s\" is a link or a device; put the file itself in", name);
	return write_file(unpacking, name);
}

static bool unpack_all(struct unpacking *unpacking, const char *path)
{
	struct archive_entry *entry;
	struct statvfs disk;

	if (statvfs(unpacking->folder, &disk) == 0)
		unpacking->bytes_left = MIN(MOST_BYTES, (int64_t)(disk.f_bavail * disk.f_frsize));
	/* Reading by the directory at the end tells a truncated archive from a whole one. */
	archive_read_support_format_zip_seekable(unpacking->archive);
	if (archive_read_open_filename(unpacking->archive, path, 1 << 16) != ARCHIVE_OK)
		return fail_reading(unpacking);
	for (int count = 0; count < MOST_ENTRIES; count++) {
		int status = archive_read_next_header(unpacking->archive, &entry);

		if (status == ARCHIVE_EOF)
			return true;
		if (status < ARCHIVE_WARN)
			return fail_reading(unpacking);
		if (!unpack_entry(unpacking, entry))
			return false;
	}
	return FAIL(unpacking->error, BLAME_BUNDLE, "it has more than %d entries", MOST_ENTRIES);
}

char *archive_unpack(const char *path, struct error *error)
{
	g_autoptr(GError) cause = NULL;
	g_autofree char *folder = g_dir_make_tmp("stimrig-XXXXXX", &cause);

	if (!folder) {
		error_set(error, BLAME_MACHINE, "cannot unpack %s: %s", path, cause->message);
		return NULL;
	}

	/* libarchive gives names in the thread's locale, and none at all if they do not fit it. */
	locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
	locale_t before = uselocale(utf8);
	struct unpacking unpacking = { archive_read_new(), folder, MOST_BYTES, error };
	bool unpacked = unpack_all(&unpacking, path);

	archive_read_free(unpacking.archive);
	uselocale(before);
	if (utf8)
		freelocale(utf8);
	if (unpacked)
		return g_steal_pointer(&folder);
	error_prefix(error, "cannot open the bundle %s: ", path);
	archive_remove(folder);
	return NULL;
}

static int remove_entry(const char *path, const struct stat *status G_GNUC_UNUSED,
			int kind G_GNUC_UNUSED, struct FTW *position G_GNUC_UNUSED)
{
	return remove(path);
}

void archive_remove(const char *folder)
{
	nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}
