#include "engine/design/cue_times.h"

#include <glib.h>

#include "engine/timeline/rota.h"

/*
 * A time that is known only as so long after something else. Two with the same anchor can be
 * compared. The anchor is NULL for the trial's start, or an edge, or a handler for its input.
 */
struct moment {
	const void *anchor;
	int condition; /* that the input must meet */
	int64_t after_ns;
};

/* Of one start or end. Cues may refer to each other in a circle, which finds the first guess. */
struct edge_time {
	bool is_seen;
	int64_t earliest_ns;
	struct moment moment;
};

struct cue_times {
	const struct trial_timeline *trial;
	int64_t reaction_ns;
	struct edge_time *starts, *ends; /* one for each span */
};

struct cue_times *cue_times_new(const struct trial_timeline *trial, int64_t reaction_ns,
				struct arena *arena)
{
	struct cue_times *times = ARENA_NEW(arena, struct cue_times, 1);

	*times = (struct cue_times){ trial, reaction_ns,
				     ARENA_NEW(arena, struct edge_time, trial->span_count),
				     ARENA_NEW(arena, struct edge_time, trial->span_count) };
	return times;
}

static struct edge_time edge_time(struct cue_times *times, const struct span *span,
				  const struct edge *edge);

static struct edge_time delayed(struct edge_time time, int64_t delay_ns)
{
	if (time.earliest_ns < NEVER)
		time.earliest_ns += delay_ns;
	time.moment.after_ns += delay_ns;
	return time;
}

static int64_t first_turn_ns(const struct cue_times *times, const struct span *leader,
			     const struct span *member)
{
	int64_t turn = 0;

	while (leader->rota->members[turn] != member - times->trial->spans)
		turn++;
	return rota_turn_start_ns(leader->rota, turn);
}

/* Of what the cue listens to, without its delay. */
static struct edge_time source_time(struct cue_times *times, const struct span *owner,
				    const struct cue *cue)
{
	const struct span *spans = times->trial->spans;

	if (cue->kind == CUE_T)
		return (struct edge_time){ 0 };
	if (cue->kind == CUE_PRE_TRIAL)
		return delayed((struct edge_time){ 0 }, -MAX(times->trial->pre_trial_ns, 1));
	if (cue->kind == CUE_T_SYNC)
		return (struct edge_time){ .moment.anchor = &times->trial->sync };

	const struct span *source = cue->kind == CUE_DURATION ? owner : &spans[cue->source];
	struct edge_time time =
		edge_time(times, source, cue->kind == CUE_END_OF ? &source->end : &source->start);

	if (cue->kind == CUE_TURN)
		return delayed(time, first_turn_ns(times, source, owner));
	if (cue_hears_input(cue->kind)) {
		time = delayed(time, times->reaction_ns);
		time.moment = (struct moment){ &source->inputs, cue->condition, 0 };
	}
	return time;
}

static struct edge_time cue_time(struct cue_times *times, const struct span *owner,
				 const struct cue *cue)
{
	return delayed(source_time(times, owner, cue), cue->delay_ns);
}

static bool can_end_uncued(const struct span *span)
{
	return span->max_inputs || span->may_end || span->pre_trial_only;
}

static struct edge_time edge_time(struct cue_times *times, const struct span *span,
				  const struct edge *edge)
{
	bool is_end = edge == &span->end, is_uncued = is_end && can_end_uncued(span);
	struct edge_time *time =
		(is_end ? times->ends : times->starts) + (span - times->trial->spans);

	if (time->is_seen)
		return *time;
	*time = (struct edge_time){ true, NEVER, { .anchor = edge } };
	if (is_uncued)
		time->earliest_ns =
			span->pre_trial_only
				? 0
				: delayed(edge_time(times, span, &span->start), times->reaction_ns)
					  .earliest_ns;
	for (size_t i = 0; i < edge->cue_count; i++) {
		struct edge_time cued = cue_time(times, span, &edge->cues[i]);

		time->earliest_ns = MIN(time->earliest_ns, cued.earliest_ns);
		if (edge->cue_count == 1 && !is_uncued)
			time->moment = cued.moment;
	}
	return *time;
}

int64_t cue_times_earliest_start(struct cue_times *times, const struct span *span)
{
	return edge_time(times, span, &span->start).earliest_ns;
}

static bool is_not_after(struct moment first, struct edge_time second)
{
	if (!first.anchor)
		return first.after_ns <= second.earliest_ns;
	return first.anchor == second.moment.anchor && first.condition == second.moment.condition &&
	       first.after_ns <= second.moment.after_ns;
}

/* An edge comes with the first of its cues, so one of them is enough. */
static bool comes_by(struct cue_times *times, const struct span *span, const struct edge *edge,
		     struct edge_time limit)
{
	if (is_not_after(edge_time(times, span, edge).moment, limit) ||
	    (edge == &span->end && span->pre_trial_only && limit.earliest_ns >= 0))
		return true;
	for (size_t i = 0; i < edge->cue_count; i++)
		if (is_not_after(cue_time(times, span, &edge->cues[i]).moment, limit))
			return true;
	return false;
}

/* Is the first edge sure to have come when a cue sets off the second? */
static bool precedes(struct cue_times *times, const struct span *first,
		     const struct edge *first_edge, const struct span *second,
		     const struct edge *second_edge)
{
	for (size_t i = 0; i < second_edge->cue_count; i++)
		if (!comes_by(times, first, first_edge,
			      cue_time(times, second, &second_edge->cues[i])))
			return false;
	return true;
}

bool cue_times_may_overlap(struct cue_times *times, const struct span *a, const struct span *b)
{
	if (span_takes_turns(a) && span_takes_turns(b) &&
	    a->start.cues->source == b->start.cues->source)
		return false;
	return !precedes(times, a, &a->end, b, &b->start) &&
	       !precedes(times, b, &b->end, a, &a->start);
}

bool cue_times_encloses(struct cue_times *times, const struct span *outer, const struct span *inner)
{
	bool may_leave = outer->pre_trial_only ? !inner->pre_trial_only : can_end_uncued(outer);

	return !may_leave && !span_takes_turns(outer) &&
	       precedes(times, outer, &outer->start, inner, &inner->start) &&
	       precedes(times, inner, &inner->end, outer, &outer->end);
}
