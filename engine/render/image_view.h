/*
 * From a decoded file to the pixels of a texture: upright, cropped, perhaps grey, premultiplied,
 * and perhaps shrunk. Any thread but the frame thread may call.
 */
#pragma once

#include "engine/base/geometry.h"
#include "engine/render/image_file.h"

struct image_view {
	int left, top, width, height; /* the crop, inside the upright picture */
	bool grayscale;
	double scale; /* above 0 and at most 1 */
};

/* The size of the upright picture. */
void image_upright_size(const struct decoded_image *decoded, int *width, int *height);

/*
 * The whole pixels that hold `side` pixels at `scale`. What is left over is shared between the two
 * edges, which are that much transparent, so a shrunk picture keeps its exact size.
 */
int image_scaled_side(int side, double scale);

/* Keeps the file's depth. The caller frees the pixels. */
struct image image_view_render(const struct decoded_image *decoded, const struct image_view *view);

/* The next mipmap level of a premultiplied RGBA image. The caller frees the pixels. */
struct image image_halve(const struct image *image);
