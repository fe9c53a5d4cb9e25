/* Sound files to samples and back. These calls block. */
#pragma once

#include <glib.h>

#include "engine/base/arena.h"
#include "engine/base/edition.h"
#include "engine/devices/channel_map.h"

struct sound_header {
	int64_t frames;
	int channels, rate_hz;
	struct channel_map map;
	bool has_more_streams; /* than the first, which is the one that is read */
};

struct samples {
	const float *values; /* interleaved */
	int64_t frames;
	int channels, rate_hz;
	float peak;
	double lost_power; /* the share that lay above half of `rate_hz` before it was resampled */
};

/*
 * Quick, unless the file does not state its length. Then it is decoded, and `frames` is exact only
 * up to `most_channel_s`, its seconds times its channels. Errors do not name the file.
 */
bool sound_file_measure(const char *path, enum edition edition, double most_channel_s,
			struct sound_header *header, struct error *error);

/* How many frames it has once it is resampled. */
int64_t sound_frames_at(const struct sound_header *header, int rate_hz);

/* Reads a file that has been measured, at `rate_hz`. It needs no memory but that of the result. */
bool sound_file_read(const char *path, enum edition edition, const struct sound_header *header,
		     int rate_hz, struct samples *samples, struct arena *arena,
		     struct error *error);

/* The same for values in memory. */
bool samples_convert(const float *values, const struct sound_header *header, int rate_hz,
		     struct samples *samples, struct arena *arena, struct error *error);

struct sound_coding {
	const char *extension;
	int bits; /* of wav, flac and aiff; 32 and 64 are floating point */
	int rate_hz, channels;
};

/* The bytes of a file, or NULL if there can be no such file. */
GBytes *sound_file_encode(const struct sound_coding *coding, const float *values, int64_t frames,
			  struct error *error);
