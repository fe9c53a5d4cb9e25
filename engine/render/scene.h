/*
 * A scene is the list of what one frame shows, back to front. Equal scenes give equal pixels, which
 * is how an unchanged frame is told. Only the frame thread uses one, and only `scene_new`
 * allocates.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "engine/base/geometry.h"
#include "engine/render/output.h"

/* A trial that could draw more items than this is refused at load. */
#define SCENE_CAPACITY 50000

/* A limit on added values that is no limit in effect, and that a half float can hold. */
#define UNCLIPPED 1e4

struct scene;

/* Where an element draws: the scene, and the core properties that apply to all that it draws. */
struct canvas {
	struct scene *scene;
	struct vec2 position;
	double rotation; /* degrees clockwise about `position` */
	double alpha;
	bool is_mirrored;	 /* its y is reversed, before the rotation */
	bool adds;		 /* pixel values are added to those behind, and may be negative */
	double most_added;	 /* if it adds, its values are clipped at plus and minus this */
	bool must_merge;	 /* items that overlap need a group, even if they do not fade */
	struct color back_color; /* if its alpha is not 0; see canvas_ground */
};

struct scene *scene_new(void);
void scene_free(struct scene *scene);

/* For this frame and those after it. A new scene has plain output with 8 bits. */
void scene_set_output(struct scene *scene, const struct output_options *output);

/* Empties the scene, which is then a screen of one colour. */
void scene_begin(struct scene *scene, struct color background);

bool scene_equal(const struct scene *a, const struct scene *b);
void scene_copy(struct scene *to, const struct scene *from);

/* The colour that an element paints where it is opaque and shows nothing. */
struct color canvas_ground(const struct canvas *canvas);
