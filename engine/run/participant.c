#include "engine/run/participant_private.h"

#include <inttypes.h>
#include <linux/input-event-codes.h>

#include "engine/run/input_script.h"

/* It gives up on a trial that this many answers in a row have not moved on. */
#define MOST_FUTILE_ANSWERS 2000

/* How long it waits for an element to end by itself. */
#define LONGEST_ELEMENT_NS (3600 * NS_PER_S)
#define LONGEST_HANDLER_NS (120 * NS_PER_S)

/* For releases, of which a handler has one at a time. */
#define SPARE_PENDING 256

static int64_t next_pending_ns(const struct participant *participant)
{
	const GArray *pending = participant->pending;

	return participant->first_pending < pending->len
		       ? g_array_index(pending, struct input_event, participant->first_pending)
				 .time_ns
		       : NEVER;
}

int64_t participant_next_ns(struct participant *participant)
{
	const struct element_state *state =
		participant->script ? NULL : participant_next_to_answer(participant);

	return MIN(next_pending_ns(participant), state ? state->decision.time_ns : NEVER);
}

static int64_t settled_ns(struct input *input)
{
	struct display *display = ((struct participant *)input)->display;

	return display->ops->now(display);
}

/* A type gives either a key or a character, and the rig's layout has the other. */
static void use_layout(struct participant *participant, struct input_event *event)
{
	const struct script_options *options = &participant->stage->design->options;
	const struct key_map *keys = options->device_needs->keys;

	if (event->kind != INPUT_KEY_DOWN && event->kind != INPUT_KEY_UP)
		return;
	if (event->key == KEY_LEFTSHIFT || event->key == KEY_RIGHTSHIFT)
		participant->is_shifted = event->kind == INPUT_KEY_DOWN;
	if (event->key == KEY_UNKNOWN && event->kind == INPUT_KEY_DOWN)
		participant->typed_key = typing_key(keys, options->edition, event->text);
	if (event->key == KEY_UNKNOWN)
		event->key = participant->typed_key;
	else if (options->edition != EDITION_1)
		g_strlcpy(event->text,
			  key_map_text(keys, event->key,
				       participant->is_shifted ? KEY_LEVEL_SHIFT : KEY_LEVEL_PLAIN),
			  sizeof event->text);
}

static bool poll_participant(struct input *input, struct input_event *event)
{
	struct participant *participant = (struct participant *)input;
	bool must_yield = participant->must_yield;

	/* The stage handles what it has polled only when there seems to be no more. */
	participant->must_yield = false;
	if (must_yield)
		return false;

	int64_t next_ns = participant_next_ns(participant);

	if (next_ns >= settled_ns(input))
		return false;
	participant->must_yield = !participant->script;
	if (next_ns == next_pending_ns(participant))
		*event = g_array_index(participant->pending, struct input_event,
				       participant->first_pending++);
	else
		*event = participant_answer(participant, participant_next_to_answer(participant));
	if (!participant->script)
		use_layout(participant, event);
	return true;
}

static void close_participant(struct input *input)
{
	g_array_unref(((struct participant *)input)->pending);
	g_free(input);
}

struct participant *participant_new(struct display *display, const GArray *script)
{
	static const struct input_ops ops = { poll_participant, settled_ns, close_participant };
	struct participant *participant = g_new(struct participant, 1);

	*participant = (struct participant){
		.input.ops = &ops,
		.display = display,
		.script = script,
		.typed_key = KEY_UNKNOWN,
		.pending = g_array_sized_new(false, false, sizeof(struct input_event),
					     (script ? script->len : 0) + SPARE_PENDING),
	};
	return participant;
}

static void miss(struct participant *participant, int64_t time_ns, int64_t count)
{
	struct error error;

	if (display_simulate_miss(participant->display, time_ns, count))
		return;
	error_set(&error, BLAME_USAGE, "the input script has too many misses in one trial");
	stage_fail(participant->stage, &error);
}

static bool misses_start(const struct participant *participant, const struct scripted_input *row)
{
	return row->misses && (double)row->time_ns <= participant->display->period_ns / 2;
}

/* The next row of this trial from `*index` on, or NULL. Rows of earlier trials are passed over. */
static const struct scripted_input *next_row(const GArray *script, int64_t trial, guint *index)
{
	for (; script && *index < script->len; ++*index) {
		const struct scripted_input *row =
			&g_array_index(script, struct scripted_input, *index);

		if (row->trial > trial)
			break;
		if (row->trial == trial) {
			++*index;
			return row;
		}
	}
	return NULL;
}

void participant_see_plan(struct participant *participant, int64_t refresh_ns)
{
	const struct live_trial *live =
		live_trial_of(timeline_showing(&participant->stage->timeline));
	guint index = participant->unreached;

	if (!live || live->trial->timeline.start.state != EDGE_PLANNED ||
	    live->trial->number == participant->delayed_trial)
		return;
	participant->delayed_trial = live->trial->number;
	for (const struct scripted_input *row;
	     (row = next_row(participant->script, live->trial->number, &index));)
		if (misses_start(participant, row))
			miss(participant, refresh_ns, row->misses);
}

void participant_schedule(struct participant *participant, const struct input_event *event)
{
	GArray *pending = participant->pending;

	if (participant->first_pending) {
		g_array_remove_range(pending, 0, participant->first_pending);
		participant->first_pending = 0;
	}

	guint place = pending->len;

	while (place &&
	       g_array_index(pending, struct input_event, place - 1).time_ns > event->time_ns)
		place--;
	g_array_insert_vals(pending, place, event, 1);
}

