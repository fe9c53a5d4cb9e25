/* Reads back what a run's finished trials showed. It changes nothing. For one thread. */
#pragma once

#include "engine/record/record.h"

struct playback;

struct played_flip {
	struct recorded_flip flip;
	int64_t until_ns; /* when the next picture took its place */
};

/* A time for which an element showed. One in a sequence has several. */
struct spell {
	size_t element;
	int64_t from_ns, to_ns;
};

struct playback *playback_open(const char *folder, struct error *error);
void playback_close(struct playback *playback); /* takes NULL */

/* These live as long as the playback. */
const struct run_header *playback_header(const struct playback *playback);
const struct recorded_call *playback_calls(const struct playback *playback, size_t *count);
struct run_progress playback_progress(const struct playback *playback);

/* Do all its segments have the header's screen? */
bool playback_has_one_screen(struct playback *playback);

/* The flips of the trials that finished, in order, and then those that ended a complete run. */
bool playback_next_flip(struct playback *playback, struct played_flip *flip);

int64_t playback_trial_start_ns(struct playback *playback, int64_t trial);

/* Of struct spell, by element and time. Their times are good to 1 us. */
GArray *playback_spells(struct playback *playback, int64_t trial);

/* The places, as size_t, of the elements that this flip showed of the trial before it. */
GArray *playback_bridged(struct playback *playback, int64_t time_ns);

int64_t playback_trial_end_ns(struct playback *playback, int64_t trial);

/* A trial's preTrialHeadroom, or NEVER if it does not follow a trial of its own segment. */
int64_t playback_headroom_ns(struct playback *playback, int64_t trial);

bool playback_has_step(struct playback *playback, int64_t trial, const char *kind);
const struct recorded_step *playback_steps(struct playback *playback, int64_t trial,
					   struct arena *arena, size_t *count);

/* False if anything could not be read since the last check. */
bool playback_check(struct playback *playback, struct error *error);
