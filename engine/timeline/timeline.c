#include "engine/timeline/timeline.h"

#include <math.h>

#include "engine/timeline/cues.h"
#include "engine/timeline/rota.h"
#include "engine/timeline/schedule.h"

#define AT_ONCE (-NEVER)

/* The refresh being planned. Whatever is due by `horizon_ns` is nearer to it than to the next. */
struct slot {
	int64_t time_ns, horizon_ns;
};

static int64_t earlier(int64_t a_ns, int64_t b_ns)
{
	return a_ns < b_ns ? a_ns : b_ns;
}

static int64_t later(int64_t a_ns, int64_t b_ns)
{
	return a_ns > b_ns ? a_ns : b_ns;
}

static int64_t reach_ns(const struct timeline *timeline)
{
	return (int64_t)(timeline->period_ns / 2) + timeline->tie_ns;
}

bool span_showing(const struct span *span)
{
	return span->start.state != EDGE_OPEN && span->end.state == EDGE_OPEN &&
	       !span->naps.is_asleep;
}

static bool span_running(const struct span *span)
{
	return span->start.state == EDGE_DONE && span->end.state == EDGE_OPEN;
}

static bool span_full(const struct span *span)
{
	return span->max_inputs && span->inputs >= span->max_inputs;
}

static int64_t end_due(struct trial_timeline *trial, struct span *span)
{
	int64_t due_ns = cues_stop_due(trial, &span->start, &span->end);

	if (span->pre_trial_only && trial->start.state != EDGE_OPEN)
		return trial->start.due_ns;
	if (span->has_length)
		due_ns = earlier(due_ns, span->start.time_ns + span->length_ns);
	return span_full(span) ? earlier(due_ns, span->last_input_ns) : due_ns;
}

static int64_t trial_end_due(const struct timeline *timeline, struct trial_timeline *trial)
{
	return earlier(cues_stop_due(trial, &trial->start, &trial->end),
		       schedule_cut_off(timeline, trial));
}

/* What is still to come in a trial, beyond what is planned. */
struct outlook {
	int64_t due_ns;
	int64_t turn_ns; /* the next of a sequence that has been through all its members */
	bool busy;	 /* something shows, or waits for a definite time */
	bool can_change; /* a handler listens, or something is about to start */
};

static void look_at_turns(const struct span *span, struct outlook *outlook)
{
	int64_t next = span->rota->planned_turn + 1;
	int64_t *due_ns = next < (int64_t)span->rota->count ? &outlook->due_ns : &outlook->turn_ns;

	*due_ns = earlier(*due_ns, span->start.time_ns + rota_turn_start_ns(span->rota, next));
}

static struct outlook look_ahead(struct trial_timeline *trial)
{
	struct outlook outlook = { .due_ns = NEVER, .turn_ns = NEVER };

	for (size_t i = 0; i < trial->span_count; i++) {
		struct span *span = &trial->spans[i];

		if (span->start.state == EDGE_OPEN) {
			int64_t due_ns = cues_start_due(trial, span);

			outlook.due_ns = earlier(outlook.due_ns, due_ns);
			outlook.busy |= due_ns < NEVER;
		} else if (span->end.state == EDGE_OPEN) {
			outlook.busy |= !span->is_passive;
			if (span->rota && !span->naps.is_asleep)
				look_at_turns(span, &outlook);
			outlook.can_change |=
				span->listens || span->may_end || span->start.state == EDGE_PLANNED;
			if (span->start.state == EDGE_DONE)
				outlook.due_ns = earlier(outlook.due_ns, end_due(trial, span));
		}
	}
	return outlook;
}

static bool plan_edge(struct trial_timeline *trial, struct edge *edge, int64_t due_ns,
		      struct slot slot)
{
	if (due_ns > slot.horizon_ns)
		return false;
	edge->state = EDGE_PLANNED;
	edge->due_ns = due_ns;
	edge->time_ns = slot.time_ns;
	edge->is_off_grid = false;
	trial->has_plan = true;
	return true;
}

static void unplan_edge(struct edge *edge)
{
	if (edge->state == EDGE_PLANNED)
		edge->state = EDGE_OPEN;
}

