/*
 * The core options of an element, in one frame. They go round whatever its type draws, and take
 * items and buffers only where they need them. For the frame thread; nothing allocates or calls GL.
 */
#pragma once

#include "engine/base/edition.h"
#include "engine/render/draw.h"
#include "engine/render/filters.h"

/* The most items that a layer adds to those of its type. */
#define LAYER_ITEMS 3

struct look {
	enum edition edition; /* 0 stands for the latest */
	struct vec2 position;
	double rotation, alpha;
	bool flip_horz, flip_vert, adds;
	unsigned hidden_eyes; /* bit 0 is the left */
	struct color mask;
	double intensity, contrast, contrast_mean;
	bool contrast_is_first;
	const struct filters *filters; /* if set, they do the intensity and the contrast */
	double t;
	bool has_ground;
	struct color back_color; /* with an alpha of 0, the ground is the scene's background */
};

/* Leaves what is drawn as it is. */
#define PLAIN_LOOK                                                                                 \
	((struct look){ .alpha = 1, .mask = { 1, 1, 1, 1 }, .intensity = 1, .contrast = 1 })

struct layer {
	struct canvas canvas; /* draw on this */

	/* The rest is look.c's own. */
	const struct look *look;
	struct group group;
	size_t first_item, first_drawn;
	bool is_open;
};

/* `look` must last until the end. Layers do not nest. */
struct layer layer_begin(struct scene *scene, const struct look *look);
void layer_end(const struct layer *layer);
