#include "boot/transfer/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "engine/record/folder.h"
#include "engine/record/output.h"

#define PIECE_BYTES (256 << 10)
#define LONGEST_NAME_BYTES 200

bool on_appliance(void)
{
	return g_strcmp0(getenv("STIMRIG_APPLIANCE"), "1") == 0;
}

static bool step(void *progress, int64_t bytes, struct error *error)
{
	return progress_add(progress, bytes, error);
}

struct watch progress_watch(struct progress *progress)
{
	return (struct watch){ step, progress };
}

bool fail_file(struct error *error, const char *verb, const char *path)
{
	const char *cause = output_cause(errno);
	g_autofree char *name = g_utf8_make_valid(path, -1);

	return FAIL(error, BLAME_MACHINE, "cannot %s %s: %s", verb, name, cause);
}

static int compare_names(const void *a, const void *b)
{
	return strcmp(*(char *const *)a, *(char *const *)b);
}

GPtrArray *files_list(const char *folder, struct error *error)
{
	g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
	DIR *entries = opendir(folder);

	while (entries) {
		errno = 0;

		const struct dirent *entry = readdir(entries);

		if (!entry)
			break;
		if (entry->d_name[0] != '.')
			g_ptr_array_add(names, g_strdup(entry->d_name));
	}

	bool ok = (entries && errno == 0) || fail_file(error, "read", folder);

	if (entries)
		closedir(entries);
	g_ptr_array_sort(names, compare_names);
	return ok ? g_steal_pointer(&names) : NULL;
}

bool files_is_folder(const char *path)
{
	struct stat status;

	return lstat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool files_has(const char *folder, const char *name)
{
	g_autofree char *path = g_build_filename(folder, name, NULL);
	struct stat status;

	return lstat(path, &status) == 0;
}

static bool write_all(int fd, const char *bytes, ssize_t size)
{
	for (ssize_t done = 0, written; done < size; done += written)
		if ((written = write(fd, bytes + done, (size_t)(size - done))) < 0)
			return false;
	return true;
}

static bool copy_pieces(int source, const char *from, int target, const char *to,
			struct progress *progress, struct error *error)
{
	g_autofree char *piece = g_malloc(PIECE_BYTES);
	const unsigned wait_then_start = SYNC_FILE_RANGE_WAIT_BEFORE | SYNC_FILE_RANGE_WRITE;
	ssize_t size;

	while ((size = read(source, piece, PIECE_BYTES)) > 0) {
		if (!write_all(target, piece, size) ||
		    (sync_file_range(target, 0, 0, wait_then_start) != 0 && errno != ENOSYS))
			return fail_file(error, "write", to);
		if (!progress_add(progress, size, error))
			return false;
	}
	return size == 0 || fail_file(error, "read", from);
}

bool files_copy(const char *from, const char *to, bool durable, struct progress *progress,
		struct error *error)
{
	int source = open(from, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);

	if (source < 0)
		return fail_file(error, "read", from);

	int target = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
	bool ok = (target >= 0 || fail_file(error, "write", to)) &&
		  copy_pieces(source, from, target, to, progress, error) &&
		  (!durable || fsync(target) == 0 || fail_file(error, "write", to));

	if (target >= 0 && close(target) != 0 && ok)
		ok = fail_file(error, "write", to);
	close(source);
	return ok;
}

bool files_hash(const char *path, GChecksum *checksum, struct progress *progress,
		struct error *error)
{
	guchar piece[1 << 16];
	int fd = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
	bool ok = true;

	if (fd < 0)
		return fail_file(error, "read", path);
	posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED);
	for (ssize_t size; ok && (size = read(fd, piece, sizeof piece)) != 0;) {
		ok = size > 0 ? progress_add(progress, size, error)
			      : fail_file(error, "read", path);
		if (ok)
			g_checksum_update(checksum, piece, size);
	}
	close(fd);
	return ok;
}

bool files_flush(const char *folder, struct error *error)
{
	int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	bool ok = (fd >= 0 && syncfs(fd) == 0) || fail_file(error, "write", folder);

	if (fd >= 0)
		close(fd);
	return ok;
}

bool files_write(const char *path, const char *text, struct error *error)
{
	g_autofree char *folder = g_path_get_dirname(path);
	g_autofree char *old = NULL;
	struct output output;

	/* What is written at every start then needs no room on a full disk. */
	if (g_file_get_contents(path, &old, NULL, NULL) && strcmp(old, text) == 0)
		return true;
	if (!folder_make(folder, error) || !output_open(&output, path, OUTPUT_REPLACE, error))
		return false;
	g_string_append(output.text, text);
	return output_commit(&output, error);
}

char *files_private(const char *data, struct error *error)
{
	g_autofree char *relative = g_build_filename(data, "private", NULL);
	g_autofree char *folder = g_canonicalize_filename(relative, NULL);

	if (!folder_make(folder, error) ||
	    (chmod(folder, 0700) != 0 && !fail_file(error, "protect", folder)))
		return NULL;
	return g_steal_pointer(&folder);
}

GKeyFile *ini_load(const char *folder, const char *name)
{
	g_autofree char *path = g_build_filename(folder, name, NULL);
	GKeyFile *ini = g_key_file_new();

	g_key_file_load_from_file(ini, path, G_KEY_FILE_NONE, NULL);
	return ini;
}

bool ini_save(GKeyFile *ini, const char *folder, const char *name, struct error *error)
{
	g_autofree char *path = g_build_filename(folder, name, NULL);
	g_autofree char *text = g_key_file_to_data(ini, NULL, NULL);

	return files_write(path, text, error);
}

void ini_get(GKeyFile *ini, const char *group, const char *key, char *text, size_t size)
{
	g_autofree char *value = g_key_file_get_string(ini, group, key, NULL);

	g_strlcpy(text, value ? value : "", size);
}

static bool is_windows_device(const char *name)
{
	return g_regex_match_simple("^(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\\.|$)", name,
				    G_REGEX_CASELESS, 0);
}

char *portable_name(const char *name)
{
	g_autofree char *valid = g_utf8_make_valid(name, -1);
	GString *safe = g_string_new(is_windows_device(valid) || !*valid ? "_" : "");

	for (const char *c = valid; *c && safe->len < LONGEST_NAME_BYTES; c = g_utf8_next_char(c)) {
		gunichar character = g_utf8_get_char(c);
		bool is_bad = g_unichar_iscntrl(character) || strchr("<>:\"/\\|?*;", *c);

		g_string_append_unichar(safe, is_bad ? '_' : character);
	}
	/* A dot in front hides a file, and Windows drops dots and spaces at the end. */
	if (strchr(". ", safe->str[0]))
		safe->str[0] = '_';
	if (strchr(". ", safe->str[safe->len - 1]))
		safe->str[safe->len - 1] = '_';
	return g_string_free(safe, false);
}

char *portable_path(const char *path)
{
	g_auto(GStrv) parts = g_strsplit(path, "/", -1);

	for (char **part = parts; *part; part++) {
		g_autofree char *name = *part;

		*part = portable_name(name);
	}
	return g_strjoinv("/", parts);
}

void random_text(char *text, size_t length, const char *alphabet)
{
	for (size_t i = 0; i < length; i++)
		text[i] = alphabet[arc4random_uniform((uint32_t)strlen(alphabet))];
	text[length] = '\0';
}
