/* What a trial's cues say, before it runs, of when its elements start and end. */
#pragma once

#include "engine/base/arena.h"
#include "engine/timeline/timeline.h"

struct cue_times;

/* No response or trigger is taken to come sooner than `reaction_ns` after its handler's start. */
struct cue_times *cue_times_new(const struct trial_timeline *trial, int64_t reaction_ns,
				struct arena *arena);

/* From the trial's start, and negative before it. NEVER if nothing can start it. */
int64_t cue_times_earliest_start(struct cue_times *times, const struct span *span);

/* True unless the cues rule out that both show at once. */
bool cue_times_may_overlap(struct cue_times *times, const struct span *a, const struct span *b);

/* True if the cues make sure that `outer` shows whenever `inner` does. */
bool cue_times_encloses(struct cue_times *times, const struct span *outer,
			const struct span *inner);
