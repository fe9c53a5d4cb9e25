/* Takes up a stored run: its settings, and its script's state. */
#include <math.h>

#include "engine/record/loss.h"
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
	if (!loss_check(session->folder, session->options->accept_loss, session->problems, &error))
		return session_fail(session, &error);
	session->run.record = record_inspect(session->folder, &error);
	if (!session->run.record)
		return session_fail(session, &error);

	struct run_progress progress = record_progress(session->run.record);

	if (progress.status == RUN_COMPLETE) {
		if (!record_refresh(session->run.record, &error))
			return session_fail(session, &error);
		fprintf(session->log, "The run in %s is already complete.\n", session->folder);
		return false;
	}
	return check_kind(session->options, progress.timing, &error) ||
	       session_fail(session, &error);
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
	const struct recorded_call *calls = session->texts[session->text_count - 1].calls;
	struct error error;
	bool is_restored = has_same_order(session);

	if (!is_restored)
		error_set(
			&error, BLAME_BUNDLE,
			"the script now gives other trials than when the run began; does it depend "
			"on the screen?");
	compare_screens(session);
	script_mute(session->design->script, true);
	if (is_restored && !answers_replay(session->design, calls, session->call_count, &error)) {
		is_restored = false;
		if (error.blame == BLAME_BUNDLE)
			g_strlcat(error.text,
				  ". To go on, mend the script and resume with --mended",
				  sizeof error.text);
	}
	script_mute(session->design->script, false);
	return is_restored || session_fail(session, &error);
}

bool session_open_run(struct session *session)
{
	if (!open_run(session))
		return false;

	const struct run_header *header = record_header(session->run.record);
	size_t count;
	const struct recorded_call *calls = record_calls(session->run.record, &count);

	if (!session_read_rig(session, header->rig_text) ||
	    !session_read_inputs(session, header->inputs_text) ||
	    !session_take_up_bundle(session, header, calls, count,
				    record_progress(session->run.record).trials_done))
		return false;

	size_t last = session->text_count - 1;

	/* A mended script has not been through `check`. */
	return session_load_text(session, header, last) &&
	       (!session->texts[last].is_new ||
		(session_rehearse(session, NULL) && session_load(session)));
}
