/*
 * When cues are due, from docs/timing.md, as questions about the log of a finished run. Each is
 * asked at one flip, and sees only the flips before it and the inputs that had been read by then.
 */
#pragma once

#include "tests/unit/timeline_world.h"

/* An edge as the finished record has it. */
struct happening {
	int flip;	/* or NO_FLIP */
	bool now;	/* it is due on the flip in question */
	int64_t due_ns; /* by the rules, once it has happened */
};

struct span_facts {
	struct happening start, end;
	const struct world_input *counted[MOST_INPUTS];
	int count;
};

struct trial_facts {
	const struct world *world;
	const struct trial_timeline *trial;
	const struct trial_facts *previous;
	struct happening gap, ready, start,
		end; /* the interval begins; the trial is there for it */
	struct span_facts spans[MOST_SPANS];
	int64_t target_ns; /* NEVER unless it was timed from a sync */
	int flip;	   /* the one in question */
};

enum reason {
	BY_FIRST_CUE = CUE_T,
	BY_DEFAULT = CUE_TRIGGER + 1,
	BY_CONDITION,
	BY_LATE_INPUT,
	BY_EARLY_INPUT,
	BY_FULL_HANDLER,
	REASON_COUNT
};

struct due {
	int64_t ns;
	int reason;	       /* a cue's kind, or one of the above */
	const struct cue *cue; /* may be NULL */
};

#define DUE(time_ns, why) ((struct due){ .ns = (time_ns), .reason = (why) })
#define NOT_DUE DUE(NEVER, 0)

static struct due sooner(struct due a, struct due b)
{
	return b.ns < a.ns ? b : a;
}

static int64_t after(int64_t time_ns, int64_t delay_ns)
{
	return time_ns == NEVER ? NEVER : time_ns + delay_ns;
}

static bool is_past(const struct trial_facts *facts, const struct happening *happening)
{
	return happening->flip < facts->flip;
}

static bool has_come(const struct trial_facts *facts, const struct happening *happening)
{
	return is_past(facts, happening) || happening->now;
}

/* A past event has its actual time, and one on this flip has the predicted time. */
static int64_t time_of(const struct trial_facts *facts, const struct happening *happening)
{
	if (is_past(facts, happening))
		return facts->world->flips[happening->flip].time_ns;
	return happening->now ? facts->world->flips[facts->flip].planned_ns : NEVER;
}

/* What follows an event at once was due when that event was. */
static int64_t due_after(const struct trial_facts *facts, const struct happening *event,
			 int64_t delay_ns)
{
	return event->now && !delay_ns ? event->due_ns : after(time_of(facts, event), delay_ns);
}

/* How far past the middle between this refresh and the next. */
static double past_middle_ns(const struct trial_facts *facts, int64_t due_ns)
{
	return (double)(due_ns - facts->world->flips[facts->flip].planned_ns) -
	       facts->world->timeline.period_ns / 2;
}

/* Rule 1: no later refresh is nearer. */
static bool acts_now(const struct trial_facts *facts, int64_t due_ns)
{
	return past_middle_ns(facts, due_ns) <= TIE_NS;
}

static int inputs_known(const struct span_facts *span, int flip)
{
	int count = 0;

	while (count < span->count && span->counted[count]->known_at <= flip)
		count++;
	return count;
}

/* Only a trial's first span ever syncs. `first` picks the trigger that t_sync cues count from. */
static int64_t sync_time(const struct trial_facts *facts, int flip, bool first)
{
	const struct span *span = &facts->trial->spans[0];
	const struct span_facts *handler = &facts->spans[0];
	int known = span->syncs ? inputs_known(handler, flip) : 0;

	bool ended = facts->flip > facts->end.flip || has_come(facts, &handler->end);

	if (known == 0 || (known < span->max_inputs && !ended))
		return NEVER;
	return handler->counted[first && !span->max_inputs ? 0 : known - 1]->time_ns;
}

/* The target of a trial with this `t_sync` that comes after the one in `facts`. */
static int64_t next_target(const struct trial_facts *facts, struct sync_start sync, int flip)
{
	if (!facts || !sync.set)
		return NEVER;
	if (sync_time(facts, flip, false) != NEVER)
		return sync_time(facts, flip, false) + sync.first_ns;
	return after(facts->target_ns, sync.increment_ns);
}

static int64_t cut_off(const struct trial_facts *facts)
{
	const struct trial_timeline *trial = facts->trial;

	/* Dummy scans are not cut short. */
	if (trial->spans[0].syncs && inputs_known(&facts->spans[0], facts->flip) &&
	    sync_time(facts, facts->flip, false) == NEVER)
		return NEVER;
	if (trial->next_sync.set)
		return after(next_target(facts, trial->next_sync, facts->flip),
			     -trial->next_pre_trial_ns);
	return after(facts->target_ns, trial->sync.increment_ns - trial->pre_trial_ns);
}

static bool meets(unsigned conditions, const struct cue *cue)
{
	return !cue->condition || conditions >> cue->condition & 1;
}

