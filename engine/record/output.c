#include "engine/record/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define DRAIN_SIZE ((size_t)64 << 10)

const char *output_cause(int failure)
{
	return failure == ENOSPC ? "the disk is full" : g_strerror(failure);
}

static bool fail(const struct output *output, int failure, struct error *error)
{
	bool bad_name = failure == ENOENT || failure == ENOTDIR || failure == ENAMETOOLONG;

	if (failure == EEXIST)
		return FAIL(error, BLAME_USAGE,
			    "%s already exists, and is never overwritten; choose another name",
			    output->path);
	return FAIL(error, bad_name && output->mode == OUTPUT_NEW ? BLAME_USAGE : BLAME_MACHINE,
		    "cannot write %s: %s", output->path, output_cause(failure));
}

/* A file with no name leaves nothing behind if we are killed, but FAT and others have none. */
static int open_new(struct output *output)
{
	g_autofree char *folder = g_path_get_dirname(output->path);
	struct stat status;

	if (lstat(output->path, &status) == 0) {
		errno = EEXIST;
		return -1;
	}
	if (access("/proc/self/fd", X_OK) == 0) {
		int fd = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);

		if (fd >= 0)
			return fd;
	}
	output->temporary = g_strconcat(output->path, ".part-XXXXXX", NULL);
	return g_mkstemp_full(output->temporary, O_WRONLY | O_CLOEXEC, 0666);
}

bool output_open(struct output *output, const char *path, enum output_mode mode,
		 struct error *error)
{
	*output = (struct output){ .mode = mode, .path = path };
	if (mode == OUTPUT_NEW) {
		output->fd = open_new(output);
	} else if (mode == OUTPUT_REPLACE) {
		output->temporary = g_strconcat(path, ".part", NULL);
		unlink(output->temporary);
		output->fd = open(output->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
	} else {
		output->fd = open(path, O_WRONLY | O_CLOEXEC);
	}
	if (output->fd < 0) {
		fail(output, errno, error);
		g_free(output->temporary);
		return false;
	}
	output->size = output->first_size = lseek(output->fd, 0, SEEK_END);
	output->text = g_string_new(NULL);
	return true;
}

struct output output_to_memory(void)
{
	return (struct output){ .text = g_string_new(NULL), .fd = -1 };
}

static void write_text(struct output *output)
{
	for (size_t done = 0; done < output->text->len && !output->failure;) {
		ssize_t size =
			write(output->fd, output->text->str + done, output->text->len - done);

		if (size > 0) {
			done += (size_t)size;
			output->size += size;
		} else if (size == 0 || errno != EINTR) {
			output->failure = size ? errno : ENOSPC;
		}
	}
	g_string_truncate(output->text, 0);
}

void output_drain(struct output *output)
{
	if (output->fd >= 0 && output->text->len >= DRAIN_SIZE)
		write_text(output);
}

int output_sync_entry(const char *path)
{
	g_autofree char *folder = g_path_get_dirname(path);
	int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	/* A drop box cannot be opened, and some file systems cannot sync a folder. */
	if (fd < 0)
		return errno == EACCES ? 0 : errno;

	int failure = fsync(fd) != 0 && errno != EINVAL ? errno : 0;

	close(fd);
	return failure;
}

static int give_name(const struct output *output)
{
	char self[40];

	if (output->mode == OUTPUT_REPLACE)
		return rename(output->temporary, output->path);
	if (!output->temporary) {
		snprintf(self, sizeof self, "/proc/self/fd/%d", output->fd);
		return linkat(AT_FDCWD, self, AT_FDCWD, output->path, AT_SYMLINK_FOLLOW);
	}
	if (renameat2(AT_FDCWD, output->temporary, AT_FDCWD, output->path, RENAME_NOREPLACE) == 0)
		return 0;
	if (errno != EINVAL)
		return -1;

	/* NFS and FUSE lack that flag, so claim the name first. */
	int claim = open(output->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

	if (claim < 0)
		return -1;
	close(claim);
	return rename(output->temporary, output->path);
}

static void release(struct output *output)
{
	if (output->fd >= 0)
		close(output->fd);
	g_free(output->temporary);
	g_string_free(output->text, true);
}

void output_discard(struct output *output)
{
	if (output->temporary)
		unlink(output->temporary);
	if (output->mode == OUTPUT_APPEND && ftruncate(output->fd, output->first_size) == 0)
		output->size = output->first_size;
	release(output);
}

bool output_commit(struct output *output, struct error *error)
{
	bool durable = output->mode != OUTPUT_APPEND;

	write_text(output);
	if (!output->failure && durable && (fsync(output->fd) != 0 || give_name(output) != 0))
		output->failure = errno;
	if (output->failure) {
		output_discard(output);
		return fail(output, output->failure, error);
	}
	release(output);
	if (durable)
		output->failure = output_sync_entry(output->path);
	return !output->failure || fail(output, output->failure, error);
}