static void unplan_span(struct span *span)
{
	unplan_edge(&span->start);
	unplan_edge(&span->end);
	span->skipped &= span->start.state == EDGE_DONE;
	span->default_overtaken = false;
	span->naps.is_asleep = span->naps.was_asleep;
	if (span->rota)
		span->rota->planned_turn = span->rota->turn;
}

static void unplan(struct trial_timeline *trial)
{
	if (!trial || !trial->has_plan)
		return;
	for (size_t i = 0; i < trial->span_count; i++)
		unplan_span(&trial->spans[i]);
	unplan_edge(&trial->pre_trial);
	unplan_edge(&trial->start);
	unplan_edge(&trial->end);
	trial->stuck = trial->is_cut_off = false;
	trial->has_plan = false;
}

/* An exact edge is planned on the refresh nearest it, like any other, but keeps its own time. */
static bool plan_cued_edge(struct trial_timeline *trial, struct span *span, struct edge *edge,
			   int64_t due_ns, struct slot slot)
{
	const struct edge *start = edge == &span->end ? &span->start : NULL;
	int64_t exact_ns = span->is_exact ? cues_exact_time(trial, start, edge, due_ns) : NEVER;

	if (!plan_edge(trial, edge, due_ns, slot))
		return false;
	edge->is_off_grid = exact_ns < NEVER;
	if (edge->is_off_grid)
		edge->time_ns = start ? later(exact_ns, start->time_ns) : exact_ns;
	return true;
}

static bool plan_span(struct trial_timeline *trial, struct span *span, struct slot slot)
{
	if (span_running(span))
		return plan_cued_edge(trial, span, &span->end, end_due(trial, span), slot);
	if (span->start.state != EDGE_OPEN)
		return false;

	int64_t due_ns = cues_start_due(trial, span);

	if (!span->pre_trial_only || trial->start.state == EDGE_OPEN)
		return plan_cued_edge(trial, span, &span->start, due_ns, slot);
	span->skipped = true;
	plan_edge(trial, &span->start, slot.time_ns, slot);
	return plan_edge(trial, &span->end, slot.time_ns, slot);
}

static bool plan_member(struct trial_timeline *trial, struct span *member, bool has_turn,
			int64_t due_ns, struct slot slot)
{
	if (member->start.state == EDGE_OPEN)
		return has_turn && plan_edge(trial, &member->start, due_ns, slot);
	if (member->start.state == EDGE_PLANNED && !has_turn) {
		unplan_span(member);
		return true;
	}
	if (member->end.state != EDGE_OPEN || member->naps.is_asleep != has_turn)
		return false;
	member->naps.is_asleep = !has_turn;
	return true;
}

static bool plan_turn(struct trial_timeline *trial, const struct span *leader, struct slot slot)
{
	struct rota *rota = leader->rota;
	uint32_t chosen = NO_SPAN;
	bool changed = false;

	if (leader->start.state == EDGE_OPEN)
		return false;
	trial->has_plan = true;
	rota->planned_turn = rota_turn_at(rota, slot.horizon_ns - leader->start.time_ns);
	if (span_showing(leader))
		chosen = rota->members[rota->planned_turn % (int64_t)rota->count];

	int64_t due_ns = leader->start.time_ns + rota_turn_start_ns(rota, rota->planned_turn);

	for (size_t i = 0; i < rota->count; i++)
		if (rota->members[i] != NO_SPAN)
			changed |= plan_member(trial, &trial->spans[rota->members[i]],
					       rota->members[i] == chosen, due_ns, slot);
	return changed;
}

/* Goes round until nothing more happens, so that a chain of cues acts on one refresh. */
static void plan_spans(struct trial_timeline *trial, struct slot slot)
{
	for (bool changed = true; changed;) {
		changed = false;
		for (size_t i = 0; i < trial->span_count; i++)
			changed |= plan_span(trial, &trial->spans[i], slot);
		/* Turns come last, so that a sequence that is ending calls on no one. */
		for (size_t i = 0; !changed && trial->has_rotas && i < trial->span_count; i++)
			changed = trial->spans[i].rota && plan_turn(trial, &trial->spans[i], slot);
	}
}

