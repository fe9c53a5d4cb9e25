/* Takes up a stored run: its settings, its bundle as it was, and its script's state. */
#include <math.h>

#include "engine/run/answers.h"
#include "tools/session.h"

static bool check_kind(const struct options *options, enum timing timing, struct error *error)
{
	if (timing == TIMING_SIMULATED && !options->simulate)
		return FAIL(error, BLAME_USAGE, "%s is a simulated run: add --simulate",
			    options->operand);
	if (timing != TIMING_SIMULATED && options->simulate)
		return FAIL(error, BLAME_USAGE,
			    "%s has a real participant's data, which --simulate would mix with "
			    "made-up responses",
			    options->operand);
	if (options->simulate && (options->window || options->card))
		return FAIL(error, BLAME_USAGE, "--window and --card do not go with --simulate");
	if (!options->simulate && (options->inputs || options->no_draw || options->audio))
		return FAIL(error, BLAME_USAGE, "--inputs, --audio and --no-draw need --simulate");
	return true;
}

static bool open_run(struct session *session)
{
	struct error error;

	session->folder = session->options->operand;
	session->run.record = record_open(session->folder, &error);
	if (!session->run.record)
		return session_fail(session, &error);

	struct run_progress progress = record_progress(session->run.record);

	if (progress.status == RUN_COMPLETE) {
		fprintf(session->log, "The run in %s is already complete.\n", session->folder);
		return false;
	}
	return check_kind(session->options, progress.timing, &error) ||
	       session_fail(session, &error);
}

/* A file that the script never opens, such as notes, may have changed. */
static bool check_files(struct session *session, const struct run_header *header)
{
	for (size_t i = 0; i < header->file_count; i++) {
		const struct recorded_file *then = &header->files[i];
		struct bundle_file *now =
			g_hash_table_lookup(session->script.bundle->by_name, then->name);

		if ((then->text || (now && now->used)) &&
		    (!now || strcmp(now->sha256, then->sha256) != 0))
			problems_error(
				session->problems,
				"%s has changed since the run began; put it back as it was%s",
				then->name,
				then->text ? " (run.sqlite has its text, in the table file)" : "");
		/* A function may still read it between trials. */
		else if (now && !now->trouble && strcmp(now->sha256, then->sha256) != 0)
			now->trouble =
				g_strdup("has changed since the run began; put it back as it was");
	}
	return !session->problems->errors->len || session_fail_with_problems(session);
}

static bool open_same_bundle(struct session *session, const struct run_header *header)
{
	const char *path =
		session->options->bundle ? session->options->bundle : header->bundle_path;
	g_autoptr(GHashTable) names = g_hash_table_new(g_str_hash, g_str_equal);

	if (!session_open_bundle(session, path)) {
		fputs("If the bundle has moved, say where it is with --bundle PATH.\n",
		      session->log);
		return false;
	}
	for (size_t i = 0; i < header->file_count; i++)
		g_hash_table_add(names, (char *)header->files[i].name);
	bundle_keep_only(session->script.bundle, names);
	return check_files(session, header);
}

bool session_load_as_recorded(struct session *session, const struct run_header *header)
{
	session->script.seed = header->seed;
	session->script.edition = header->edition;
	session->script.participant = header->participant;
	session->script.answers = header->typed_answers;
	return open_same_bundle(session, header) && session_load(session) &&
	       check_files(session, header);
}

static bool has_same_order(struct session *session)
{
	const struct run_header *header = record_header(session->run.record);
	bool is_same = header->trial_count == (size_t)design_trial_count(session->design);

	for (size_t i = 0; is_same && i < header->trial_count; i++)
		is_same = strcmp(header->labels[i],
				 definition_label(session->design->definitions->plan->pdata[i],
						  &session->arena)) == 0;
	return is_same;
}

static void compare_screens(struct session *session)
{
	struct recorded_screen then = record_header(session->run.record)->screen;
	const struct screen *now = &session->design->options.screen;

	if (then.width_px != now->width_px || then.height_px != now->height_px ||
	    fabs(then.refresh_hz - 1e9 / now->period_ns) > 0.01 ||
	    then.height_cm != now->height_cm || then.distance_cm != now->distance_cm)
		problems_warn(
			session->problems,
			"the run began on another screen: %dx%d@%.2f, %g cm high and %g cm away",
			then.width_px, then.height_px, then.refresh_hz, then.height_cm,
			then.distance_cm);
}

bool session_restore_script(struct session *session)
{
	size_t count;
	const struct recorded_call *calls = record_calls(session->run.record, &count);
	struct error error;
	bool is_restored = has_same_order(session);

	if (!is_restored)
		error_set(
			&error, BLAME_BUNDLE,
			"the script now gives other trials than when the run began; does it depend "
			"on the screen?");
	compare_screens(session);
	script_mute(session->design->script, true);
	is_restored = is_restored && answers_replay(session->design, calls, count, &error);
	script_mute(session->design->script, false);
	return is_restored || session_fail(session, &error);
}

bool session_open_run(struct session *session)
{
	if (!open_run(session))
		return false;

	const struct run_header *header = record_header(session->run.record);

	return session_read_rig(session, header->rig_text) &&
	       session_read_inputs(session, header->inputs_text) &&
	       session_load_as_recorded(session, header);
}
