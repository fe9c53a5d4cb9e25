/*
 * A sound file's samples, from its start, as floats at its own rate. Private to engine/media; for
 * one thread at a time. Errors do not name the file.
 */
#pragma once

#include <mpg123.h>
#include <sndfile.h>

#include "engine/media/sound_file.h"

#define FRAMES_UNKNOWN (-1)

struct sound_decoder {
	struct sound_header header; /* its `frames` may be FRAMES_UNKNOWN */

	SNDFILE *file;
	mpg123_handle *mp3; /* reads in place of `file`, if it is set */
	const char *failure;
	bool overlooks_damage; /* in edition 1 some got past, and such a run must still resume */
};

/* Refuses a file whose framing shows that it is cut short. Close it also after a failure. */
bool sound_decoder_open(struct sound_decoder *decoder, const char *path, enum edition edition,
			struct error *error);
void sound_decoder_close(struct sound_decoder *decoder);

/* Returns how many frames it read, which is fewer than `count` only at the end or on failure. */
int64_t sound_decoder_read(struct sound_decoder *decoder, float *values, int64_t count);

/* False if a read has failed. */
bool sound_decoder_is_well(const struct sound_decoder *decoder, struct error *error);
