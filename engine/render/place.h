/* From a canvas's coordinates to scene items. Private to engine/render; for the frame thread. */
#pragma once

#include <glib.h>

#include "engine/render/scene_item.h"

static inline float to_px(double length)
{
	return (float)CLAMP(length, -FAR_PX, FAR_PX);
}

/* The cosine and sine. Exact at quarter turns, where sin and cos are not. */
struct vec2 axis_of(double degrees);

static inline struct vec2 turned(struct vec2 point, struct vec2 turn)
{
	return (struct vec2){ point.x * turn.x - point.y * turn.y,
			      point.x * turn.y + point.y * turn.x };
}

/* Where a point of the canvas is on the screen. `turn` is the axis of the canvas's rotation. */
static inline struct vec2 canvas_point(const struct canvas *canvas, struct vec2 turn,
				       struct vec2 point)
{
	point = turned((struct vec2){ point.x, canvas->is_mirrored ? -point.y : point.y }, turn);
	return (struct vec2){ canvas->position.x + point.x, canvas->position.y + point.y };
}

/* Sets the item's rectangle and its bounds, in the screen's coordinates. */
void place_rectangle(struct scene_item *item, struct vec2 center, struct vec2 axis,
		     struct vec2 half_size);

/* A new item, `rotation` degrees from the canvas. NULL if there is nothing to see, or no room. */
struct scene_item *place(const struct canvas *canvas, enum item_kind kind, struct vec2 center,
			 struct vec2 size, double rotation);

/* One more ITEM_DATA for the last item that was placed. NULL if there is no room. */
struct scene_item *place_data(struct scene *scene, struct scene_item *owner);

/* With the canvas's alpha. */
void premultiply(float out[4], const struct canvas *canvas, struct color color);

struct extent extent_join(struct extent a, struct extent b);
struct extent extent_of(const struct scene_item *items, size_t count);

/* Makes item number `owner` own all after it. If there are none, it is taken out: false. */
bool place_close(struct scene *scene, size_t owner);