static void plan_trial_end(struct trial_timeline *trial, int64_t due_ns, struct slot slot)
{
	plan_edge(trial, &trial->end, due_ns, slot);
	for (size_t i = 0; i < trial->span_count; i++) {
		struct span *span = &trial->spans[i];

		if (span->start.state == EDGE_PLANNED)
			unplan_span(span);
		else if (span_running(span))
			plan_edge(trial, &span->end, due_ns, slot);
	}
}

/* When nothing else can happen, a response that came too early is better than none. */
static bool plan_early_stops(struct trial_timeline *trial, struct slot slot)
{
	bool any = false;

	for (size_t i = 0; i < trial->span_count; i++) {
		struct span *span = &trial->spans[i];

		if (span_running(span) && cues_stopped_early(trial, &span->end))
			any |= plan_edge(trial, &span->end, slot.time_ns, slot);
	}
	return any;
}

static void plan_running_trial(struct timeline *timeline, struct trial_timeline *trial,
			       struct slot slot)
{
	do {
		plan_spans(trial, slot);

		struct outlook outlook = look_ahead(trial);
		int64_t due_ns = trial_end_due(timeline, trial);

		if (due_ns <= slot.horizon_ns || !outlook.busy) {
			trial->is_cut_off =
				outlook.busy && due_ns == schedule_cut_off(timeline, trial);
			plan_trial_end(trial, earlier(due_ns, slot.time_ns), slot);
			return;
		}
		if (outlook.can_change || earlier(outlook.due_ns, due_ns) < NEVER)
			return;
	} while (plan_early_stops(trial, slot));
	trial->stuck = !cues_stopped_early(trial, &trial->end);
	plan_trial_end(trial, slot.time_ns, slot);
}

static void plan_waiting_trial(struct timeline *timeline, struct trial_timeline *trial,
			       int64_t gap_ns, struct slot slot)
{
	if (trial->pre_trial.state == EDGE_OPEN)
		plan_edge(trial, &trial->pre_trial, slot.time_ns, slot);
	if (plan_edge(trial, &trial->start, schedule_target(timeline, trial, gap_ns), slot))
		trial->on_schedule = schedule_times(timeline, trial);
	plan_spans(trial, slot);
}

static int64_t find_next_due(const struct timeline *timeline, struct trial_timeline *trial)
{
	trial->only_turns = false;
	if (trial->pre_trial.state == EDGE_OPEN)
		return AT_ONCE;

	struct outlook outlook = look_ahead(trial);

	if (trial->start.state == EDGE_OPEN)
		return earlier(earlier(outlook.due_ns, outlook.turn_ns),
			       schedule_target(timeline, trial, timeline->gap_ns));

	int64_t due_ns = earlier(outlook.due_ns, trial_end_due(timeline, trial));

	if (!outlook.busy || (due_ns == NEVER && !outlook.can_change))
		return AT_ONCE;
	trial->only_turns = due_ns == NEVER;
	return earlier(due_ns, outlook.turn_ns);
}

int64_t timeline_next_due(struct timeline *timeline)
{
	struct trial_timeline *trial = timeline->current;

	unplan(trial);
	unplan(timeline->next);
	if (!trial)
		return NEVER;
	if (!trial->quiet_known)
		trial->quiet_until_ns = find_next_due(timeline, trial);
	trial->quiet_known = true;
	return trial->quiet_until_ns;
}

bool timeline_awaits_input(struct timeline *timeline)
{
	timeline_next_due(timeline);
	return timeline->current && timeline->current->only_turns;
}

void timeline_plan(struct timeline *timeline, int64_t refresh_ns)
{
	struct slot slot = { refresh_ns, refresh_ns + reach_ns(timeline) };
	struct trial_timeline *trial = timeline->current;

	if (timeline_next_due(timeline) > slot.horizon_ns || !trial)
		return;
	if (trial->start.state == EDGE_OPEN) {
		plan_waiting_trial(timeline, trial,
				   timeline->has_gap ? timeline->gap_ns : refresh_ns, slot);
		return;
	}
	plan_running_trial(timeline, trial, slot);
	if (trial->end.state == EDGE_PLANNED && timeline->next)
		plan_waiting_trial(timeline, timeline->next, refresh_ns, slot);
}

void timeline_add(struct timeline *timeline, struct trial_timeline *trial)
{
	for (size_t i = 0; i < trial->span_count; i++)
		trial->longest_buffer_ns =
			later(trial->longest_buffer_ns, later(trial->spans[i].start.buffer_ns,
							      trial->spans[i].end.buffer_ns));
	if (timeline->current)
		timeline->next = trial;
	else
		timeline->current = trial;
}

