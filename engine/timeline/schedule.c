#include "engine/timeline/schedule.h"

#include "engine/timeline/cues.h"

static int64_t scheduled(const struct timeline *timeline, const struct sync_start *start)
{
	if (!start->set || timeline->sync.state == SYNC_NONE)
		return NEVER;
	return timeline->sync.time_ns +
	       (timeline->sync.state == SYNC_FRESH ? start->first_ns : start->increment_ns);
}

int64_t schedule_target(const struct timeline *timeline, const struct trial_timeline *trial,
			int64_t gap_ns)
{
	int64_t target_ns = scheduled(timeline, &trial->sync);

	return target_ns < NEVER ? target_ns : gap_ns + trial->pre_trial_ns;
}

bool schedule_times(const struct timeline *timeline, const struct trial_timeline *trial)
{
	return scheduled(timeline, &trial->sync) < NEVER;
}

int64_t schedule_cut_off(const struct timeline *timeline, const struct trial_timeline *trial)
{
	int64_t next_ns = scheduled(timeline, &trial->next_sync);

	if (timeline->sync.counting && cues_closing_sync(trial) == NEVER)
		return NEVER;
	if (next_ns < NEVER)
		return next_ns - trial->next_pre_trial_ns;
	/* The last of a series ends as if one like it came next. */
	if (trial->on_schedule)
		return trial->target_ns + trial->sync.increment_ns - trial->pre_trial_ns;
	return NEVER;
}

void schedule_trial_started(struct timeline *timeline, struct trial_timeline *trial)
{
	/* The plan's target, as a trigger that was read since then did not time this start. */
	trial->target_ns =
		trial->on_schedule ? trial->start.due_ns : timeline->gap_ns + trial->pre_trial_ns;
	trial->interval_ns = trial->start.time_ns - timeline->gap_ns;
	timeline->sync.state = trial->on_schedule ? SYNC_FOLLOWED : SYNC_NONE;
	timeline->sync.time_ns = trial->target_ns;
	timeline->sync.counting = false;
	timeline->sync.last_start_ns = trial->start.time_ns;

	int64_t left_ns = trial->target_ns - trial->pre_trial.time_ns;

	/* Ready for the refresh nearest its target is ready in time. */
	if (left_ns < 0 && (double)(-left_ns + timeline->tie_ns) < timeline->period_ns / 2)
		left_ns = 0;
	trial->headroom_ns = left_ns < trial->pre_trial_ns ? left_ns : trial->pre_trial_ns;
}

void schedule_sync(struct timeline *timeline, struct trial_timeline *trial, const struct span *span)
{
	bool counting = span->inputs < span->max_inputs && span->end.state != EDGE_DONE;

	/* The last trigger of a handler that ended short of its count may be read after that end.
	 */
	if (!counting && (!trial->synced || (trial->sync_span == span && span->max_inputs))) {
		trial->synced = true;
		trial->sync_span = span;
		trial->sync_ns = span->last_input_ns;
	}
	/* A trigger that is read after the next trial has started is too late to time it. */
	if (trial->start.state == EDGE_DONE &&
	    trial->start.time_ns < timeline->sync.last_start_ns) {
		trial->sync_was_late = true;
		return;
	}
	if (timeline->sync.state != SYNC_FRESH || span->last_input_ns > timeline->sync.time_ns)
		timeline->sync.time_ns = span->last_input_ns;
	timeline->sync.state = SYNC_FRESH;
	timeline->sync.counting = counting;
}
