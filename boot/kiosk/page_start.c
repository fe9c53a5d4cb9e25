/* From a bundle or an unfinished run to a session that is ready: the start form, and loading. */
#include "boot/kiosk/kiosk.h"
#include "boot/transfer/share.h"
#include "engine/base/tree.h"

/* The form's entries: the ID, and then one for each field. */
#define ID_ENTRY 0

static const struct form *form_of(const struct kiosk *kiosk)
{
	return &kiosk->sitting.session.design->definitions->form;
}

static bool check_rig(struct kiosk *kiosk, struct error *error)
{
	return !kiosk->station.trouble ||
	       FAIL(error, BLAME_RIG, "mend this in Settings or rig.ini first: %s",
		    kiosk->station.trouble);
}

/* The last step of getting ready. A session that failed has said why in its log. */
static bool finish_loading(struct kiosk *kiosk, bool is_loaded, struct error *error)
{
	sitting_report(kiosk);
	kiosk->is_quiet = is_loaded;
	if (is_loaded && share_suspend(error))
		return true;
	kiosk->is_quiet = false;
	kiosk->chores.share_is_stale = true;
	sitting_close(kiosk);
	return false;
}

static void get_ready(struct kiosk *kiosk)
{
	struct session *session = &kiosk->sitting.session;

	if (kiosk->sitting.station_opening == kiosk->station.openings && kiosk->station.display) {
		session_check_display(session);
		session_recall_validation(session);
		sitting_report(kiosk);
	}
	kiosk_push(kiosk, &ready_page);
}

static bool load_new_run(struct kiosk *kiosk, struct session *session, struct error *error)
{
	return finish_loading(kiosk,
			      session_read_options(session) && session_read_rig(session, NULL) &&
				      session_open_bundle(session, kiosk->bundle->path) &&
				      session_rehearse(session, &kiosk->sitting.length_ns) &&
				      session_open_real_devices(session) && session_load(session),
			      error);
}

/* As "name=value" in `choices`, because the form goes with the session that it came from. */
static void keep_answers(struct kiosk *kiosk)
{
	const struct form *form = form_of(kiosk);

	kiosk_clear_choices(kiosk);
	for (size_t i = 0; i < form->count; i++)
		g_ptr_array_add(kiosk->choices, g_strconcat(form->fields[i].name, "=",
							    kiosk->entries[i + 1], NULL));
}

static bool load_for_participant(struct kiosk *kiosk, struct progress *progress G_GNUC_UNUSED,
				 struct error *error)
{
	struct session *session = sitting_open(kiosk, kiosk->bundle->path);
	struct options *options = &kiosk->sitting.options;

	options->participant = arena_strdup(&session->arena, kiosk->entries[ID_ENTRY]);
	options->answers = ARENA_NEW(&session->arena, char *, kiosk->choices->len + 1);
	for (guint i = 0; i < kiosk->choices->len; i++)
		options->answers[i] = arena_strdup(&session->arena, kiosk->choices->pdata[i]);
	session->script.needs_answers = true;
	return load_new_run(kiosk, session, error);
}

static const struct stored_run *earlier_run(const struct kiosk *kiosk)
{
	g_autofree char *id = g_strstrip(g_utf8_casefold(kiosk->entries[ID_ENTRY], -1));

	for (guint i = 0; i < kiosk->runs->len; i++) {
		const struct stored_run *run = kiosk->runs->pdata[i];
		g_autofree char *theirs = g_utf8_casefold(run->participant, -1);

		if (id[0] && strcmp(id, theirs) == 0 &&
		    strcmp(run->experiment, kiosk->sitting.session.design->settings.name) == 0)
			return run;
	}
	return NULL;
}

static bool check_entries(struct kiosk *kiosk, struct error *error)
{
	const struct form *form = form_of(kiosk);
	struct value answer;

	if (!g_strstrip(kiosk->entries[ID_ENTRY])[0])
		return FAIL(error, BLAME_USAGE, "the participant needs an ID");
	for (size_t i = 0; i < form->count; i++)
		if (!form_answer(&form->fields[i], kiosk->entries[i + 1], &kiosk->ui.arena, &answer,
				 error))
			return false;
	return true;
}

static void list_choice(struct kiosk *kiosk, struct ui *ui)
{
	char *entry = kiosk->entries[kiosk->chosen + 1];

	ui_title(ui, form_of(kiosk)->fields[kiosk->chosen].label, NULL);

	const char *chosen = kiosk_list_choices(kiosk, entry);

	if (chosen) {
		g_strlcpy(entry, chosen, UI_TEXT_SIZE);
		kiosk_pop(kiosk);
		kiosk->stack[kiosk->depth - 1].place.focus++;
	}
}

