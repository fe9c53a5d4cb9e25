/*
 * What an element can add to a scene. Lengths are in px, and points are relative to the canvas,
 * whose position, rotation and alpha are applied here. What is drawn later lies on top.
 * For the frame thread: nothing here allocates or calls GL.
 */
#pragma once

#include "engine/render/scene.h"

struct texture;

/* Antialiased. The border grows inward and lies over the fill; the two fade as one. */
struct shape {
	struct vec2 center, size;
	struct color fill, border;
	double border_px;
};

/* Each of these takes one item of the scene. */
void draw_rectangle(const struct canvas *canvas, const struct shape *shape);
void draw_ellipse(const struct canvas *canvas, const struct shape *shape);

/* Not antialiased: it covers the pixels whose centres are inside, and bars are at least 1 px. */
void draw_cross(const struct canvas *canvas, double length_px, double width_px, struct color color);

/* Covers the screen, wherever the canvas is. */
void draw_backdrop(const struct canvas *canvas, struct color color);

/*
 * At the texture's own size and at a multiple of 90 degrees, a sprite moves to the nearest whole
 * pixel and its texels are copied. Otherwise it is filtered and its edges are antialiased.
 */
struct sprite {
	const struct texture *texture;
	struct vec2 center, size;
	double rotation;   /* about its own centre */
	struct color tint; /* multiplies the texels */
};

void draw_sprite(const struct canvas *canvas, const struct sprite *sprite);

/*
 * Makes several items fade as one, so that the lower do not show through the upper.
 * Draw them on the group's canvas. Groups do not nest.
 */
struct group {
	struct canvas canvas;
	double alpha;
	size_t first_item;
};

struct group draw_group_begin(const struct canvas *canvas, size_t item_count);
void draw_group_end(const struct group *group);

/* How many of the scene's items a group of `item_count` may take. */
size_t draw_group_items(size_t item_count);
