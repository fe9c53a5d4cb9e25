/* The library of bundles, and what can be done with one. */
#include "boot/kiosk/kiosk.h"

static bool check_bundle(struct kiosk *kiosk, struct progress *progress G_GNUC_UNUSED,
			 struct error *error G_GNUC_UNUSED)
{
	struct session *session = &kiosk->sitting.session;

	report_begin(kiosk, kiosk->bundle->name);
	if (sitting_check(kiosk, kiosk->bundle->path))
		report_add(kiosk, TONE_GOOD, "No errors. It has %s.",
			   session_describe_length(session, kiosk->sitting.length_ns,
						   &session->arena));
	sitting_close(kiosk);
	return true;
}

static bool remove_bundle(struct kiosk *kiosk, struct progress *progress, struct error *error)
{
	return library_remove(kiosk->data, kiosk->bundle->hash, progress, error);
}

static void after_removing(struct kiosk *kiosk)
{
	kiosk_pop(kiosk);
	kiosk_pop(kiosk);
	kiosk->bundle = NULL;
	g_ptr_array_unref(kiosk->library);
	kiosk->library = library_list(kiosk->data);
}

static void list_removal(struct kiosk *kiosk, struct ui *ui)
{
	static const struct task removing = { "Removing", remove_bundle, after_removing, true };

	ui_title(ui, ui_format(ui, "Remove %s?", kiosk->bundle->name),
		 "Its results stay, and its runs can still be resumed.");
	if (ui_button(ui, "Keep it"))
		kiosk_pop(kiosk);
	if (ui_button(ui, ui_format(ui, "Remove version %d", kiosk->bundle->version)))
		worker_start(kiosk, &removing);
}

static const char *describe(struct ui *ui, const struct library_entry *bundle)
{
	return ui_format(ui, "Version %d, imported %s", bundle->version,
			 format_date(ui, bundle->imported_utc_s));
}

static void list_bundle(struct kiosk *kiosk, struct ui *ui)
{
	static const struct task checking = { "Checking", check_bundle, report_show, true };
	static const struct page removal_page = { .name = "remove", .list = list_removal };

	ui_title(ui, kiosk->bundle->name,
		 ui_format(ui, "%s, hash %.12s", describe(ui, kiosk->bundle), kiosk->bundle->hash));
	if (ui_item(ui, "Run a participant", NULL, NULL, TONE_QUIET))
		start_form_open(kiosk);
	if (ui_item(ui, "Try it", "Watch a simulated participant. Nothing is saved", NULL,
		    TONE_QUIET))
		tryout_open(kiosk);
	if (ui_item(ui, "Check", "Every error and warning, and its length", NULL, TONE_QUIET))
		worker_start(kiosk, &checking);
	if (ui_item(ui, "Remove", NULL, NULL, TONE_QUIET))
		kiosk_push(kiosk, &removal_page);
}

static void list_bundles(struct kiosk *kiosk, struct ui *ui)
{
	static const struct page bundle_page = { .name = "bundle", .list = list_bundle };

	ui_title(ui, "Experiments", NULL);
	ui_filter(ui, kiosk->filter);
	for (guint i = 0; i < kiosk->library->len; i++) {
		struct library_entry *bundle = kiosk->library->pdata[i];
		const struct library_entry *before = i ? kiosk->library->pdata[i - 1] : NULL;
		bool is_older = before && strcmp(before->name, bundle->name) == 0;

		if (ui_passes_filter(ui, bundle->name) &&
		    ui_item(ui, bundle->name, describe(ui, bundle),
			    is_older ? "Older version" : NULL, TONE_WARNING)) {
			kiosk->bundle = bundle;
			kiosk_push(kiosk, &bundle_page);
		}
	}
	if (!kiosk->library->len)
		ui_note(ui, TONE_QUIET,
			"There are none yet. Copy a bundle, as a folder or a .zip, to a USB stick and "
			"plug that in. It will appear on the home page.");
}

const struct page bundles_page = { .name = "bundles", .list = list_bundles };
