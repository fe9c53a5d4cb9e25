/*
 * Between input events and what a bundle speaks of: points of the picture, and typed characters.
 * Points are in px from the centre of one eye's picture. Nothing here allocates.
 */
#pragma once

#include "engine/base/edition.h"
#include "engine/base/geometry.h"
#include "engine/design/units.h"
#include "engine/devices/key_map.h"

/* Half the width and height of the picture. */
struct vec2 pointing_reach(const struct screen *screen);

/* Where an INPUT_POINTER_TO points, which on a mirrored screen is not where it is on the glass. */
struct vec2 pointing_place(const struct screen *screen, const struct input_event *event);
struct input_event pointing_at(const struct screen *screen, struct vec2 point);

/* In deg, as a record: the digits that an event's floats do not have are left out. */
struct value pointing_record(const struct screen *screen, double distance_px);

/* The press that types this character. Its key is KEY_UNKNOWN, for typing_key to find. */
struct input_event typing_press(gunichar character);
uint16_t typing_key(const struct key_map *keys, enum edition edition, const char *text);

/* Is it from a mouse or a touch screen? */
static inline bool input_is_pointing(enum input_kind kind)
{
	return kind >= INPUT_POINTER_BY && kind <= INPUT_SCROLL;
}

/* Is it the press of a key or a button, or the release of one? */
bool input_is_press(enum input_kind kind);
bool input_is_release(enum input_kind kind);

/* The release that goes with a press, or the press that goes with a release. */
struct input_event input_opposite(const struct input_event *event);
