/* Around a run: ready, paused, the summary, and the offer to finish one that was interrupted. */
#include <inttypes.h>

#include "boot/kiosk/kiosk.h"
#include "boot/kiosk/system.h"
#include "engine/base/tree.h"

/* A key that the participant presses as the run ends must not dismiss what comes after it. */
#define DEAF_NS NS_PER_S

static void remember_run(struct kiosk *kiosk, const char *folder)
{
	struct error error;

	g_strlcpy(kiosk->machine.unfinished_run, folder, sizeof kiosk->machine.unfinished_run);
	if (!machine_save(kiosk->data, &kiosk->machine, &error))
		report_add(kiosk, TONE_WARNING, "%s", error.text);
}

static void end_sitting(struct kiosk *kiosk)
{
	g_autofree char *tryout =
		kiosk->sitting.is_tryout ? g_strdup(kiosk->sitting.options.out) : NULL;

	sitting_close(kiosk);
	if (tryout)
		tree_remove(tryout);
	kiosk->is_quiet = false;
	worker_renew_chores(kiosk);
}

static void lock(struct kiosk *kiosk)
{
	if (pin_is_set(kiosk->data))
		kiosk_push(kiosk, &lock_page);
}

static void list_summary(struct kiosk *kiosk, struct ui *ui)
{
	const struct ending *ending = &kiosk->ending;
	struct run_progress progress = ending->progress;
	bool is_complete = progress.status == RUN_COMPLETE;

	ui->can_go_back = false;
	ui_title(ui,
		 is_complete			  ? "Run complete"
		 : progress.status == RUN_STOPPED ? "Run stopped"
						  : "Run failed",
		 ending->subject);
	ui_fact(ui, ending->is_tryout ? "Trials, not saved" : "Trials saved",
		ui_format(ui, "%" PRId64 " of %" PRId64, progress.trials_done,
			  ending->trials_planned),
		is_complete ? TONE_GOOD : TONE_WARNING);
	ui_fact(ui, "Missed refreshes", ui_format(ui, "%" PRId64, progress.missed_refreshes),
		progress.missed_refreshes ? TONE_WARNING : TONE_GOOD);
	ui_fact(ui, "Timing", timing_name(progress.timing),
		progress.timing == TIMING_HARDWARE ? TONE_GOOD : TONE_WARNING);
	if (ui_button(ui, "Done")) {
		kiosk_go_home(kiosk);
		lock(kiosk);
	}
	if (!is_complete && !ending->is_tryout)
		ui_note(ui, TONE_QUIET, "You can resume this run from Results.");
	report_list(kiosk);
}

static const struct page summary_page = { .name = "summary", .list = list_summary };

static void list_paused(struct kiosk *kiosk, struct ui *ui)
{
	ui->can_go_back = false;
	ui_title(ui, "Paused",
		 ui_format(ui, "%" PRId64 " of %" PRId64 " trials are done and saved.",
			   kiosk->ending.progress.trials_done, kiosk->ending.trials_planned));
	if (ui_button(ui, "Go on"))
		resume_open(kiosk, kiosk->machine.unfinished_run, NULL);
	if (ui_button(ui, "Stop here")) {
		remember_run(kiosk, "");
		end_sitting(kiosk);
		kiosk_replace(kiosk, &summary_page);
	}
}

static const struct page paused_page = { .name = "paused", .list = list_paused };

static const char *subject_of(struct kiosk *kiosk)
{
	const struct session *session = &kiosk->sitting.session;

	return ui_format(&kiosk->ui, "%s, participant %s", session->design->settings.name,
			 session->script.participant);
}

