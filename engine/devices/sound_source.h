/* Something for the mixer to play. Its owner keeps it until the mixer has let go of it. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "engine/devices/channel_map.h"

#define SOUND_ENDLESS INT64_MAX

struct sound_source {
	int channels;	/* at the device's rate; one goes to every output, and more in order */
	int64_t frames; /* or SOUND_ENDLESS */

	/*
	 * Writes `count` interleaved frames from frame `at`, which never falls from call to call
	 * but may jump ahead. It runs on the sound thread, where it must not allocate, lock or
	 * wait, unless `may_wait` says that the run is simulated. If it does not have the frames
	 * yet, it writes silence and returns false, which is recorded.
	 */
	bool (*read)(void *context, int64_t at, float *samples, size_t count, bool may_wait);
	void *context;

	/* No sample is larger. If this is set, `read` is quick, and takes any `at` in any order. */
	float peak;

	const double *volume; /* the frame thread reads this gain before each frame; NULL is 1 */
	const float *routing; /* for each of its channels, a gain for each output; or NULL */
	int64_t ramp_frames;  /* of a raised cosine, at its start and at its end */
};

/* The gain this many frames inside an edge. */
static inline float sound_rise(int64_t frames, int64_t ramp_frames)
{
	return frames < ramp_frames
		       ? (float)(0.5 - 0.5 * cos(M_PI * (double)frames / (double)ramp_frames))
		       : 1;
}
