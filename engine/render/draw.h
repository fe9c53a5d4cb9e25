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
 * For a type with a shader of its own, once it has drawn something for that to paint: the numbers
 * of its uniforms, in their order. It takes SHADER_NUMBER_ITEMS items.
 */
void draw_shader_numbers(const struct canvas *canvas, const float *numbers, size_t count);

/*
 * Makes several items fade or add as one, so that the lower do not show through the upper.
 * Draw them on the group's canvas. Groups do not nest.
 */
struct group {
	struct canvas canvas;
	double alpha;
	size_t first_item;
	bool is_open;
};

struct group draw_group_begin(const struct canvas *canvas, size_t item_count);
void draw_group_end(const struct group *group);

/* How many of the scene's items a group of `item_count` may take. */
size_t draw_group_items(size_t item_count);

/*
 * Marks are dots, segments, rings and triangles, drawn with a brush. Each takes one item of the
 * scene, and many thousands go to the GPU in one call.
 *
 * The marks of a figure have one colour, and a pixel takes the greatest of their coverages: edges
 * do not build up, and the figure fades as one. Draw nothing else until it ends. A figure takes no
 * items but its marks, and may lie inside a group.
 */
struct brush {
	struct color color; /* may change between loose marks */

	/* The rest is draw_marks.c's own. */
	struct canvas canvas;
	struct vec2 turn;
	size_t first_item;
};

struct brush draw_figure_begin(const struct canvas *canvas, struct color color);
void draw_figure_end(const struct brush *brush);

/* For marks of several colours, where each is blended over those before. It needs no end. */
struct brush draw_loose_marks(const struct canvas *canvas, struct color color);

/*
 * Antialiased, as draw_ellipse and draw_rectangle are: a pixel whose centre is d px inside the edge
 * is covered by d + 0.5. What is thinner than a pixel is drawn a pixel wide and fainter.
 */
void draw_round_dot(const struct brush *brush, struct vec2 center, double diameter_px);
void draw_square_dot(const struct brush *brush, struct vec2 center, double side_px);
void draw_segment(const struct brush *brush, struct vec2 from, struct vec2 to, double width_px,
		  bool round_ends);

/* About the canvas's origin, cut off at a square there whose side may be INFINITY. */
void draw_ring(const struct brush *brush, double radius_px, double width_px, double square_side_px);

/* Covers the pixels whose centres are inside. Two that share an edge leave no gap or overlap. */
void draw_triangle(const struct brush *brush, struct vec2 a, struct vec2 b, struct vec2 c);
