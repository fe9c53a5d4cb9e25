/*
 * What a bundle will ask of the renderer, gathered while it is checked, so that the renderer can
 * make those programs and buffers before the first trial, and no others. For one thread at a time.
 */
#pragma once

#include <glib.h>

#include "engine/render/filters.h"

/* What a type draws, as bits. */
enum draws {
	DRAWS_SHAPES = 1 << 0, /* rectangles, ellipses, crosses and backdrops */
	DRAWS_SPRITES = 1 << 1,
	DRAWS_DOTS = 1 << 2,
	DRAWS_SEGMENTS = 1 << 3,
	DRAWS_RINGS = 1 << 4,
	DRAWS_TRIANGLES = 1 << 5,
	DRAWS_GAUSSIAN = 1 << 6,
	DRAWS_WINDOW = 1 << 7,
	DRAWS_GRATING = 1 << 8,
	DRAWS_GABOR = 1 << 9,
	DRAWS_CHECKERBOARD = 1 << 10,
	DRAWS_DARTBOARD = 1 << 11,
	DRAWS_WHITE_NOISE = 1 << 12,
	DRAWS_NOISE_FIELD = 1 << 13,
	DRAWS_VIDEO = 1 << 14,
	DRAWS_SIGNED_SPRITES = 1 << 15, /* of PIXELS_SIGNED, beside DRAWS_SPRITES */
};

/* Of one element: what it draws, and the options that it may have in any frame. */
struct need {
	unsigned draws;
	bool fades, is_toned, adds, has_ground;
	const struct filters *filters;
};

/* The most of each in one trial. */
struct trial_needs {
	size_t items, filtered, fields;
	int field_width, field_height;
};

struct needs {
	GHashTable *elements; /* a set of struct need */
	struct trial_needs most;
	bool adds, has_shaders;
	int reach_px; /* of any filter */
};

struct needs *needs_new(void);
void needs_free(struct needs *needs);

void needs_add_element(struct needs *needs, struct need need);
void needs_add_trial(struct needs *needs, struct trial_needs trial);
