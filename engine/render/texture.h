/*
 * Pixels in memory, and their copies on the GPU. The `texture_` calls need a current context.
 * A texture never changes once made, so the frame thread may read one that a trial holds.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "engine/base/error.h"

/* `check` has no GPU to ask, so it goes by this, and the renderer refuses a GPU with less. */
#define TEXTURE_LARGEST_SIDE 8192

/* Sizes closer than this differ only by the rounding of a unit's conversion. */
#define TEXTURE_SIZE_TOLERANCE_PX 1e-3

enum pixel_format {
	PIXELS_MASK, /* a byte of coverage, which draws as white */
	PIXELS_RGBA8,
	PIXELS_RGBA16, /* in the machine's byte order */
	PIXELS_SIGNED, /* four floats, of which the colours may be below 0 */
};

/* Rows run from the top down, with no gaps. */
struct image {
	enum pixel_format format;
	int width, height;
	void *pixels; /* its owner frees it with g_free */
};

static inline size_t pixel_size(enum pixel_format format)
{
	return format == PIXELS_MASK	 ? 1
	       : format == PIXELS_RGBA8	 ? 4
	       : format == PIXELS_RGBA16 ? 8
					 : 16;
}

static inline void *image_row(const struct image *image, int y)
{
	return (char *)image->pixels + (size_t)y * (size_t)image->width * pixel_size(image->format);
}

bool image_is_opaque(const struct image *image);

struct texture {
	unsigned name; /* GL's */
	int width, height;
	bool is_opaque;
	size_t bytes;
	uint64_t serial; /* set by its owner; no other texture of the run has the same */
};

/* `image` is premultiplied. To be drawn smaller than it is, it needs `mipmaps`, and so RGBA. */
bool texture_upload(struct texture *texture, const struct image *image, bool mipmaps,
		    struct error *error);
void texture_delete(struct texture *texture);

/* With the spare texels that follow the image. It needs no context. */
int texture_stored_side(int side);
