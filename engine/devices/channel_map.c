#include "engine/devices/channel_map.h"

#include <string.h>

struct channel_map channel_map_standard(void)
{
	return (struct channel_map){ { FRONT_LEFT, FRONT_RIGHT, REAR_LEFT, REAR_RIGHT, FRONT_CENTER,
				       SUBWOOFER, SIDE_LEFT, SIDE_RIGHT } };
}

bool channel_map_is_standard(const struct channel_map *map, int channels)
{
	struct channel_map standard = channel_map_standard();

	return memcmp(map->of, standard.of, (size_t)channels) == 0;
}

/* -1 if the first `count` channels have no such loudspeaker. */
static int find(const struct channel_map *map, int count, enum loudspeaker wanted)
{
	const unsigned char *found = memchr(map->of, (int)wanted, (size_t)count);

	return found && wanted != LOUDSPEAKER_UNKNOWN && wanted != LOUDSPEAKER_OTHER
		       ? (int)(found - map->of)
		       : -1;
}

bool channel_map_route(const struct channel_map *file, int channels, const struct channel_map *card,
		       int outputs, int *output_of)
{
	static const enum loudspeaker stand_ins[LOUDSPEAKER_OTHER + 1] = {
		[REAR_LEFT] = SIDE_LEFT,
		[REAR_RIGHT] = SIDE_RIGHT,
		[SIDE_LEFT] = REAR_LEFT,
		[SIDE_RIGHT] = REAR_RIGHT,
	};

	for (int c = 0; c < channels; c++) {
		enum loudspeaker stand_in = stand_ins[file->of[c]];

		output_of[c] = find(card, outputs, file->of[c]);
		if (output_of[c] < 0 && find(file, channels, stand_in) < 0)
			output_of[c] = find(card, outputs, stand_in);
		if (output_of[c] < 0)
			return false;
	}
	return true;
}

const char *loudspeaker_name(enum loudspeaker loudspeaker)
{
	static const char *const names[] = { "unknown", "FL",  "FR", "FC", "LFE", "RL",	  "RR",
					     "FLC",	"FRC", "RC", "SL", "SR",  "other" };

	return names[loudspeaker];
}
