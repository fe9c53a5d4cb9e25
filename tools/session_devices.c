/* Opens the display, input and renderer that a run needs, real or simulated. */
#include <inttypes.h>

#include "engine/devices/window.h"
#include "engine/run/input_script.h"
#include "engine/run/snapshots.h"
#include "tools/session.h"

static bool open_renderer(struct run *run, struct error *error)
{
	if (run->display->has_gl)
		run->renderer =
			renderer_new(run->display->width_px, run->display->height_px, error);
	return run->renderer || !run->display->has_gl;
}

static bool open_real(struct session *session, struct error *error)
{
	struct run *run = &session->run;

	if (session->options->window && session->options->card)
		return FAIL(error, BLAME_USAGE, "--card does not go with --window");
	if (session->options->window)
		return window_open(&session->rig, &run->display, &run->input, error);
	run->display = display_open_kms(&session->rig, error);
	run->input = run->display ? input_open_libinput(&session->rig, error) : NULL;
	return run->input != NULL;
}

/* Sizes in degrees are only as true as these two. */
static void settle_geometry(struct session *session)
{
	struct rig *rig = &session->rig;
	double reported_cm = session->run.display->height_cm;

	if (!rig->has_height && reported_cm > 0)
		rig->height_cm = reported_cm;
	if (!rig->has_height)
		problems_warn(
			session->problems,
			"the screen is taken to be %g cm high%s; measure it, and set height_cm "
			"in a rig file",
			rig->height_cm, reported_cm > 0 ? ", as the monitor says" : "");
	if (!rig->has_distance)
		problems_warn(
			session->problems,
			"the eyes are taken to be %g cm from the screen; measure that, and set "
			"distance_cm in a rig file",
			rig->distance_cm);
}

bool session_open_real_devices(struct session *session)
{
	struct error error;

	if (session->design && !session_open_real_sound(session, &error))
		return session_fail(session, &error);
	if (!session->borrows_devices &&
	    (!open_real(session, &error) || !open_renderer(&session->run, &error)))
		return session_fail(session, &error);

	const struct display *display = session->run.display;

	if (display->caveat)
		problems_warn(session->problems, "timing is %s: %s", timing_name(display->timing),
			      display->caveat);
	if (display->bits != session->rig.bits)
		problems_warn(session->problems,
			      "this display has %d bits for each colour, and not %d", display->bits,
			      session->rig.bits);
	settle_geometry(session);
	return true;
}

/* Repeats can make a run longer than its plan. */
static int64_t most_trials(const struct design *design)
{
	return design->definitions->adapts ? INT32_MAX : design_trial_count(design);
}

static bool read_snapshots(struct session *session, struct error *error)
{
	int64_t trial_count = most_trials(session->design);

	for (char **text = session->options->snapshots; text && *text; text++) {
		struct snapshot snapshot;

		if (!snapshot_parse(*text, &snapshot, error))
			return false;
		if (snapshot.trial > trial_count)
			return FAIL(error, BLAME_USAGE, "--snapshot %s: the last trial is %" PRId64,
				    *text, trial_count);
		if (!session->run.snapshots)
			session->run.snapshots = g_array_new(false, false, sizeof snapshot);
		g_array_append_val(session->run.snapshots, snapshot);
	}
	return true;
}

bool session_open_simulated_devices(struct session *session)
{
	const char *inputs_name = session->options->inputs;
	struct run *run = &session->run;
	struct error error;

	if (session->inputs_text) {
		session->inputs = input_script_parse(
			session->inputs_text, inputs_name ? inputs_name : "the run's inputs",
			most_trials(session->design), session->problems);
		if (!session->inputs)
			return session_fail_with_problems(session);
		if (!input_script_use_layout(session->inputs, &session->script, &error))
			return session_fail(session, &error);
	}
	if (!read_snapshots(session, &error) || !session_open_simulated_sound(session, &error))
		return session_fail(session, &error);
	run->skips_drawing = session->options->no_draw;
	run->display = display_open_simulated(&session->rig, !run->skips_drawing || run->snapshots,
					      &error);
	if (!run->display || !open_renderer(run, &error))
		return session_fail(session, &error);
	run->participant = participant_new(run->display, session->inputs);
	run->input = &run->participant->input;
	return true;
}

static bool prepare_renderer(const struct run *run, struct error *error)
{
	return renderer_prepare(run->renderer, run->design->needs,
				&run->design->options.screen.output, error);
}

static bool try_shaders(const struct session *session, struct error *error)
{
	struct run run = { .design = session->design,
			   .display = display_open_simulated(&session->rig, true, error) };
	bool are_sound = run.display && open_renderer(&run, error) && prepare_renderer(&run, error);

	renderer_free(run.renderer);
	if (run.display)
		run.display->ops->close(run.display);
	return are_sound;
}

bool session_prepare_renderer(struct session *session)
{
	struct error error;

	if (session->run.renderer)
		return prepare_renderer(&session->run, &error) || session_fail(session, &error);
	return !session->design->needs->has_shaders || try_shaders(session, &error) ||
	       session_fail(session, &error);
}

bool session_correct_gamma(struct session *session)
{
	struct display *display = session->run.display;
	struct error error;

	session->corrects_gamma = display->ops->set_gamma && gamma_is_set(&session->design->gamma);
	return !session->corrects_gamma ||
	       display->ops->set_gamma(display, &session->design->gamma, &error) ||
	       session_fail(session, &error);
}

void session_close_devices(struct session *session)
{
	struct run *run = &session->run;
	struct error error;

	if (session->corrects_gamma)
		run->display->ops->set_gamma(run->display, NULL, &error);
	session->corrects_gamma = false;
	session_close_sound(session);
	session_close_ports(session);
	g_clear_pointer(&session->tuning, tuning_release);
	if (session->borrows_devices)
		return;
	g_clear_pointer(&run->renderer, renderer_free);
	if (run->input)
		run->input->ops->close(run->input);
	if (run->display)
		run->display->ops->close(run->display);
	run->input = NULL;
	run->participant = NULL;
	run->display = NULL;
}
