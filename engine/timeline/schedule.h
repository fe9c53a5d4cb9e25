/*
 * When trials start, and when a scanner's schedule cuts them off. For timeline.c.
 *
 *   SYNC_NONE      trials follow one another, each after its pre-trial interval
 *   SYNC_FRESH     a sync has come: the next trial with t_sync starts `first` after it
 *   SYNC_FOLLOWED  the next starts `increment` after the last one's target, so no error builds up
 *
 * A sync leads from any state to SYNC_FRESH, and a trial without t_sync to SYNC_NONE.
 */
#pragma once

#include "engine/timeline/timeline.h"

/* The time that `trial` aims to start at, if its pre-trial interval began at `gap_ns`. */
int64_t schedule_target(const struct timeline *timeline, const struct trial_timeline *trial,
			int64_t gap_ns);

/* When the running trial must end for the next to start on time, or NEVER. */
int64_t schedule_cut_off(const struct timeline *timeline, const struct trial_timeline *trial);

void schedule_trial_started(struct timeline *timeline, struct trial_timeline *trial);

/* A span that syncs has had a trigger, or has ended. */
void schedule_sync(struct timeline *timeline, struct trial_timeline *trial,
		   const struct span *span);

/* Is the trial's target a time from a sync? */
bool schedule_times(const struct timeline *timeline, const struct trial_timeline *trial);
