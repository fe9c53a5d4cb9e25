#include "engine/run/participant.h"

#include <inttypes.h>
#include <math.h>

#include "engine/run/input_script.h"

/* It gives up on a trial that this many answers in a row have not moved on. */
#define MOST_FUTILE_ANSWERS 2000

static void decide(const struct participant *participant, const struct element *handler,
		   struct element_state *state, int64_t from_ns)
{
	struct rng rng = element_stream(handler, RANDOM_PARTICIPANT,
					((int64_t)participant->attempt << 32) + state->decisions++);
	struct value choices = handler->settings.auto_response, choice = NIL_VALUE;
	struct list latency = handler->settings.auto_response_latency;
	double least = LIST_ITEM(latency, double, 0), most = LIST_ITEM(latency, double, 1);
	int64_t wait_ns = llround((least + (most - least) * rng_uniform(&rng)) * 1e6) * NS_PER_US;

	if (value_length(choices))
		choice = value_item(choices, rng_below(&rng, value_length(choices)));
	state->is_decided = true;
	state->decision = (struct input_event){ 0 };

	bool answers = !(choice.kind == VALUE_NUMBER && isnan(choice.number)) &&
		       handler->type->simulate(handler->self, choice, &rng, &state->decision);

	if (state->decisions > 1)
		wait_ns = MAX(wait_ns, NS_PER_MS);
	else if (!handler->span->triggers)
		wait_ns += participant->delay_ns;
	state->decision.time_ns = answers ? from_ns + wait_ns : NEVER;
}

/* The handler that it will answer next, or NULL. */
static struct element_state *next_to_answer(struct participant *participant, size_t *index)
{
	struct timeline *timeline = &participant->stage->timeline;
	struct live_trial *live = live_trial_of(timeline->current);
	struct element_state *first = NULL;

	participant->awaits_turn = false;
	for (size_t i = 0; live && i < live->trial->element_count; i++) {
		const struct element *handler = &live->trial->elements[i];
		struct element_state *state = &live->states[i];

		if (!handler->span->listens || handler->span->start.state != EDGE_DONE)
			continue;
		if (!state->is_decided) {
			/* A scanner is never reluctant. */
			if (participant->is_reluctant && !handler->span->triggers &&
			    !timeline_awaits_input(timeline))
				continue;
			decide(participant, handler, state,
			       participant->display->ops->now(participant->display));
		}
		/* An answer that falls between a handler's turns waits for the next. */
		if (handler->span->naps.has_slept && !handler->span->naps.was_asleep)
			state->decision.time_ns =
				MAX(state->decision.time_ns, handler->span->naps.woke_ns);
		participant->awaits_turn |= handler->span->naps.was_asleep &&
					    handler->span->end.state != EDGE_DONE &&
					    state->decision.time_ns < NEVER;
		if (state->decision.time_ns < (first ? first->decision.time_ns : NEVER) &&
		    span_takes(handler->span, state->decision.time_ns)) {
			first = state;
			*index = i;
		}
	}
	return first;
}

int64_t participant_next_ns(struct participant *participant)
{
	const GArray *pending = participant->pending;
	size_t index;

	if (participant->script)
		return pending->len ? g_array_index(pending, struct input_event, pending->len - 1)
					      .time_ns
				    : NEVER;

	const struct element_state *state = next_to_answer(participant, &index);

	return state ? state->decision.time_ns : NEVER;
}

static int64_t settled_ns(struct input *input)
{
	struct display *display = ((struct participant *)input)->display;

	return display->ops->now(display);
}

static bool poll_participant(struct input *input, struct input_event *event)
{
	struct participant *participant = (struct participant *)input;
	GArray *pending = participant->pending;
	size_t index = 0;

	if (participant_next_ns(participant) >= settled_ns(input))
		return false;
	if (participant->script) {
		*event = g_array_index(pending, struct input_event, pending->len - 1);
		g_array_set_size(pending, pending->len - 1);
		return true;
	}

	struct element_state *state = next_to_answer(participant, &index);
	struct live_trial *live = live_trial_of(participant->stage->timeline.current);
	const struct element *handler = &live->trial->elements[index];

	*event = state->decision;
	if (state->decisions == handler->span->max_inputs)
		state->decision.time_ns = NEVER;
	else
		decide(participant, handler, state, event->time_ns);
	participant->futile_answers += handler->span->max_inputs == 0;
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
		.pending = g_array_sized_new(false, false, sizeof(struct input_event),
					     script ? script->len : 0),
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

static void add_pending(GArray *pending, struct input_event event)
{
	guint place = 0;

	while (place < pending->len &&
	       g_array_index(pending, struct input_event, place).time_ns > event.time_ns)
		place++;
	g_array_insert_val(pending, place, event);
}

static void schedule_rows(struct participant *participant, const struct trial *trial)
{
	for (const struct scripted_input *row;
	     (row = next_row(participant->script, trial->number, &participant->unreached));) {
		struct input_event event = row->event;

		event.time_ns = trial->timeline.start.time_ns + row->time_ns;
		if (!row->misses)
			add_pending(participant->pending, event);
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
	if (!timeline_awaits_input(timeline))
		participant->futile_answers = 0;
	else if ((participant_next_ns(participant) == NEVER && !participant->awaits_turn) ||
		 participant->futile_answers > MOST_FUTILE_ANSWERS)
		give_up(participant, live->trial,
			participant->script
				? "the input script gives nothing that ends it"
				: "no answer of the simulated participant ends it (see autoResponse)");
}
