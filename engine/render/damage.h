/* Which pixels of each back buffer differ from the newest scene. Private to engine/render. */
#pragma once

#include "engine/render/area.h"

#define DAMAGE_MOST_BUFFERS 8

struct damage {
	struct area area;
	bool is_in_place; /* only what fills the rectangles of opaque items has changed */
};

struct damage_log {
	struct scene *newest;
	bool has_newest;
	struct damage buffers[DAMAGE_MOST_BUFFERS];
};

/*
 * Notes that `scene` is to be drawn in an eye's picture of this size, and returns what must be
 * drawn for that in back buffer number `buffer`. A number out of range stands for any buffer.
 */
struct damage damage_take(struct damage_log *log, const struct scene *scene, int buffer,
			  int width_px, int height_px);
