#include "boot/transfer/child.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "boot/transfer/files.h"
#include "engine/base/clock.h"

#define PASSWORD_FD 3
#define DATA_FD 4
#define POLL_MS 20
#define LONGEST_SILENCE_S 120
#define MOST_MESSAGE_BYTES (4 << 20)

/* The ends of a pipe are read and write. */
struct descriptors {
	int input, password, messages[2], data[2];
};

static void close_one(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

/* In memory only, so that a secret reaches no disk, command line or environment. */
static int open_text(const char *text)
{
	int fd = memfd_create("stimrig", MFD_CLOEXEC);
	size_t size = text ? strlen(text) : 0;

	if (fd >= 0 && size && pwrite(fd, text, size, 0) != (ssize_t)size)
		close_one(&fd);
	return fd;
}

static bool open_descriptors(const struct child *child, struct descriptors *fds,
			     struct error *error)
{
	fds->input = child->input_path ? open(child->input_path, O_RDONLY | O_CLOEXEC)
				       : open_text(child->input_text);
	if (fds->input < 0 && child->input_path)
		return fail_file(error, "read", child->input_path);
	fds->password = open_text(child->password);
	return (fds->input >= 0 && fds->password >= 0 && pipe2(fds->messages, O_CLOEXEC) == 0 &&
		pipe2(fds->data, O_CLOEXEC) == 0) ||
	       fail_file(error, "start", child->arguments[0]);
}

static void die_with_parent(void *unused G_GNUC_UNUSED)
{
	prctl(PR_SET_PDEATHSIG, SIGKILL);
}

static bool start(const struct child *child, struct descriptors *fds, GPid *pid,
		  struct error *error)
{
	/* Of its own, so that it cannot speak to systemd in our name, nor take another password. */
	const char *const environment[] = { "PATH=/usr/sbin:/usr/bin:/sbin:/bin", "LC_ALL=C.UTF-8",
					    child->password ? "PASSWD_FD=" G_STRINGIFY(PASSWORD_FD)
							    : NULL,
					    NULL };
	const int sources[] = { fds->password, fds->data[1] }, targets[] = { PASSWORD_FD, DATA_FD };
	g_autoptr(GError) cause = NULL;

	if (!g_spawn_async_with_pipes_and_fds(
		    "/", child->arguments, environment,
		    G_SPAWN_SEARCH_PATH_FROM_ENVP | G_SPAWN_DO_NOT_REAP_CHILD, die_with_parent,
		    NULL, fds->input, fds->messages[1], fds->messages[1], sources, targets,
		    G_N_ELEMENTS(sources), pid, NULL, NULL, NULL, &cause))
		return FAIL(error, BLAME_MACHINE, "cannot start %s: %s", child->arguments[0],
			    cause->message);
	close_one(&fds->messages[1]);
	close_one(&fds->data[1]);
	return true;
}

/* Closes the pipe at its end. */
static ssize_t take(int *fd, short events, char *buffer, size_t size)
{
	ssize_t count = events ? read(*fd, buffer, size) : 0;

	if (events && (count == 0 || (count < 0 && errno != EINTR)))
		close_one(fd);
	return MAX(count, 0);
}

/* Waits a moment for output, and returns how much of it was data. */
static int64_t collect(const struct child *child, struct descriptors *fds, GString *messages)
{
	struct pollfd polls[] = { { fds->messages[0], POLLIN, 0 }, { fds->data[0], POLLIN, 0 } };
	char buffer[1 << 16];

	poll(polls, G_N_ELEMENTS(polls), POLL_MS);

	ssize_t size = take(&fds->messages[0], polls[0].revents, buffer, sizeof buffer);

	if (messages->len < MOST_MESSAGE_BYTES)
		g_string_append_len(messages, buffer, size);
	size = take(&fds->data[0], polls[1].revents, buffer, sizeof buffer);
	if (child->data)
		g_checksum_update(child->data, (const guchar *)buffer, size);
	return size;
}

static bool follow(const struct child *child, struct descriptors *fds, GString *messages,
		   struct progress *progress, struct error *error)
{
	int64_t heard_ns = clock_now_ns();

	for (off_t counted = 0; fds->messages[0] >= 0 || fds->data[0] >= 0;) {
		int64_t bytes = collect(child, fds, messages);
		/* The child's descriptor and ours share one position. */
		off_t position = child->input_path ? lseek(fds->input, 0, SEEK_CUR) : 0;

		bytes += position - counted;
		counted = position;
		if (!progress_add(progress, bytes, error))
			return false;
		if (bytes)
			heard_ns = clock_now_ns();
		if (clock_now_ns() - heard_ns > LONGEST_SILENCE_S * NS_PER_S)
			return FAIL(error, BLAME_MACHINE, "%s did not answer for %d seconds",
				    child->arguments[0], LONGEST_SILENCE_S);
	}
	return true;
}

bool child_run(const struct child *child, GString *messages, bool *succeeded,
	       struct progress *progress, struct error *error)
{
	struct descriptors fds = { -1, -1, { -1, -1 }, { -1, -1 } };
	GPid pid;
	int status = -1;
	bool ok = progress_check(progress, error) && open_descriptors(child, &fds, error) &&
		  start(child, &fds, &pid, error);

	if (ok) {
		ok = follow(child, &fds, messages, progress, error);
		if (!ok)
			kill(pid, SIGKILL);
		while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
			continue;
	}
	*succeeded = ok && status == 0;
	close_one(&fds.input);
	close_one(&fds.password);
	for (int end = 0; end < 2; end++) {
		close_one(&fds.messages[end]);
		close_one(&fds.data[end]);
	}
	return ok;
}

bool child_check(const struct child *child, struct progress *progress, struct error *error)
{
	g_autoptr(GString) messages = g_string_new(NULL);
	bool succeeded;

	if (!child_run(child, messages, &succeeded, progress, error))
		return false;

	g_autofree char *text = g_utf8_make_valid(messages->str, -1);

	return succeeded ||
	       FAIL(error, BLAME_MACHINE, "%s failed: %s", child->arguments[0], g_strstrip(text));
}