static void after_run(struct kiosk *kiosk)
{
	struct session *session = &kiosk->sitting.session;
	struct ending *ending = &kiosk->ending;

	*ending = (struct ending){ .progress = record_progress(session->run.record),
				   .trials_planned = session_trial_count(session),
				   .is_tryout = kiosk->sitting.is_tryout };
	g_strlcpy(ending->subject, subject_of(kiosk), sizeof ending->subject);
	ending->progress.status = session->ended_as;

	bool is_paused = session->is_paused && session->status == EXIT_STOPPED;

	/* A run that ends because the machine is going down is offered again at the next boot. */
	if (!is_paused && !ending->is_tryout && !(*session->run.interrupted && session->status))
		remember_run(kiosk, "");
	kiosk_go_home(kiosk);
	kiosk->is_quiet = is_paused;
	kiosk->deaf_until_ns = clock_now_ns() + DEAF_NS;
	kiosk_push(kiosk, is_paused ? &paused_page : &summary_page);
}

static void perform(struct kiosk *kiosk)
{
	struct session *session = &kiosk->sitting.session;
	struct error error;

	report_begin(kiosk, "It could not start");
	if (!kiosk->station.input || kiosk->sitting.station_opening != kiosk->station.openings) {
		error_set(&error, BLAME_MACHINE,
			  "the display has changed since it was loaded; start again");
		session_fail(session, &error);
	} else if ((kiosk->sitting.is_resumed ? session_resume_record
					      : session_create_record)(session)) {
		if (!kiosk->sitting.is_tryout)
			remember_run(kiosk, session->folder);
		system_announce("running");
		sitting_perform(kiosk);
		sitting_report(kiosk);
		after_run(kiosk);
		return;
	}
	sitting_report(kiosk);
	kiosk_replace(kiosk, &report_page);
}

static void list_ready(struct kiosk *kiosk, struct ui *ui)
{
	struct session *session = &kiosk->sitting.session;
	int64_t count = session_trial_count(session);
	bool has_passed = quick_check_has_passed(&session->check);

	ui_title(ui, "Ready", subject_of(kiosk));
	if (kiosk->sitting.is_resumed)
		ui_fact(ui, "Goes on with",
			ui_format(ui, "trial %" PRId64 " of %" PRId64,
				  MIN(record_progress(session->run.record).trials_done + 1, count),
				  count),
			TONE_PLAIN);
	else
		ui_fact(ui, "Length",
			session_describe_length(session, kiosk->sitting.length_ns, &ui->arena),
			TONE_PLAIN);
	ui_fact(ui, "While it runs",
		kiosk->sitting.is_tryout ? "Esc stops"
					 : "Pause or Ctrl+P pauses, and Ctrl+Esc stops",
		TONE_PLAIN);
	if (session->check.verdict)
		ui_fact(ui, "Display check",
			has_passed ? session->check.verdict
				   : ui_format(ui, "%s: %s", session->check.verdict,
					       session->check.reason),
			verdict_tone(session->check.verdict));
	if (ui_button(ui, has_passed || kiosk->sitting.is_tryout ? "Start" : "Start anyway"))
		kiosk->deferred = perform;
	report_list(kiosk);
}

/* The participant may be alone with this page already. */
static void leave_ready(struct kiosk *kiosk)
{
	end_sitting(kiosk);
	lock(kiosk);
}

const struct page ready_page = { .name = "ready", .list = list_ready, .leave = leave_ready };

static void list_unfinished(struct kiosk *kiosk, struct ui *ui)
{
	const char *folder = kiosk->machine.unfinished_run,
		   *results = g_strrstr(folder, "/results/");

	ui->can_go_back = false;
	ui_title(ui, "A run was interrupted", results ? results + strlen("/results/") : folder);
	ui_note(ui, TONE_PLAIN,
		"Every trial that finished is safe. Resuming goes on with the next one, in the same order.");
	if (ui_button(ui, "Resume"))
		resume_open(kiosk, folder, NULL);
	if (ui_button(ui, "Not now")) {
		remember_run(kiosk, "");
		kiosk_pop(kiosk);
	}
	ui_note(ui, TONE_QUIET, "It can also be resumed later, from Results.");
}

const struct page unfinished_page = { .name = "interrupted", .list = list_unfinished };
