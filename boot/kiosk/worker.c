/* The kiosk's one worker thread: tasks that the operator waits for, and chores in between. */
#include "boot/kiosk/kiosk.h"
#include "boot/transfer/share.h"

static void *run_worker(void *data)
{
	struct kiosk *kiosk = data;
	struct worker *worker = &kiosk->worker;

	worker->has_worked = worker->task->work(kiosk, &worker->progress, &worker->error);
	worker->is_done = true;
	return NULL;
}

static void launch(struct kiosk *kiosk, const struct task *task, bool is_chore)
{
	kiosk->worker = (struct worker){ .task = task, .is_chore = is_chore };
	kiosk->worker.thread = g_thread_new("worker", run_worker, kiosk);
}

static bool apply_share(struct kiosk *kiosk, struct progress *progress, struct error *error)
{
	bool worked = share_apply(kiosk->data, kiosk->chores.machine_name, progress, error);

	kiosk->chores.share_is_stale = !worked && progress->cancel;
	return worked;
}

static bool push_runs(struct kiosk *kiosk, struct progress *progress, struct error *error)
{
	return push_due(kiosk->data, kiosk->chores.machine_name, &kiosk->chores.push, progress,
			error);
}

static const struct task share_chore = { .title = "share", .work = apply_share };
static const struct task push_chore = { .title = "push", .work = push_runs };

static void finish_chore(struct kiosk *kiosk)
{
	const struct worker *worker = &kiosk->worker;
	const char *trouble = worker->has_worked ? "" : worker->error.text;

	if (worker->progress.cancel)
		return;
	g_strlcpy(worker->task == &share_chore ? kiosk->share_trouble : kiosk->push_trouble,
		  trouble, sizeof kiosk->share_trouble);
	fprintf(stderr, "%s: %s\n", worker->task->title, worker->has_worked ? "done" : trouble);
}

static void join(struct kiosk *kiosk)
{
	g_thread_join(g_steal_pointer(&kiosk->worker.thread));
	if (kiosk->worker.is_chore)
		finish_chore(kiosk);
}

void worker_stop(struct kiosk *kiosk)
{
	if (!kiosk->worker.thread)
		return;
	kiosk->worker.progress.cancel = true;
	join(kiosk);
}

void worker_renew_chores(struct kiosk *kiosk)
{
	worker_stop(kiosk);
	kiosk->chores = (struct chores){ .share_is_stale = true };
	g_strlcpy(kiosk->chores.machine_name, kiosk->machine.name,
		  sizeof kiosk->chores.machine_name);
}

void worker_start(struct kiosk *kiosk, const struct task *task)
{
	worker_stop(kiosk);
	report_begin(kiosk, "That did not work");
	kiosk_push(kiosk, &working_page);
	launch(kiosk, task, false);
}

static void finish_task(struct kiosk *kiosk)
{
	const struct worker *worker = &kiosk->worker;

	kiosk_pop(kiosk);
	if (worker->has_worked) {
		if (worker->task->then)
			worker->task->then(kiosk);
		return;
	}
	if (worker->error.text[0])
		report_add(kiosk, TONE_BAD, "%s", worker->error.text);
	if (worker->progress.cancel)
		g_strlcpy(kiosk->report_title, "Cancelled", sizeof kiosk->report_title);
	report_show(kiosk);
}

bool worker_tend(struct kiosk *kiosk)
{
	if (kiosk->worker.thread && kiosk->worker.is_done) {
		join(kiosk);
		if (!kiosk->worker.is_chore)
			finish_task(kiosk);
		return true;
	}
	/* From loading a run until its end, also while it is paused, nothing else works. */
	if (kiosk->worker.thread || kiosk->is_quiet)
		return false;
	if (kiosk->chores.share_is_stale)
		launch(kiosk, &share_chore, true);
	else if (clock_now_ns() >= kiosk->chores.push.next_try_ns)
		launch(kiosk, &push_chore, true);
	return false;
}

static void list_working(struct kiosk *kiosk, struct ui *ui)
{
	struct progress *progress = &kiosk->worker.progress;
	int64_t total = progress->total_bytes;

	ui->can_go_back = false;
	ui_title(ui, kiosk->worker.task->title, progress->cancel ? "Stopping\u2026" : NULL);
	ui_progress(ui, total ? MIN((double)progress->done_bytes / (double)total, 1) : -1);
	if (!kiosk->worker.task->cannot_cancel && ui_button(ui, "Cancel"))
		progress->cancel = true;
}

const struct page working_page = { .name = "working", .list = list_working };
