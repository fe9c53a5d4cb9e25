/* Which loudspeaker each channel of a file, or each output of a card, is for. Pure. */
#pragma once

#include <stdbool.h>

#define SOUND_MOST_CHANNELS 32

enum loudspeaker {
	LOUDSPEAKER_UNKNOWN,
	FRONT_LEFT,
	FRONT_RIGHT,
	FRONT_CENTER,
	SUBWOOFER,
	REAR_LEFT,
	REAR_RIGHT,
	FRONT_LEFT_OF_CENTER,
	FRONT_RIGHT_OF_CENTER,
	REAR_CENTER,
	SIDE_LEFT,
	SIDE_RIGHT,
	LOUDSPEAKER_OTHER, /* known, but none of these */
};

struct channel_map {
	unsigned char of[SOUND_MOST_CHANNELS]; /* enum loudspeaker */
};

/* ALSA's usual order, for a card that does not tell its own and for a simulated one. */
struct channel_map channel_map_standard(void);
bool channel_map_is_standard(const struct channel_map *map, int channels);

static inline bool channel_map_is_known(const struct channel_map *map)
{
	return map->of[0] != LOUDSPEAKER_UNKNOWN;
}

/*
 * Finds the output, from 0, for each of a file's channels. A side loudspeaker stands in for a rear
 * one, and the other way round. False if some channel has no output of its own.
 */
bool channel_map_route(const struct channel_map *file, int channels, const struct channel_map *card,
		       int outputs, int *output_of);

/* As ALSA abbreviates it, such as "FL". */
const char *loudspeaker_name(enum loudspeaker loudspeaker);