/* What a response or trigger cue has heard, split at the start of the element that it stops. */
struct hearing {
	struct due first;
	int64_t last_early_ns;
};

static void hear(struct hearing *hearing, struct due event, int64_t from_ns)
{
	if (event.ns < from_ns)
		hearing->last_early_ns = event.ns;
	else
		hearing->first = sooner(hearing->first, event);
}

static struct hearing hearing_of(const struct trial_facts *facts, const struct cue *cue,
				 int64_t from_ns)
{
	const struct span *span = &facts->trial->spans[cue->source];
	const struct span_facts *source = &facts->spans[cue->source];
	struct hearing hearing = { NOT_DUE, NEVER };
	int known = span->default_stands ? 0 : inputs_known(source, facts->flip);

	for (int i = 0; i < known; i++) {
		const struct world_input *input = source->counted[i];
		int reason = input->known_at > source->end.flip ? BY_LATE_INPUT
			     : cue->condition			? BY_CONDITION
								: (int)cue->kind;

		if (meets(input->conditions, cue))
			hear(&hearing, DUE(input->time_ns, reason), from_ns);
	}
	/* What starts on the refresh of a default response was not there for it. */
	if (span->gives_default && known == 0 && has_come(facts, &source->end) &&
	    meets(facts->world->default_conditions, cue))
		hear(&hearing, DUE(time_of(facts, &source->end), BY_DEFAULT), from_ns + 1);
	return hearing;
}

/* Rule 5. `stopped` is the start of what the cue stops, or NULL for a start cue. */
static struct due input_due(const struct trial_facts *facts, const struct cue *cue,
			    const struct happening *stopped)
{
	struct hearing hearing = hearing_of(facts, cue, stopped ? time_of(facts, stopped) : 0);
	struct due due = DUE(after(hearing.first.ns, cue->delay_ns), hearing.first.reason);
	struct due early = DUE(after(hearing.last_early_ns, cue->delay_ns), BY_EARLY_INPUT);

	if (due.reason == BY_DEFAULT)
		due.ns = due_after(facts, &facts->spans[cue->source].end, cue->delay_ns);
	return stopped && cue->delay_ns > 0 && early.ns > stopped->due_ns ? sooner(due, early)
									  : due;
}

static bool hears_inputs(const struct cue *cue)
{
	return cue->kind == CUE_RESPONSE || cue->kind == CUE_TRIGGER;
}

static struct due cue_due(const struct trial_facts *facts, const struct cue *cue,
			  const struct happening *stopped)
{
	const struct happening *const events[] = {
		[CUE_T] = &facts->start,
		[CUE_DURATION] = stopped,
		[CUE_PRE_TRIAL] = &facts->ready,
		[CUE_START_OF] = &facts->spans[cue->source].start,
		[CUE_END_OF] = &facts->spans[cue->source].end,
	};

	if (hears_inputs(cue))
		return input_due(facts, cue, stopped);
	if (cue->kind == CUE_T_SYNC)
		return DUE(after(sync_time(facts, facts->flip, true), cue->delay_ns), CUE_T_SYNC);
	return DUE(due_after(facts, events[cue->kind], cue->delay_ns), (int)cue->kind);
}

static struct due edge_due(const struct trial_facts *facts, const struct edge *edge,
			   const struct happening *stopped)
{
	struct due due = NOT_DUE;

	for (size_t i = 0; i < edge->cue_count; i++) {
		struct due by_cue = cue_due(facts, &edge->cues[i], stopped);

		by_cue.cue = &edge->cues[i];
		due = sooner(due, by_cue);
	}
	return due;
}

static struct due start_due(const struct trial_facts *facts, size_t index)
{
	const struct span *span = &facts->trial->spans[index];
	struct due due = edge_due(facts, &span->start, NULL);

	if (span->pre_trial_only)
		return sooner(due, DUE(time_of(facts, &facts->start), CUE_PRE_TRIAL));
	return due;
}

static struct due end_due(const struct trial_facts *facts, size_t index)
{
	const struct span *span = &facts->trial->spans[index];
	const struct span_facts *own = &facts->spans[index];
	struct due due = edge_due(facts, &span->end, &own->start);

	if (span->pre_trial_only)
		return DUE(due_after(facts, &facts->start, 0), CUE_PRE_TRIAL);
	if (span->max_inputs && inputs_known(own, facts->flip) == span->max_inputs)
		return sooner(due, DUE(own->counted[own->count - 1]->time_ns, BY_FULL_HANDLER));
	return due;
}

/* Was a cue of this end met before its start? */
static bool heard_too_early(const struct trial_facts *facts, const struct happening *start,
			    const struct edge *end)
{
	int64_t start_ns = time_of(facts, start);

	for (size_t i = 0; i < end->cue_count; i++)
		if (hears_inputs(&end->cues[i]) &&
		    hearing_of(facts, &end->cues[i], start_ns).last_early_ns != NEVER)
			return true;
	return false;
}
