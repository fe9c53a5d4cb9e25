/* A USB stick: importing its bundles, and saving results and diagnostics to it. */
#include "boot/kiosk/kiosk.h"
#include "boot/transfer/diagnostics.h"

#define EXAMPLES "/usr/share/stimrig/examples"
#define ALL (-1)

static bool find_bundles(struct kiosk *kiosk, struct progress *progress, struct error *error)
{
	g_clear_pointer(&kiosk->found, g_ptr_array_unref);
	kiosk->found = library_find(&kiosk->volume, progress, error);
	return kiosk->found != NULL;
}

static void import_one(struct kiosk *kiosk, const struct found_bundle *found, bool checks,
		       struct progress *progress)
{
	struct error error;
	bool is_new;
	struct library_entry *entry =
		library_import(kiosk->data, &kiosk->volume, found->path, &is_new, progress, &error);

	if (!entry) {
		report_add(kiosk, TONE_BAD, "\u201c%s\u201d was not imported: %s", found->name,
			   error.text);
		return;
	}
	report_add(kiosk, TONE_GOOD, "\u201c%s\u201d %s version %d.", entry->name,
		   is_new ? "was imported as" : "is already here, as", entry->version);
	if (checks && is_new && !sitting_check(kiosk, entry->path))
		report_add(kiosk, TONE_BAD,
			   "Mend those mistakes and import it again: it cannot run yet.");
	sitting_close(kiosk);
	library_entry_free(entry);
}

static void import_found(struct kiosk *kiosk, bool checks, struct progress *progress)
{
	for (guint i = 0; i < kiosk->found->len && !progress->cancel; i++)
		if (kiosk->found_index == ALL || kiosk->found_index == (int)i)
			import_one(kiosk, kiosk->found->pdata[i], checks, progress);
	g_ptr_array_unref(kiosk->library);
	kiosk->library = library_list(kiosk->data);
}

static bool import_bundles(struct kiosk *kiosk, struct progress *progress,
			   struct error *error G_GNUC_UNUSED)
{
	report_begin(kiosk, "Import");
	import_found(kiosk, true, progress);
	return true;
}

static bool import_examples(struct kiosk *kiosk, struct progress *progress, struct error *error)
{
	kiosk->volume = volume_of_folder(EXAMPLES);
	kiosk->found_index = ALL;
	if (!find_bundles(kiosk, progress, error))
		return false;
	import_found(kiosk, false, progress);
	return true;
}

void examples_import(struct kiosk *kiosk)
{
	static const struct task importing = { "Copying the examples", import_examples, NULL,
					       true };

	if (g_file_test(EXAMPLES, G_FILE_TEST_IS_DIR))
		worker_start(kiosk, &importing);
}

static bool save_runs(struct kiosk *kiosk, const char *const *folders, struct progress *progress,
		      struct error *error)
{
	if (!runs_save(kiosk->data, &kiosk->volume, kiosk->machine.name, folders, progress, error))
		return false;
	report_begin(kiosk, "It is safe to pull the stick");
	report_add(kiosk, TONE_GOOD,
		   "The results were copied to " STICK_RESULTS "/%s and read back.",
		   kiosk->machine.name);
	return results_reload(kiosk, NULL, error);
}

static bool save_all(struct kiosk *kiosk, struct progress *progress, struct error *error)
{
	return save_runs(kiosk, NULL, progress, error);
}

static bool save_one(struct kiosk *kiosk, struct progress *progress, struct error *error)
{
	return save_runs(kiosk, (const char *const[]){ kiosk->run->folder, NULL }, progress, error);
}

void stick_save_run(struct kiosk *kiosk, const struct volume *volume)
{
	static const struct task saving = { "Saving: leave the stick in", save_one, report_show,
					    false };

	kiosk->volume = *volume;
	worker_start(kiosk, &saving);
}

static bool save_diagnostics(struct kiosk *kiosk, struct progress *progress, struct error *error)
{
	g_autofree char *name =
		diagnostics_save(kiosk->data, &kiosk->volume, kiosk->machine.name,
				 kiosk->station.rig_path, kiosk->station.trouble, progress, error);

	if (!name)
		return false;
	report_begin(kiosk, "It is safe to pull the stick");
	report_add(kiosk, TONE_GOOD, "The diagnostics are in %s. They hold no password.", name);
	return true;
}

static bool is_plugged_in(const struct kiosk *kiosk)
{
	for (guint i = 0; i < kiosk->volumes->len; i++)
		if (strcmp(g_array_index(kiosk->volumes, struct volume, i).device,
			   kiosk->volume.device) == 0)
			return true;
	return false;
}

static void list_stick(struct kiosk *kiosk, struct ui *ui)
{
	static const struct task importing = { "Importing", import_bundles, report_show, false };
	static const struct task saving = { "Saving: leave the stick in", save_all, report_show,
					    false };
	static const struct task diagnosing = { "Saving: leave the stick in", save_diagnostics,
						report_show, false };
	const struct task *task = NULL;

	if (!is_plugged_in(kiosk)) {
		kiosk_pop(kiosk);
		return;
	}
	ui_title(ui, kiosk->volume.label, "It can be pulled at any time, except while saving.");
	ui_heading(ui, "Import");
	if (!kiosk->found->len)
		ui_note(ui, TONE_QUIET,
			"It has no bundle: no folder or .zip with an experiment.lua in it.");
	for (int i = kiosk->found->len > 1 ? ALL : 0; i < (int)kiosk->found->len; i++) {
		const struct found_bundle *found = i == ALL ? NULL : kiosk->found->pdata[i];

		if (found ? ui_item(ui, found->name, NULL, found->path, TONE_QUIET)
			  : ui_item(ui, ui_format(ui, "All %u bundles", kiosk->found->len), NULL,
				    NULL, TONE_QUIET)) {
			kiosk->found_index = i;
			task = &importing;
		}
	}
	ui_heading(ui, "Save");
	if (ui_item(ui, "Save all results", NULL, NULL, TONE_QUIET))
		task = &saving;
	if (ui_item(ui, "Save diagnostics",
		    "A text file about this machine, for when you ask for help", NULL, TONE_QUIET))
		task = &diagnosing;
	if (task)
		worker_start(kiosk, task);
}

static void show_stick(struct kiosk *kiosk)
{
	static const struct page stick_page = { .name = "stick", .list = list_stick };

	kiosk_push(kiosk, &stick_page);
}

void stick_open(struct kiosk *kiosk, const struct volume *volume)
{
	static const struct task looking = { "Looking for bundles", find_bundles, show_stick,
					     false };

	kiosk->volume = *volume;
	worker_start(kiosk, &looking);
}
