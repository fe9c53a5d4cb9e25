/* What `sound` and `beep` share: their settings, and the making of their samples. */
#pragma once

#include "engine/element.h"

/* The peak of a tone or of noise at volume 1. */
#define SOUND_AMPLITUDE 0.75

enum sound_noise {
	NOISE_WHITE,
	NOISE_PINK
};

struct sound {
	struct file_name file;
	struct value data;
	double data_rate_hz, frequency_hz;
	int noise;
	struct list times, outputs; /* of double */
	double loops, break_s, phase_s, speed, volume, ramp_s;

	/* Made by `load`. A pass is played, and then silence to the end of its cycle. */
	struct sound_source source;
	enum {
		SOUND_SAMPLES,
		SOUND_TONE,
		SOUND_NOISE
	} kind;
	const float *values; /* of the pass */
	int64_t pass_frames, cycle_frames, shift_frames;
	double cycles_per_frame,
		shift_cycles; /* the latter is what `shift_frames` leaves of phase */
	struct rng stream;
	struct sound_header header; /* of the file or the data */
	struct samples samples;	    /* all of it */

	/* If it is resampled as it plays: see sound_loop.c. The pass is then at its own rate. */
	const float *kernel;
	double first_place, step; /* in frames of the pass */
};

/* Sets its `header`, and then its `samples`, from its file or its data. */
bool sound_measure(struct sound *sound, struct setup *setup, struct error *error);
bool sound_decode(struct sound *sound, int rate_hz, struct setup *setup, struct error *error);

/* Warns of what will not sound as its script reads. */
void sound_check(const void *self, struct setup *setup);

const float *sound_loop_kernel(struct setup *setup);
void sound_loop_write(const struct sound *sound, int64_t at, float *frame);

/* Its source's `read`. */
bool sound_read(void *context, int64_t at, float *samples, size_t count, bool may_wait);
