#include "engine/record/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "engine/record/output.h"

#define MB (INT64_C(1) << 20)
#define LARGEST_RESERVE (8 * MB)
#define SMALLEST_RESERVE 4096
/* Five seconds of flips at 60 Hz, in the database and in frames.csv, and a few elements. */
#define TYPICAL_TRIAL_SIZE (INT64_C(32) << 10)

bool folder_check_unused(const char *folder, struct error *error)
{
	DIR *entries = opendir(folder);
	const struct dirent *entry;
	bool empty = true;

	if (!entries)
		return (errno == ENOENT && *folder) ||
		       FAIL(error, BLAME_USAGE, "cannot use \"%s\" as the run's folder: %s", folder,
			    g_strerror(errno));
	while (empty && (entry = readdir(entries)))
		empty = !strcmp(entry->d_name, ".") || !strcmp(entry->d_name, "..");
	closedir(entries);
	return empty || FAIL(error, BLAME_USAGE,
			     "%s is not empty, and a run never overwrites anything. Choose a new "
			     "folder, or finish an interrupted run with `stimrig resume`",
			     folder);
}

bool folder_make(const char *folder, struct error *error)
{
	if (g_file_test(folder, G_FILE_TEST_IS_DIR))
		return true;

	g_autofree char *parent = g_path_get_dirname(folder);

	if (strcmp(parent, folder) != 0 && !folder_make(parent, error))
		return false;

	int failure =
		mkdir(folder, 0777) == 0 || errno == EEXIST ? output_sync_entry(folder) : errno;

	return !failure ||
	       FAIL(error, failure == ENOSPC || failure == EIO ? BLAME_MACHINE : BLAME_USAGE,
		    "cannot make the folder %s: %s", folder, output_cause(failure));
}

int folder_lock(const char *folder, struct error *error)
{
	int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (fd < 0) {
		error_set(error, BLAME_USAGE, "%s holds no run (%s). Name a run's own folder",
			  folder, g_strerror(errno));
		return -1;
	}
	if (flock(fd, LOCK_EX | LOCK_NB) == 0)
		return fd;
	if (errno == EWOULDBLOCK)
		error_set(error, BLAME_USAGE,
			  "the run in %s is in use by another stimrig; let that one end first",
			  folder);
	else
		error_set(error, BLAME_MACHINE, "cannot lock %s: %s. Use a local disk", folder,
			  g_strerror(errno));
	close(fd);
	return -1;
}

bool folder_is_locked(const char *folder)
{
	int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	bool is_locked = fd >= 0 && flock(fd, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;

	if (fd >= 0)
		close(fd);
	return is_locked;
}

static int64_t free_bytes(const char *folder)
{
	struct statvfs disk;

	if (statvfs(folder, &disk) != 0 || disk.f_blocks == 0)
		return INT64_MAX;
	return (int64_t)(disk.f_bavail * disk.f_frsize);
}

void folder_warn_of_space(const char *folder, int64_t trials_left, struct problems *problems)
{
	int64_t room = free_bytes(folder);
	int64_t wanted = 2 * LARGEST_RESERVE + trials_left * TYPICAL_TRIAL_SIZE;

	if (room < wanted)
		problems_warn(problems,
			      "the disk of %s has only %.1f MB free, and this run may need %" PRId64
			      " MB",
			      folder, (double)room / (double)MB, wanted / MB);
}

void folder_reserve(const char *folder)
{
	g_autofree char *path = g_build_filename(folder, RESERVE_NAME, NULL);
	int64_t size = MIN(free_bytes(folder) / 4, LARGEST_RESERVE);
	int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

	if (fd < 0)
		return;
	/* A quota or a limit on file size may allow less than the disk has. */
	while (size >= SMALLEST_RESERVE && posix_fallocate(fd, 0, size) != 0 &&
	       ftruncate(fd, 0) == 0)
		size /= 8;
	close(fd);
}

void folder_release_most(const char *folder)
{
	g_autofree char *path = g_build_filename(folder, RESERVE_NAME, NULL);
	struct stat status;

	if (stat(path, &status) != 0 || truncate(path, status.st_size / 3) != 0)
		unlink(path);
}

void folder_release(const char *folder)
{
	folder_remove_file(folder, RESERVE_NAME);
}

void folder_remove_file(const char *folder, const char *name)
{
	g_autofree char *path = g_build_filename(folder, name, NULL);

	unlink(path);
}