void timeline_withdraw_waiting(struct timeline *timeline)
{
	timeline_next_due(timeline);
	timeline->next = NULL;
	if (timeline->current && timeline->current->start.state != EDGE_DONE)
		timeline->current = NULL;
}

struct trial_timeline *timeline_showing(const struct timeline *timeline)
{
	struct trial_timeline *trial = timeline->current;

	return trial && trial->end.state == EDGE_PLANNED ? timeline->next : trial;
}

/* The flip being reported. */
struct shown {
	const struct timeline *timeline;
	int64_t time_ns, missed;
};

static int64_t refreshes_late(const struct edge *edge, struct shown shown)
{
	double overdue_ns = (double)(shown.time_ns + reach_ns(shown.timeline) - edge->due_ns);

	return earlier(later((int64_t)(overdue_ns / shown.timeline->period_ns), 0), shown.missed);
}

static bool commit_edge(struct edge *edge, int64_t frame, struct shown shown)
{
	if (edge->state != EDGE_PLANNED)
		return false;
	edge->state = EDGE_DONE;
	edge->frame = frame;
	if (edge->is_off_grid)
		return true;
	edge->time_ns = shown.time_ns;
	edge->late_ns = llround((double)refreshes_late(edge, shown) * shown.timeline->period_ns);
	return true;
}

/* The frame was shown as planned, so the response is as late as one that is read after the flip. */
static void settle_overtaken_defaults(struct trial_timeline *trial)
{
	for (size_t i = 0; i < trial->span_count; i++) {
		struct span *span = &trial->spans[i];

		if (span->default_overtaken && cues_acted_on_default(trial, i)) {
			span->default_stands = true;
			cues_withdraw(trial, i);
		}
		span->default_overtaken = false;
	}
}

static void commit(struct timeline *timeline, struct trial_timeline *trial, struct shown shown)
{
	int64_t frames_before = trial->frames;

	if (trial->start.state != EDGE_OPEN && trial->end.state == EDGE_OPEN)
		trial->frames++;
	if (!trial->has_plan)
		return;
	trial->has_plan = false;
	trial->quiet_known = false;
	if (commit_edge(&trial->pre_trial, 0, shown) && !timeline->has_gap) {
		timeline->has_gap = true;
		timeline->gap_ns = shown.time_ns;
	}
	if (commit_edge(&trial->start, 1, shown))
		schedule_trial_started(timeline, trial);
	for (size_t i = 0; i < trial->span_count; i++) {
		struct span *span = &trial->spans[i];

		commit_edge(&span->start, trial->frames, shown);
		if (span->end.state == EDGE_OPEN)
			naps_commit(&span->naps, shown.time_ns);
		if (span->rota)
			rota_commit(span, shown.missed > 0);
		if (commit_edge(&span->end, frames_before, shown) && span->syncs && span->inputs)
			schedule_sync(timeline, trial, span);
	}
	commit_edge(&trial->end, frames_before, shown);
	settle_overtaken_defaults(trial);
}

struct trial_timeline *timeline_flipped(struct timeline *timeline, int64_t time_ns, int64_t missed)
{
	struct shown shown = { timeline, time_ns, missed };
	struct trial_timeline *trial = timeline->current;

	if (!trial)
		return NULL;
	if (trial->start.state == EDGE_DONE)
		trial->missed += missed;
	else if (trial->start.state == EDGE_PLANNED)
		trial->missed += refreshes_late(&trial->start, shown);
	commit(timeline, trial, shown);
	if (trial->end.state != EDGE_DONE)
		return NULL;
	timeline->gap_ns = time_ns;
	timeline->current = timeline->next;
	timeline->next = NULL;
	if (timeline->current)
		commit(timeline, timeline->current, shown);
	return trial;
}

void timeline_take_as_started(struct span *span, int64_t time_ns)
{
	span->start.state = EDGE_DONE;
	span->start.time_ns = span->start.due_ns = time_ns;
}

void timeline_move_start(struct trial_timeline *trial, struct span *span, int64_t time_ns)
{
	span->start.time_ns = time_ns;
	trial->quiet_known = false;
}

