/* The stored runs, and one of them. */
#include <inttypes.h>

#include "boot/kiosk/kiosk.h"

bool results_reload(struct kiosk *kiosk, struct progress *progress, struct error *error)
{
	GPtrArray *runs = runs_list(kiosk->data, progress, error);
	struct stored_run *chosen = kiosk->run;

	if (!runs)
		return false;
	kiosk->run = NULL;
	for (guint i = 0; chosen && i < runs->len; i++)
		if (strcmp(((struct stored_run *)runs->pdata[i])->folder, chosen->folder) == 0)
			kiosk->run = runs->pdata[i];
	g_clear_pointer(&kiosk->runs, g_ptr_array_unref);
	kiosk->runs = runs;
	return true;
}

static const char *describe_status(struct ui *ui, const struct stored_run *run)
{
	if (run->trouble)
		return "cannot be read";
	if (run->is_validation)
		return "a validation of this machine's timing";
	return ui_format(ui, "%s, %" PRId64 " of %" PRId64 " trials",
			 run->interrupted ? "interrupted" : run_status_name(run->status),
			 run->trials_done, run->trials_planned);
}

static bool is_copied(const struct stored_run *run)
{
	return run->on_stick == EXPORT_CURRENT || run->pushed == EXPORT_CURRENT;
}

static const char *describe_copies(const struct stored_run *run)
{
	if (run->pushed == EXPORT_CURRENT)
		return run->on_stick == EXPORT_CURRENT ? "On the server and a stick"
						       : "On the server";
	if (run->on_stick == EXPORT_CURRENT)
		return "On a stick";
	return run->on_stick || run->pushed ? "Changed since it was copied"
					    : "Only on this machine";
}

static void list_course(struct ui *ui, const struct stored_run *run)
{
	ui_fact(ui, "Status", describe_status(ui, run),
		run->status == RUN_COMPLETE ? TONE_GOOD : TONE_WARNING);
	ui_fact(ui, "Missed refreshes", ui_format(ui, "%" PRId64, run->missed_refreshes),
		TONE_PLAIN);
	ui_fact(ui, "Timing", timing_name(run->timing),
		run->timing == TIMING_HARDWARE ? TONE_GOOD : TONE_WARNING);
}

/* A script that made the run fail would do so again. True if the newest version was chosen. */
static bool list_mended_bundle(struct kiosk *kiosk, struct ui *ui)
{
	const struct library_entry *own = NULL, *newest = NULL;

	for (guint i = kiosk->library->len; i-- > 0;) {
		const struct library_entry *entry = kiosk->library->pdata[i];

		if (strcmp(entry->hash, kiosk->run->bundle_hash) == 0)
			own = entry;
		else if (own && strcmp(entry->name, own->name) == 0)
			newest = entry;
	}
	if (!newest) {
		ui_note(ui, TONE_QUIET,
			"If its script is at fault, mend that and copy the bundle in again.");
		return false;
	}
	if (!ui_button(ui, ui_format(ui, "Resume with the script of version %d", newest->version)))
		return false;
	resume_open(kiosk, kiosk->run->folder, newest->path);
	return true;
}

static void list_run(struct kiosk *kiosk, struct ui *ui)
{
	const struct stored_run *run = kiosk->run;
	struct error error;

	if (!run) {
		kiosk_pop(kiosk);
		return;
	}
	ui_title(ui, ui_format(ui, "%s: %s", run->experiment, run->participant), run->key);
	if (run->trouble)
		ui_note(ui, TONE_BAD, run->trouble);
	ui_fact(ui, "Started", format_date(ui, run->started_utc_s), TONE_PLAIN);
	if (!run->is_validation)
		list_course(ui, run);
	ui_fact(ui, "Copies", describe_copies(run), is_copied(run) ? TONE_GOOD : TONE_WARNING);
	if (run->is_validation && ui_button(ui, "Show the verdict") &&
	    kiosk_try(kiosk, verdict_load(kiosk, run->folder, &error), &error))
		kiosk_push(kiosk, &verdict_page);
	kiosk_show_complaint(kiosk);
	if (run->status != RUN_COMPLETE && !run->trouble && ui_button(ui, "Resume")) {
		resume_open(kiosk, run->folder, NULL);
		return;
	}
	if (run->status == RUN_FAILED && !run->trouble && list_mended_bundle(kiosk, ui))
		return;
	for (guint i = 0; i < kiosk->volumes->len; i++) {
		const struct volume *volume = &g_array_index(kiosk->volumes, struct volume, i);

		if (!volume->trouble[0] &&
		    ui_button(ui, ui_format(ui, "Save to %s", volume->label)))
			stick_save_run(kiosk, volume);
	}
	if (!kiosk->volumes->len)
		ui_note(ui, TONE_QUIET, "Plug in a USB stick to save it there.");
}

static void list_results(struct kiosk *kiosk, struct ui *ui)
{
	static const struct page run_page = { .name = "run", .list = list_run };
	guint count = kiosk->runs->len, uncopied = 0;

	ui_filter(ui, kiosk->filter);
	for (guint i = 0; i < count; i++) {
		struct stored_run *run = kiosk->runs->pdata[i];
		const char *label = ui_format(ui, "%s: %s", run->experiment, run->participant);

		uncopied += !is_copied(run);
		if (ui_passes_filter(ui, label) &&
		    ui_item(ui, label,
			    ui_format(ui, "%s, %s", format_date(ui, run->started_utc_s),
				      describe_status(ui, run)),
			    describe_copies(run), is_copied(run) ? TONE_GOOD : TONE_WARNING)) {
			kiosk->run = run;
			kiosk_push(kiosk, &run_page);
		}
	}
	ui_title(ui, "Results",
		 count ? ui_format(ui, "%u run%s; %u not yet copied to a stick or a server", count,
				   count == 1 ? "" : "s", uncopied)
		       : "Nobody has been run yet.");
}

static void show_results(struct kiosk *kiosk)
{
	static const struct page results_page = { .name = "results", .list = list_results };

	kiosk_push(kiosk, &results_page);
}

void results_open(struct kiosk *kiosk)
{
	static const struct task reading = { "Reading the results", results_reload, show_results,
					     false };

	worker_start(kiosk, &reading);
}
