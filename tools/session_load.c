/* From the command line and the user's files to a design. */
#include <inttypes.h>

#include "config/rig_edit.h"
#include "engine/base/text_file.h"
#include "engine/devices/display_common.h"
#include "engine/run/rehearsal.h"
#include "tools/session.h"

#define LONGEST_ID 200

static bool read_options(struct session *session, struct error *error)
{
	const struct options *options = session->options;
	const char *id = options->participant;

	session->script.seed = g_random_int_range(0, INT32_MAX);
	if (options->seed && !g_ascii_string_to_signed(options->seed, 10, INT64_MIN, INT64_MAX,
						       &session->script.seed, NULL))
		return FAIL(error, BLAME_USAGE, "--seed takes a whole number, not \"%s\"",
			    options->seed);
	if (id && (!id[0] || strlen(id) > LONGEST_ID || !g_utf8_validate(id, -1, NULL)))
		return FAIL(error, BLAME_USAGE, "--participant takes 1 to %d bytes of UTF-8",
			    LONGEST_ID);
	session->script.answers = (const char *const *)options->answers;
	if (id)
		session->script.participant = id;
	return !options->out || record_check_folder(options->out, error);
}

bool session_read_options(struct session *session)
{
	struct error error;

	return read_options(session, &error) || session_fail(session, &error);
}

/* A file named on the command line, or else what the run has stored. */
static bool read_text(struct session *session, const char *path, const char *stored,
		      enum blame blame, const char **text)
{
	struct error error;
	struct text_request request = { path, path, blame, .guesses = true,
					.legacy = LEGACY_TEXT_REPLACE };
	g_autofree char *read = path ? text_file_read_as(&request, &error) : NULL;

	if (request.warning[0])
		problems_warn(session->problems, "%s", request.warning);
	*text = read ? arena_strdup(&session->arena, read) : stored;
	return read || !path || session_fail(session, &error);
}

/* It goes into the rig's text too, so that `resume` finds the same card. */
static void take_card(struct session *session)
{
	g_autofree char *card = g_canonicalize_filename(session->options->card, NULL);
	g_autoptr(GString) text = g_string_new(session->rig_text);

	g_strlcpy(session->rig.card, card, sizeof session->rig.card);
	rig_edit_set(text, "screen", "card", card);
	session->rig_text = arena_strdup(&session->arena, text->str);
}

bool session_read_rig(struct session *session, const char *stored)
{
	const char *path = session->options->rig;
	struct error error;

	if (!read_text(session, path, stored, BLAME_RIG, &session->rig_text))
		return false;
	/* Its mistakes are shown together with the bundle's. */
	if (session->rig_text && !rig_parse(&session->rig, session->rig_text,
					    path ? path : "the run's rig file", session->problems))
		session->rig = rig_default();
	else if (session->rig_text && !input_check_layout(&session->rig, &error))
		problems_error(session->problems, "%s: %s", path ? path : "the run's rig file",
			       error.text);
	if (session->options->card)
		take_card(session);
	return true;
}

bool session_read_inputs(struct session *session, const char *stored)
{
	return read_text(session, session->options->inputs, stored, BLAME_USAGE,
			 &session->inputs_text);
}

bool session_open_bundle(struct session *session, const char *path)
{
	struct error error;

	session->script.bundle = bundle_open(path, &error);
	return session->script.bundle || session_fail(session, &error);
}

static struct screen screen_of(const struct session *session)
{
	const struct display *display = session->run.display;
	const struct rig *rig = &session->rig;

	return (struct screen){
		.width_px = display ? display->width_px : rig->mode.width_px,
		.height_px = display ? display->height_px : rig->mode.height_px,
		.period_ns = display ? display->period_ns : display_rig_period_ns(rig),
		.output.bits = display ? display->bits : rig->bits,
		.height_cm = rig->height_cm,
		.distance_cm = rig->distance_cm,
	};
}

static bool load(struct session *session, struct problems *problems)
{
	if (!session->run.media) {
		g_autofree const char **fonts = bundle_fonts(session->script.bundle);

		session->run.media = media_new(fonts);
	}
	design_free(session->design);
	session->script.screen = screen_of(session);
	session->script.sound_format = session_sound_format(session);
	session->script.is_real =
		session->run.display && session->run.display->timing != TIMING_SIMULATED;
	session->design = design_load(&session->script, session->run.media, problems);
	session->run.design = session->design;
	session->script.needs = NULL;
	session->script.quiet = true;
	return session->design != NULL;
}

static bool load_or_fail(struct session *session)
{
	if (!load(session, session->problems) || session->problems->errors->len)
		return session_fail_with_problems(session);
	bundle_hash(session->script.bundle);
	return true;
}

/* Only a rehearsal shows what the trials that functions build will need. Its mistakes can wait. */
bool session_load(struct session *session)
{
	if (!load_or_fail(session))
		return false;
	if (!design_builds_trials(session->design))
		return true;

	struct problems *unheeded = problems_new();

	rehearse(session->design, &session->rig, REHEARSE_WILLINGLY, 0, unheeded);
	problems_free(unheeded);
	session->script.needs = g_steal_pointer(&session->design->needs);
	return load_or_fail(session);
}

/* A function may fail for one answer alone, which a short experiment gets only if it is repeated.
 */
#define MOST_EXTRA_REHEARSALS 12
#define EXTRA_REHEARSED_TRIALS 300

static bool rehearse_again(struct session *session, enum rehearsal_manner manner, int attempt)
{
	if (session->problems->errors->len)
		return session_fail_with_problems(session);
	if (script_has_functions(session->design->script) && !load_or_fail(session))
		return false;
	rehearse(session->design, &session->rig, manner, attempt, session->problems);
	return true;
}

bool session_rehearse(struct session *session, int64_t *length_ns)
{
	if (!load_or_fail(session) ||
	    (session->design->needs->has_shaders && !session_prepare_renderer(session)))
		return false;

	int64_t willing_ns =
		rehearse(session->design, &session->rig, REHEARSE_WILLINGLY, 0, session->problems);
	int64_t extra = MIN(EXTRA_REHEARSED_TRIALS / design_trial_count(session->design),
			    MOST_EXTRA_REHEARSALS);

	if (length_ns)
		*length_ns = willing_ns;
	for (int i = 1; i <= extra && script_has_functions(session->design->script); i++)
		if (!rehearse_again(session, REHEARSE_WILLINGLY, i))
			return false;
	if (!rehearse_again(session, REHEARSE_RELUCTANTLY, 0))
		return false;
	signal_check_needs(session->design, session->problems);
	if (design_builds_trials(session->design) && session->design->needs->has_shaders &&
	    !session->problems->errors->len && !session_prepare_renderer(session))
		return false;
	return !session->problems->errors->len || session_fail_with_problems(session);
}

const char *session_describe_length(const struct session *session, int64_t length_ns,
				    struct arena *arena)
{
	int64_t count = design_trial_count(session->design);
	int64_t seconds = (length_ns + NS_PER_S / 2) / NS_PER_S;
	const char *minutes =
		seconds < 60 ? "" : arena_printf(arena, "%" PRId64 " min ", seconds / 60);

	return arena_printf(
		arena, "%" PRId64 " trial%s%s, about %s%" PRId64 " s", count, count == 1 ? "" : "s",
		session->design->definitions->adapts ? " planned" : "", minutes, seconds % 60);
}