static void list_field(struct kiosk *kiosk, struct ui *ui, size_t index)
{
	static const struct page choice_page = { .name = "choice", .list = list_choice };
	const struct form_field *field = &form_of(kiosk)->fields[index];
	char *entry = kiosk->entries[index + 1];

	if (field->kind != FIELD_CHOICE) {
		ui_field(ui, field->label, entry, UI_TEXT_SIZE, false);
	} else if (ui_item(ui, field->label, NULL, entry[0] ? entry : "Choose\u2026",
			   entry[0] ? TONE_PLAIN : TONE_QUIET)) {
		kiosk_clear_choices(kiosk);
		for (size_t i = 0; i < field->choices.count; i++) {
			const char *text = form_text(field->choices.items[i], &ui->arena);

			kiosk_add_choice(kiosk, text, text);
		}
		kiosk->chosen = index;
		kiosk_push(kiosk, &choice_page);
	}
}

static void list_form(struct kiosk *kiosk, struct ui *ui)
{
	static const struct task loading = { "Getting ready", load_for_participant, get_ready,
					     true };
	struct error error;

	ui_title(ui, kiosk->bundle->name, "Who is the participant?");
	ui_field(ui, "Participant ID", kiosk->entries[ID_ENTRY], UI_TEXT_SIZE, false);

	const struct stored_run *earlier = earlier_run(kiosk);

	if (earlier)
		ui_note(ui, TONE_WARNING,
			ui_format(ui, "This ID already ran this experiment on %s. %s",
				  format_date(ui, earlier->started_utc_s),
				  earlier->status == RUN_COMPLETE
					  ? "A new run will be kept beside that one."
					  : "That run is unfinished: Results can resume it."));
	for (size_t i = 0; i < form_of(kiosk)->count; i++)
		list_field(kiosk, ui, i);
	kiosk_show_complaint(kiosk);
	if (ui_button(ui, earlier ? "Use this ID again" : "Continue") &&
	    kiosk_try(kiosk, check_entries(kiosk, &error), &error)) {
		keep_answers(kiosk);
		kiosk_pop(kiosk);
		worker_start(kiosk, &loading);
	}
}

static bool load_form(struct kiosk *kiosk, struct progress *progress, struct error *error)
{
	if (!check_rig(kiosk, error) || !results_reload(kiosk, progress, error))
		return false;
	report_begin(kiosk, "It cannot run yet");

	struct session *session = sitting_open(kiosk, kiosk->bundle->path);

	if (session_read_rig(session, NULL) && session_open_bundle(session, kiosk->bundle->path) &&
	    session_load(session))
		return true;
	return finish_loading(kiosk, false, error);
}

static void show_form(struct kiosk *kiosk)
{
	static const struct page form_page = { .name = "start",
					       .list = list_form,
					       .leave = sitting_close };
	const struct form *form = form_of(kiosk);

	kiosk->entries[ID_ENTRY][0] = '\0';
	for (size_t i = 0; i < form->count; i++)
		g_strlcpy(kiosk->entries[i + 1],
			  form_text(form->fields[i].initial, &kiosk->ui.arena), UI_TEXT_SIZE);
	kiosk_push(kiosk, &form_page);
}

void start_form_open(struct kiosk *kiosk)
{
	static const struct task loading = { "Loading", load_form, show_form, true };

	worker_start(kiosk, &loading);
}

static bool load_tryout(struct kiosk *kiosk, struct progress *progress G_GNUC_UNUSED,
			struct error *error)
{
	if (!check_rig(kiosk, error))
		return false;

	struct session *session = sitting_open(kiosk, kiosk->bundle->path);

	kiosk->sitting.is_tryout = true;
	kiosk->sitting.options.participant = "simulated";
	kiosk->sitting.options.out = arena_printf(&session->arena, "%s/cache/tryout", kiosk->data);
	tree_remove(kiosk->sitting.options.out);
	return load_new_run(kiosk, session, error);
}

void tryout_open(struct kiosk *kiosk)
{
	static const struct task loading = { "Getting ready", load_tryout, get_ready, true };

	worker_start(kiosk, &loading);
}

static bool load_unfinished(struct kiosk *kiosk, struct progress *progress G_GNUC_UNUSED,
			    struct error *error)
{
	struct session *session = &kiosk->sitting.session;

	kiosk->sitting.is_resumed = true;
	return finish_loading(kiosk,
			      check_rig(kiosk, error) && session_open_run(session) &&
				      session_open_real_devices(session) && session_load(session) &&
				      session_restore_script(session),
			      error);
}

void resume_open(struct kiosk *kiosk, const char *folder, const char *mended_bundle)
{
	static const struct task loading = { "Getting ready", load_unfinished, get_ready, true };
	struct session *session = sitting_open(kiosk, folder);

	/* The run has never left this machine, so a log that is missing is nowhere else either. */
	kiosk->sitting.options.accept_loss = true;
	kiosk->sitting.options.mended = mended_bundle != NULL;
	kiosk->sitting.options.bundle =
		mended_bundle ? arena_strdup(&session->arena, mended_bundle) : NULL;
	worker_start(kiosk, &loading);
}
