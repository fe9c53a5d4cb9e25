/*
 * Makes the kiosk's calls into boot/transfer from a command line, for the tests:
 * transfer_driver DATA VERB ARGUMENT... It prints rows of tab-separated fields. A password comes on
 * standard input, and SIGUSR1 is the operator's cancel.
 */
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>

#include "boot/transfer/diagnostics.h"
#include "boot/transfer/library.h"
#include "boot/transfer/push.h"
#include "boot/transfer/runs.h"
#include "boot/transfer/samba.h"
#include "boot/transfer/share.h"
#include "engine/base/clock.h"

struct call {
	const char *data;
	char **words; /* after the verb; NULL last */
	struct progress progress;
	struct error error;
};

static void print_entry(const struct library_entry *entry)
{
	printf("%s\t%d\t%s\t%s", entry->name, entry->version, entry->hash, entry->path);
}

static bool find(struct call *call)
{
	struct volume volume = volume_of_folder(call->words[0]);
	g_autoptr(GPtrArray) all = library_find(&volume, &call->progress, &call->error);

	for (guint i = 0; all && i < all->len; i++) {
		const struct found_bundle *found = all->pdata[i];

		printf("%s\t%s\n", found->name, found->path);
	}
	return all;
}

static bool import(struct call *call)
{
	struct volume volume = volume_of_folder(call->words[0]);
	bool is_new;
	struct library_entry *entry = library_import(call->data, &volume, call->words[1], &is_new,
						     &call->progress, &call->error);

	if (!entry)
		return false;
	print_entry(entry);
	puts(is_new ? "\tnew" : "\talready there");
	library_entry_free(entry);
	return true;
}

static bool bundles(struct call *call)
{
	g_autoptr(GPtrArray) entries = library_list(call->data);

	for (guint i = 0; i < entries->len; i++) {
		print_entry(entries->pdata[i]);
		puts("");
	}
	return true;
}

static bool remove_bundle(struct call *call)
{
	return library_remove(call->data, call->words[0], &call->progress, &call->error);
}

static bool runs(struct call *call)
{
	static const char *const states[] = { "no", "yes", "changed" };
	g_autoptr(GPtrArray) all = runs_list(call->data, &call->progress, &call->error);

	for (guint i = 0; all && i < all->len; i++) {
		const struct stored_run *run = all->pdata[i];

		printf("%s\t%s\t%s\t%s\t%" PRId64 "\t%" PRId64 "\t%" PRId64 "\t%" PRId64
		       "\t%s\t%s\t%s\n",
		       run->key, run->participant,
		       run->trouble	  ? "damaged"
		       : run->interrupted ? "interrupted"
					  : run_status_name(run->status),
		       timing_name(run->timing), run->started_utc_s, run->trials_done,
		       run->trials_planned, run->missed_refreshes, states[run->on_stick],
		       states[run->pushed], run->bundle_path);
	}
	return all;
}

static bool save(struct call *call)
{
	struct volume volume = volume_of_folder(call->words[0]);
	const char *const *folders = call->words[2] ? (const char *const *)call->words + 2 : NULL;

	return runs_save(call->data, &volume, call->words[1], folders, &call->progress,
			 &call->error);
}

static bool diagnostics(struct call *call)
{
	struct volume volume = volume_of_folder(call->words[0]);
	g_autofree char *name =
		diagnostics_save(call->data, &volume, call->words[1], call->words[2], NULL,
				 &call->progress, &call->error);

	return name && puts(name) >= 0;
}

/* MACHINE ACCOUNT RUNTIME: all that a lab machine does, short of starting the services. */
static bool serve(struct call *call)
{
	if (!share_set(call->data, true, &call->error))
		return false;

	struct share_settings settings = share_settings(call->data);
	struct samba_setup setup = { call->words[0], settings.password, call->words[1],
				     call->words[2] };

	puts(settings.password);
	return share_apply(call->data, call->words[0], &call->progress, &call->error) &&
	       samba_configure(call->data, &setup, &call->progress, &call->error);
}

static bool renew(struct call *call)
{
	return share_renew_password(call->data, &call->error);
}

static struct push_settings read_settings(const struct call *call)
{
	struct push_settings settings = { .on = true };

	g_strlcpy(settings.address, call->words[0], sizeof settings.address);
	g_strlcpy(settings.user, call->words[1], sizeof settings.user);
	settings.password[fread(settings.password, 1, sizeof settings.password - 1, stdin)] = '\0';
	return settings;
}

static bool set_push(struct call *call)
{
	struct push_settings settings = read_settings(call);

	return push_set(call->data, &settings, &call->error);
}

static bool test_push(struct call *call)
{
	struct push_settings settings = read_settings(call);

	return push_test(call->data, &settings, &call->progress, &call->error);
}

/* Prints the runs pushed and waiting, the failures, and the seconds from the start to a retry. */
static bool push(struct call *call)
{
	struct push_state state = { 0 };
	int64_t start_ns = clock_now_ns();
	bool ok = push_due(call->data, call->words[0], &state, &call->progress, &call->error);

	printf("%d\t%d\t%d\t%" PRId64 "\n", state.pushed, state.waiting, state.failures,
	       state.failures ? (state.next_try_ns - start_ns) / NS_PER_S : 0);
	return ok;
}

static void *await_cancel(void *progress)
{
	sigset_t signals;
	int number;

	sigemptyset(&signals);
	sigaddset(&signals, SIGUSR1);
	sigwait(&signals, &number);
	((struct progress *)progress)->cancel = true;
	return NULL;
}

static bool make_call(struct call *call, bool (*verb)(struct call *))
{
	sigset_t signals;
	pthread_t thread;

	sigemptyset(&signals);
	sigaddset(&signals, SIGUSR1);
	pthread_sigmask(SIG_BLOCK, &signals, NULL);
	pthread_create(&thread, NULL, await_cancel, &call->progress);

	bool ok = verb(call);

	pthread_kill(thread, SIGUSR1);
	pthread_join(thread, NULL);
	if (!ok)
		fprintf(stderr, "%s\n", call->error.text);
	return ok;
}

int main(int count, char **arguments)
{
	static const struct {
		const char *name;
		int least_words;
		bool (*verb)(struct call *);
	} verbs[] = {
		{ "find", 1, find },
		{ "import", 2, import },
		{ "bundles", 0, bundles },
		{ "remove", 1, remove_bundle },
		{ "runs", 0, runs },
		{ "save", 2, save },
		{ "diagnostics", 2, diagnostics },
		{ "serve", 3, serve },
		{ "renew", 0, renew },
		{ "set-push", 2, set_push },
		{ "test-push", 2, test_push },
		{ "push", 1, push },
	};

	signal(SIGXFSZ, SIG_IGN);
	for (size_t i = 0; i < G_N_ELEMENTS(verbs); i++)
		if (count >= 3 + verbs[i].least_words && strcmp(arguments[2], verbs[i].name) == 0)
			return !make_call(
				&(struct call){ .data = arguments[1], .words = arguments + 3 },
				verbs[i].verb);
	fputs("usage: transfer_driver DATA VERB ARGUMENT...\n", stderr);
	return 2;
}
