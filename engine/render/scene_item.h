/* The inside of a scene, which draw*.c and look.c write and the renderer reads. Private. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "engine/render/filters.h"
#include "engine/render/scene.h"

/* Beyond any screen, and small enough that a float still tells fractions of a pixel apart. */
#define FAR_PX 1e6

/* Larger dots are drawn as segments, because GPUs limit the size of a point. */
#define LARGEST_POINT_PX 63

/* Each kind that is drawn has a program of its own, so that no pixel pays for another's work. */
enum item_kind {
	ITEM_COPIED_TEXTURE, /* one texel to one pixel, moved to the nearest whole pixel */
	ITEM_COPIED_VIDEO,
	ITEM_FILTERED_VIDEO,
	ITEM_FILTERED_TEXTURE, /* scaled or turned */
	ITEM_RECTANGLE,
	ITEM_ELLIPSE,
	ITEM_CROSS,
	ITEM_ROUND_DOT,
	ITEM_SQUARE_DOT,
	ITEM_SEGMENT,
	ITEM_RING,
	ITEM_TRIANGLE,

	/* Patterns, which fill a rectangle with hard edges. */
	ITEM_GAUSSIAN,
	ITEM_WINDOW,
	ITEM_SINE_WAVE,
	ITEM_SQUARE_WAVE,
	ITEM_GABOR,
	ITEM_CHECKERBOARD, /* this and the next two own the ITEM_DATA after them */
	ITEM_DARTBOARD,
	ITEM_FIELD_NOISE,
	ITEM_UNIFORM_NOISE,
	ITEM_NORMAL_NOISE,
	DRAWN_KIND_COUNT,

	/* These own the `span` items after them. */
	ITEM_GROUP = DRAWN_KIND_COUNT, /* they fade as one */
	ITEM_LOOK,		       /* they have a tone, add, or are for one eye */
	ITEM_FILTERED,		       /* they are filtered; the first is an ITEM_DATA */

	ITEM_DATA,
};

enum blend {
	BLEND_OVER,
	BLEND_REPLACE, /* the item is opaque */
	BLEND_ADD,

	/* The marks of a figure. With only the background under it, it needs no second buffer. */
	BLEND_LIGHTEN,
	BLEND_DARKEN,
	BLEND_COVERAGE,
};

#define ITEM_VECTORS 5
#define MOST_DATA_ITEMS 4

/* rgb becomes mask * clamp(gain * rgb + offset, lowest, highest). */
struct tone {
	float gain, offset, lowest, is_set;
	float mask[3], highest;
};

/* What a frame gives to an element's filters. */
struct filter_inputs {
	float intensity, contrast, contrast_mean, t;
	float position[2], unused[2];
	float ground[4];	   /* premultiplied */
	float background[3], adds; /* for FILTER_ENCODE_EDGES */
};

/* What a frame gives to a type's own shader, in the last items that its filters own. */
union shader_inputs {
	struct {
		float axes[4]; /* the canvas's x and y on the screen */
		float ground[4];
		float numbers[SHADER_MOST_NUMBERS];
	};
	float items[SHADER_NUMBER_ITEMS][ITEM_VECTORS][4];
};

/* The spectrum of a field of noise. Frequencies are in cycles per cell. */
struct field_inputs {
	float key[2], size[2];
	float exponent, log2_center, per_octave, gain;
};

/* In place of an item's last vector, which its shader does not read. */
struct video_inputs {
	float before[ITEM_VECTORS - 1][4];
	struct video_surface *surface;
	const struct video_picture *picture;
};

/* It draws only on pixels whose centres are inside. */
struct extent {
	float left, top, right, bottom;
};

/*
 * One turned rectangle on the screen. Items go to the GPU as they are, as instance data, and are
 * compared as bytes, so there is no padding. The shaders say what `detail` and `extra` hold.
 */
struct scene_item {
	union {
		struct {
			float center[2], axis[2]; /* the cosine and sine of its rotation */
			float half_size[2];	  /* y is negative if it is mirrored */
			float detail[2];
			float color[4]; /* premultiplied */
			float extra[2][4];
		};
		float data[ITEM_VECTORS][4];
		struct tone tone;
		struct filter_inputs filter_inputs;
		struct field_inputs field_inputs;
		struct video_inputs video;
	};
	struct extent bounds; /* with those of all that it owns */
	uint8_t kind, blend;
	uint16_t hidden_eyes; /* of ITEM_LOOK: bit 0 is the left */
	union {
		uint32_t texture;
		uint32_t span; /* the first mark of a figure also owns the others */
	};
	union {
		uint64_t texture_serial; /* GL gives a deleted texture's name out again */
		const struct filters *filters;
	};
};

struct scene {
	struct output_options output;
	float background[3];
	bool overflowed;
	bool adds; /* some element does */
	size_t count;

	/* While it is being written. */
	bool in_look, in_group, keeps_fractions;
	size_t covered_count; /* of the first items, whose bounds `covered` has */
	struct extent covered;

	struct scene_item items[SCENE_CAPACITY];
};

/* That 0 then differs from -0 costs a needless redraw at most. */
static inline bool same_bytes(const void *a, const void *b, size_t size)
{
	return memcmp(a, b, size) == 0;
}

static inline bool item_is_pattern(const struct scene_item *item)
{
	return item->kind >= ITEM_GAUSSIAN && item->kind < DRAWN_KIND_COUNT;
}

static inline bool item_is_video(const struct scene_item *item)
{
	return item->kind == ITEM_COPIED_VIDEO || item->kind == ITEM_FILTERED_VIDEO;
}

static inline bool item_is_upright(const struct scene_item *item)
{
	return item->axis[0] == 0 || item->axis[1] == 0;
}

/* How many items after it belong to it. */
static inline size_t item_span(const struct scene_item *item)
{
	return item->kind <= ITEM_FILTERED_TEXTURE ? 0 : item->span;
}

/* A zeroed item at the front of the scene, or NULL if the scene is full. */
struct scene_item *scene_add(struct scene *scene);

/* Of the back buffer. */
double scene_top_level(const struct scene *scene);

/*
 * The level nearest a pixel value, unless it is still to be dithered or filtered. GL may round
 * either way; it is given nothing to round.
 */
float scene_level(const struct scene *scene, double value);

bool scene_same_ground(const struct scene *a, const struct scene *b); /* all but their items */
