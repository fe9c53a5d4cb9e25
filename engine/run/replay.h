/*
 * Draws again what a run showed. The record says which elements showed on each flip and for which
 * refresh they were composed, and everything else follows from the bundle and the seed.
 */
#pragma once

#include <stdatomic.h>

#include "engine/record/playback.h"
#include "engine/run/snapshots.h"

struct replay {
	const struct design *design;	   /* freshly loaded, for the run's screen */
	const struct recorded_call *calls; /* the run's, as this design numbers its functions */
	size_t call_count;

	/* From this trial on, which may be NEVER, a mended script ran. The call loads that. */
	int64_t next_text_trial;
	bool (*load_next_text)(struct replay *replay, struct error *error);

	struct media *media;
	struct renderer *renderer; /* on a simulated display of this thread */
	struct playback *playback;
	const char *folder;
	GArray *snapshots; /* of struct snapshot; may be NULL */
	const char *video; /* may be NULL */
	const atomic_bool *interrupted;
	atomic_uint *heartbeat; /* may be NULL */
};

/* Takes the snapshots, writes the video, and writes the recordings that the run's folder lacks. */
bool replay_run(struct replay *replay, struct error *error);