void timeline_stop_at(struct trial_timeline *trial, int64_t after_ns)
{
	trial->end.cues[0].delay_ns = after_ns;
	trial->quiet_known = false;
}

void timeline_end_span(struct trial_timeline *trial, struct span *span, int64_t after_ns)
{
	span->has_length = true;
	span->length_ns = after_ns;
	trial->quiet_known = false;
}

const struct span *timeline_undecided(const struct timeline *timeline)
{
	const struct trial_timeline *trial = timeline->current;

	for (size_t i = 0; trial && i < trial->span_count; i++)
		if (trial->spans[i].may_end && span_running(&trial->spans[i]))
			return &trial->spans[i];
	return NULL;
}

bool span_takes(const struct span *span, int64_t time_ns)
{
	return span->listens && !span_full(span) && span->start.state == EDGE_DONE &&
	       time_ns >= span->start.time_ns && naps_awake_at(&span->naps, time_ns) &&
	       (span->end.state != EDGE_DONE || time_ns < span->end.time_ns);
}

void timeline_input(struct timeline *timeline, struct trial_timeline *trial, size_t source,
		    int64_t time_ns)
{
	struct span *span = &trial->spans[source];

	/* Feedback for the real response must not be drawn over feedback for having none. */
	if (span->end.state == EDGE_DONE && span_defaulted(span))
		span->default_stands = cues_acted_on_default(trial, source);
	span->default_overtaken |= trial->has_plan && span_defaulted(span) && !span->default_stands;
	span->last_input_ns = span->inputs ? later(span->last_input_ns, time_ns) : time_ns;
	span->inputs++;
	if (span->syncs)
		schedule_sync(timeline, trial, span);
	if (!span->default_stands && trial->end.state != EDGE_DONE)
		cues_offer(trial, source, time_ns);
	if (timeline->current)
		timeline->current->quiet_known = false;
}

bool timeline_listening(const struct timeline *timeline)
{
	const struct trial_timeline *trial = timeline->current;

	for (size_t i = 0; trial && i < trial->span_count; i++)
		if (trial->spans[i].listens && trial->spans[i].start.state == EDGE_DONE &&
		    trial->spans[i].end.state != EDGE_DONE)
			return true;
	return false;
}

static int64_t planned_buffer_ns(const struct trial_timeline *trial)
{
	int64_t buffer_ns = 0;

	for (size_t i = 0; trial && i < trial->span_count; i++) {
		const struct span *span = &trial->spans[i];

		if (span->start.state == EDGE_PLANNED)
			buffer_ns = later(buffer_ns, span->start.buffer_ns);
		if (span->end.state == EDGE_PLANNED)
			buffer_ns = later(buffer_ns, span->end.buffer_ns);
	}
	return buffer_ns;
}

int64_t timeline_buffered_refresh(struct timeline *timeline, int64_t refresh_ns)
{
	int64_t wait_ns = timeline_next_due(timeline) - reach_ns(timeline) - refresh_ns;
	const struct trial_timeline *current = timeline->current, *next = timeline->next;

	if (wait_ns <= 0 || !current)
		return refresh_ns;

	int64_t buffer_ns = later(current->longest_buffer_ns, next ? next->longest_buffer_ns : 0);

	if (wait_ns > buffer_ns + (int64_t)timeline->period_ns || buffer_ns == 0)
		return refresh_ns;

	/* A buffer is rounded up to whole refreshes. */
	double periods = ceil((double)wait_ns / timeline->period_ns);
	int64_t ahead_ns = refresh_ns + llround(periods * timeline->period_ns);

	timeline_plan(timeline, ahead_ns);
	buffer_ns = later(planned_buffer_ns(current), planned_buffer_ns(next));
	timeline_next_due(timeline);
	return (double)(buffer_ns - timeline->tie_ns) > (periods - 1) * timeline->period_ns
		       ? ahead_ns
		       : refresh_ns;
}

int64_t timeline_start_due(const struct timeline *timeline)
{
	const struct trial_timeline *trial = timeline->current;

	if (!trial || trial->pre_trial.state != EDGE_DONE)
		return NEVER;
	return trial->start.state == EDGE_DONE ? trial->target_ns
					       : schedule_target(timeline, trial, timeline->gap_ns);
}
