/* The inside of a scene, which draw.c writes and the renderer reads. Private to engine/render. */
#pragma once

#include <stdint.h>

#include "engine/render/scene.h"

/* Each kind but the last has a program of its own, so that no pixel pays for another's work. */
enum item_kind {
	ITEM_RECTANGLE,
	ITEM_ELLIPSE,
	ITEM_CROSS,
	ITEM_COPIED_TEXTURE,   /* one texel to one pixel, moved to the nearest whole pixel */
	ITEM_FILTERED_TEXTURE, /* scaled or turned */
	ITEM_RESTORE,	       /* blends what ITEM_SAVE kept back over its rectangle */
	ITEM_SAVE,	       /* keeps the pixels in its rectangle */
};

/*
 * One turned rectangle on the screen. Items go to the GPU as they are, as instance data, and are
 * compared as bytes, so there is no padding. item_vertex.glsl reads the first four groups.
 */
struct scene_item {
	float center[2], axis[2]; /* axis: the cosine and sine of its rotation */
	float half_size[2];
	float detail[2]; /* a shape's border width, a cross's half line width, a texture's size */
	float color[4], border_color[4]; /* premultiplied */
	uint32_t kind;
	uint32_t texture;
	uint64_t texture_serial; /* GL gives a deleted texture's name out again */
};

struct scene {
	float background[3];
	bool overflowed;
	size_t count;
	struct scene_item items[SCENE_CAPACITY];
};

/* A zeroed item at the front of the scene, or NULL if the scene is full. */
struct scene_item *scene_add(struct scene *scene);

/* The level nearest a pixel value. GL may round either way; it is given nothing to round. */
float scene_level(double value);
