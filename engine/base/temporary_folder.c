#include "engine/base/temporary_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

#include "engine/base/tree.h"

/* A signal handler can reach nothing but a global. */
static struct temporary_folder *_Atomic newest;

static void await_helper(const struct temporary_folder *folder)
{
	close(folder->lifeline);
	while (waitpid(folder->helper, NULL, 0) < 0 && errno == EINTR)
		continue;
}

/* So that the folder is gone by the time that the process is. */
static void on_fatal_signal(int number)
{
	const struct temporary_folder *folder = atomic_exchange(&newest, NULL);

	if (folder)
		await_helper(folder);
	signal(number, SIG_DFL);
	raise(number);
}

static void catch_fatal_signals(void)
{
	static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT };
	struct sigaction action = { .sa_handler = on_fatal_signal }, before;

	sigfillset(&action.sa_mask);
	for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
		if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler == SIG_DFL)
			sigaction(numbers[i], &action, NULL);
}

/* In a process group of its own, it is spared by Ctrl+C and by a kill of the whole job. */
static void start_helper(struct temporary_folder *folder)
{
	char *arguments[] = { "sh", "-c", "read -r _; exec rm -rf -- \"$0\"", folder->path, NULL };
	char *environment[] = { "PATH=/usr/bin:/bin", NULL };
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	int ends[2];

	if (pipe2(ends, O_CLOEXEC) != 0)
		return;
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, ends[0], STDIN_FILENO);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
	if (posix_spawn(&folder->helper, "/bin/sh", &actions, &attributes, arguments,
			environment) == 0) {
		folder->lifeline = ends[1];
		newest = folder;
		catch_fatal_signals();
	} else {
		folder->helper = 0;
		close(ends[1]);
	}
	close(ends[0]);
	posix_spawnattr_destroy(&attributes);
	posix_spawn_file_actions_destroy(&actions);
}

struct temporary_folder *temporary_folder_new(struct error *error)
{
	g_autoptr(GError) cause = NULL;
	char *path = g_dir_make_tmp("stimrig-XXXXXX", &cause);

	if (!path) {
		error_set(error, BLAME_MACHINE, "%s", cause->message);
		return NULL;
	}

	struct temporary_folder *folder = g_new0(struct temporary_folder, 1);

	folder->path = path;
	start_helper(folder);
	return folder;
}

void temporary_folder_remove(struct temporary_folder *folder)
{
	struct temporary_folder *expected = folder;

	if (!folder)
		return;
	tree_remove(folder->path);
	atomic_compare_exchange_strong(&newest, &expected, NULL);
	if (folder->helper)
		await_helper(folder);
	g_free(folder->path);
	g_free(folder);
}
