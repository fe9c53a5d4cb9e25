#include "engine/design/pointing.h"

#include <linux/input-event-codes.h>
#include <math.h>

#include "engine/devices/keys.h"

#define RECORDED_PARTS_OF_DEG 1e4

static const enum input_kind presses[] = { INPUT_KEY_DOWN, INPUT_MOUSE_DOWN, INPUT_BUTTON_DOWN,
					   INPUT_CEDRUS_DOWN };
static const enum input_kind releases[] = { INPUT_KEY_UP, INPUT_MOUSE_UP, INPUT_BUTTON_UP,
					    INPUT_CEDRUS_UP };

struct vec2 pointing_reach(const struct screen *screen)
{
	return (struct vec2){ eye_width(screen->output.stereo, screen->width_px) / 2.0,
			      screen->height_px / 2.0 };
}

static struct vec2 signed_size(const struct screen *screen)
{
	struct vec2 reach = pointing_reach(screen);

	return (struct vec2){ reach.x * (screen->output.flip_horz ? -2 : 2),
			      reach.y * (screen->output.flip_vert ? -2 : 2) };
}

struct vec2 pointing_place(const struct screen *screen, const struct input_event *event)
{
	struct vec2 size = signed_size(screen);

	return (struct vec2){ (event->x - 0.5) * size.x, (event->y - 0.5) * size.y };
}

struct input_event pointing_at(const struct screen *screen, struct vec2 point)
{
	struct vec2 size = signed_size(screen);

	return (struct input_event){ .kind = INPUT_POINTER_TO,
				     .x = (float)CLAMP(point.x / size.x + 0.5, 0, 1),
				     .y = (float)CLAMP(point.y / size.y + 0.5, 0, 1) };
}

struct value pointing_record(const struct screen *screen, double distance_px)
{
	return value_number(round(units_px_to_deg(screen, distance_px) * RECORDED_PARTS_OF_DEG) /
			    RECORDED_PARTS_OF_DEG);
}

struct input_event typing_press(gunichar character)
{
	struct input_event event = { .kind = INPUT_KEY_DOWN, .key = KEY_ENTER };

	if (character == '\n')
		return event;
	g_unichar_to_utf8(character, event.text);
	event.key = KEY_UNKNOWN;
	return event;
}

uint16_t typing_key(const struct key_map *keys, enum edition edition, const char *text)
{
	if (edition != EDITION_1)
		return key_map_find(keys, text);
	/* In edition 1, the simulated keyboard is a US one, with Shift for letters alone. */
	for (uint16_t key = KEY_1; key <= KEY_SPACE; key++)
		if (g_ascii_strcasecmp(key_us_character(key), text) == 0)
			return key;
	return KEY_UNKNOWN;
}

/* -1 if it is not there. */
static int place_in(const enum input_kind *kinds, enum input_kind kind)
{
	for (int i = 0; i < (int)G_N_ELEMENTS(presses); i++)
		if (kinds[i] == kind)
			return i;
	return -1;
}

bool input_is_press(enum input_kind kind)
{
	return place_in(presses, kind) >= 0;
}

bool input_is_release(enum input_kind kind)
{
	return place_in(releases, kind) >= 0;
}

struct input_event input_opposite(const struct input_event *event)
{
	int press = place_in(presses, event->kind), release = place_in(releases, event->kind);
	struct input_event opposite = *event;

	opposite.kind = press >= 0     ? releases[press]
			: release >= 0 ? presses[release]
				       : event->kind;
	opposite.text[0] = '\0';
	return opposite;
}