static void add_stray(struct participant *participant, const struct scripted_input *row)
{
	if (row->is_implied || (participant->first_stray && row->line == participant->stray_line))
		return;
	participant->stray_line = row->line;
	if (!participant->stray_count++)
		participant->first_stray = row;
}

/*
 * Finds the rows of the last trial that had not come by `until_ns`. While the run goes on, a held
 * key, or a device that keeps its own time, may well reach into the next trial.
 */
static void find_strays(struct participant *participant, int64_t until_ns, bool goes_on)
{
	for (guint i = participant->first_row; i < participant->unreached; i++) {
		const struct scripted_input *row =
			&g_array_index(participant->script, struct scripted_input, i);
		bool may_reach_on = goes_on && (row->event.source[0] || row->misses ||
						row->event.kind >= INPUT_BYTE);

		if (row->trial == participant->scheduled_trial && !may_reach_on &&
		    !input_is_release(row->event.kind) &&
		    participant->trial_start_ns + row->time_ns > until_ns)
			add_stray(participant, row);
	}
}

void participant_report_strays(struct participant *participant, const char *script_name,
			       struct problems *problems)
{
	if (!participant->script)
		return;
	find_strays(participant, settled_ns(&participant->input), false);
	for (guint i = participant->unreached; i < participant->script->len; i++)
		add_stray(participant,
			  &g_array_index(participant->script, struct scripted_input, i));

	const struct scripted_input *row = participant->first_stray;

	if (!row)
		return;

	g_autofree char *more =
		participant->stray_count > 1
			? g_strdup_printf(", and %" PRId64 " more rows missed their trials",
					  participant->stray_count - 1)
			: g_strdup("");

	if (row->trial > participant->last_trial)
		problems_warn(problems, "%s:%d: the run ended before trial %" PRId64 "%s",
			      script_name, row->line, row->trial, more);
	else
		problems_warn(problems,
			      "%s:%d: trial %" PRId64
			      " was over before %g s%s; a time is in seconds "
			      "from its own trial's start",
			      script_name, row->line, row->trial, (double)row->time_ns / 1e9, more);
}

static void schedule_rows(struct participant *participant, const struct trial *trial)
{
	find_strays(participant, trial->timeline.start.time_ns, true);
	participant->first_row = participant->unreached;
	participant->scheduled_trial = trial->number;
	participant->trial_start_ns = trial->timeline.start.time_ns;
	for (const struct scripted_input *row;
	     (row = next_row(participant->script, trial->number, &participant->unreached));) {
		struct input_event event = scripted_event(row, &trial->design->options.screen);

		event.time_ns = trial->timeline.start.time_ns + row->time_ns;
		if (!row->misses)
			participant_schedule(participant, &event);
		else if (!misses_start(participant, row))
			miss(participant, event.time_ns, row->misses);
	}
}

static void give_up(struct participant *participant, const struct trial *trial, const char *why)
{
	struct error error;

	participant->has_given_up = true;
	error_set(&error, BLAME_BUNDLE, "%s %" PRId64 " (label %s) would wait for ever: %s",
		  trial->subject, trial->number, trial->label, why);
	stage_fail(participant->stage, &error);
}

void participant_see_last_plan(struct participant *participant)
{
	const struct live_trial *live = live_trial_of(participant->stage->timeline.current);

	if (live && live->trial->timeline.stuck)
		give_up(participant, live->trial,
			"its handlers have ended, and nothing is left to stop its other elements "
			"(recordDefaultResponse = true makes a time-out count as a response)");
}

/* Is an element running that may yet end by itself? One that takes input may be waiting for it. */
static bool may_end_alone(const struct participant *participant, const struct trial *trial)
{
	const struct stage *stage = participant->stage;
	const struct span *span = timeline_undecided(&stage->timeline);

	for (size_t i = 0; span && i < trial->element_count; i++)
		if (trial->elements[i].span == span)
			return stage->last_flip.time_ns - span->start.time_ns <
			       (trial->elements[i].type->handle ? LONGEST_HANDLER_NS
								: LONGEST_ELEMENT_NS);
	return false;
}

static void give_up_waiting(struct participant *participant, const struct trial *trial)
{
	const struct span *span = timeline_undecided(&participant->stage->timeline);
	struct error error;

	for (size_t i = 0; span && i < trial->element_count; i++) {
		if (trial->elements[i].span != span || trial->elements[i].type->handle)
			continue;
		error_set(&error, BLAME_BUNDLE,
			  "%s: it has not called finish() after an hour; give it a stop cue",
			  trial->elements[i].subject);
		stage_fail(participant->stage, &error);
		return;
	}
	give_up(participant, trial,
		participant->script
			? "the input script gives nothing that ends it"
			: "no answer of the simulated participant ends it (see autoResponse)");
}

void participant_see_flip(struct participant *participant)
{
	struct timeline *timeline = &participant->stage->timeline;
	const struct live_trial *live = live_trial_of(timeline->current);

	if (!live || live->trial->timeline.start.state != EDGE_DONE ||
	    participant->stage->is_stopped)
		return;
	if (live->trial->number != participant->last_trial) {
		participant->last_trial = live->trial->number;
		participant->futile_answers = 0;
		schedule_rows(participant, live->trial);
	}
	if (!timeline_awaits_input(timeline) || may_end_alone(participant, live->trial))
		participant->futile_answers = 0;
	else if ((participant_next_ns(participant) == NEVER && !participant->awaits_turn) ||
		 participant->futile_answers > MOST_FUTILE_ANSWERS)
		give_up_waiting(participant, live->trial);
}
