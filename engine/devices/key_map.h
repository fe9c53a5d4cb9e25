/*
 * What each key types in the rig's layout, as a plain table, for the simulated participant and for
 * advice. It never changes, so any thread may read it, and reading does not allocate.
 */
#pragma once

#include "engine/devices/input.h"

enum key_level {
	KEY_LEVEL_PLAIN,
	KEY_LEVEL_SHIFT,
	KEY_LEVEL_ALT_GR,
	KEY_LEVEL_BOTH,
	KEY_LEVEL_COUNT,
};

struct key_map;

/* Free it with g_free. A layout that does not exist gives the US one: see input_check_layout. */
struct key_map *key_map_new(const struct rig *rig);

/* "" if it types nothing by itself, as a dead key does. */
const char *key_map_text(const struct key_map *map, uint16_t key, enum key_level level);

/* The key that types `text`, with the fewest modifiers and off the keypad; or KEY_UNKNOWN. */
uint16_t key_map_find(const struct key_map *map, const char *text);
