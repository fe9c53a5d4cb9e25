#include "engine/run/ticking.h"

#include <math.h>

#include "engine/run/show.h"
#include "engine/run/stage.h"

static bool tick_once(struct live_trial *live, size_t index, bool is_sleeping,
		      struct arena *scratch, struct error *error)
{
	const struct design *design = live->trial->design;
	const struct element *element = &live->trial->elements[index];
	struct element_state *state = &live->states[index];
	double period_ns = design->options.screen.period_ns;
	struct tick tick = { .index = state->ticks,
			     .t = ((double)state->ticks + 0.5) * period_ns / 1e9,
			     .onset_ns = state->has_onset ? state->onset_ns : NEVER,
			     .is_waking = state->is_waking && !is_sleeping,
			     .is_sleeping = is_sleeping };

	if (!show_vary(design, element, tick.index, scratch, error))
		return false;
	if (!element->type->tick(element->self, &tick, error)) {
		error_prefix(error, "%s: at t = %.3f: ", element->subject, tick.t);
		return false;
	}
	if (tick.ends)
		timeline_end_span(&live->trial->timeline, element->span,
				  llround((double)tick.index * period_ns));
	state->is_waking = false;
	state->ticks += !is_sleeping;
	return true;
}

bool ticking_take(struct live_trial *live, const struct step *step, struct arena *scratch,
		  struct error *error)
{
	struct element_state *state = &live->states[step->element];

	if (step->kind == STEP_ONSET) {
		state->has_onset = true;
		state->onset_ns = step->onset_ns;
		return true;
	}
	if (step->kind == STEP_ROUSE) {
		state->ticks = MAX(state->ticks, step->ticks);
		state->is_napping = false;
		state->is_waking = true;
		return true;
	}
	while (state->ticks < step->ticks && !live->trial->elements[step->element].span->has_length)
		if (!tick_once(live, step->element, false, scratch, error))
			return false;
	state->is_napping |= step->kind == STEP_NAP;
	return step->kind != STEP_NAP || tick_once(live, step->element, true, scratch, error);
}

static bool is_ticked(const struct element *element)
{
	return element->type->tick && span_showing(element->span);
}

bool ticking_replay(struct live_trial *live, int64_t refresh_ns, struct arena *scratch,
		    struct error *error)
{
	for (size_t i = 0; live && i < live->trial->layer_count; i++) {
		const struct element *element = live->trial->layers[i];
		struct step step = { .kind = STEP_TICK,
				     .element = (size_t)(element - live->trial->elements) };

		if (!is_ticked(element))
			continue;
		step.ticks = show_index(live->trial->design, element, refresh_ns) + 1;
		if (!ticking_take(live, &step, scratch, error))
			return false;
	}
	return true;
}

static void note(struct live_trial *live, size_t index, enum step_kind kind)
{
	struct stage *stage = live->stage;
	struct element_state *state = &live->states[index];
	struct note note = { NOTE_STEP, live,
			     .step = { .kind = kind,
				       .element = index,
				       .after_ns = stage->last_flip.time_ns,
				       .ticks = state->ticks } };

	if (kind == STEP_ONSET)
		note.step.onset_ns = state->onset_ns;
	state->noted_ticks = state->ticks;
	if (live->trial->elements[index].type->frame)
		stage->note(stage->context, &note);
}

void ticking_note(struct live_trial *live)
{
	for (size_t i = 0; i < live->trial->element_count; i++)
		if (live->states[i].ticks != live->states[i].noted_ticks)
			note(live, i, STEP_TICK);
}

static void take(struct live_trial *live, size_t index, enum step_kind kind, int64_t ticks)
{
	struct stage *stage = live->stage;
	struct step step = { .kind = kind, .element = index, .ticks = ticks };
	int64_t start_ns = clock_now_ns();
	struct error error;

	if (stage->has_failed)
		return;
	if (!ticking_take(live, &step, &stage->scratch, &error))
		stage_fail(stage, &error);
	live->states[index].building.total_ns += clock_now_ns() - start_ns;
	if (kind != STEP_TICK)
		note(live, index, kind);
}

/* Until its first flip, this is the time that the flip is planned for. */
static void tell_onset(struct live_trial *live, size_t index)
{
	const struct stage *stage = live->stage;
	const struct edge *trial_start = &live->trial->timeline.start;
	struct element_state *state = &live->states[index];

	/* In edition 1, an element is told only once it has ended. */
	if (stage->design->options.edition == EDITION_1 ||
	    (!stage->has_origin && trial_start->state == EDGE_OPEN))
		return;

	int64_t onset_ns = live->trial->elements[index].span->start.time_ns -
			   (stage->has_origin ? stage->origin_ns : trial_start->time_ns);

	if (state->has_onset && state->onset_ns == onset_ns)
		return;
	ticking_note(live);
	state->has_onset = true;
	state->onset_ns = onset_ns;
	note(live, index, STEP_ONSET);
}

bool ticking_plan(struct live_trial *live, int64_t refresh_ns)
{
	bool has_ended = false;

	for (size_t i = 0; live && i < live->trial->element_count; i++) {
		const struct element *element = &live->trial->elements[i];
		bool had_ended = element->span->has_length;

		if (!is_ticked(element))
			continue;

		int64_t index = show_index(live->trial->design, element, refresh_ns);

		tell_onset(live, i);
		if (live->states[i].is_napping)
			take(live, i, STEP_ROUSE, index);
		take(live, i, STEP_TICK, index + 1);
		/* A later refresh was planned before this one, and a tick cannot be undone. */
		if (live->states[i].ticks > index + 1)
			ticking_note(live);
		has_ended |= element->span->has_length && !had_ended;
	}
	return has_ended;
}

void ticking_flipped(struct live_trial *live)
{
	for (size_t i = 0; i < live->trial->element_count; i++) {
		const struct span *span = live->trial->elements[i].span;
		const struct element_state *state = &live->states[i];

		if (state->ticks && !state->is_napping && span->naps.was_asleep &&
		    span->start.state == EDGE_DONE && span->end.state == EDGE_OPEN)
			take(live, i, STEP_NAP, state->ticks);
	}
}

void ticking_close(struct live_trial *live)
{
	const struct design *design = live->trial->design;

	if (!script_is_rehearsing(design->script) || design->definitions->adapts)
		return;
	for (size_t i = 0; i < live->trial->element_count; i++) {
		struct element *element = &live->trial->elements[i];

		if (!element->type->tick || !element->type->conclude)
			continue;

		g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
		struct error failure = { 0 };
		struct conclusion conclusion = live_trial_conclusion(live, i, warnings, &failure);

		element->type->conclude(element->self, &conclusion);
		if (failure.text[0])
			stage_fail(live->stage, &failure);
	}
}
