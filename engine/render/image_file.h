/*
 * Reads picture files, told apart by their content. Pixel values come out as they are stored, with
 * no gamma or colour profile applied. Any thread but the frame thread may call; nothing is printed.
 */
#pragma once

#include "engine/render/texture.h"

#define IMAGE_LARGEST_SIDE 30000
#define IMAGE_MOST_PIXELS 64000000
#define IMAGE_LARGEST_FILE ((size_t)512 << 20)

struct decoded_image {
	struct image image; /* RGBA, in the order of the file's rows and columns */
	int orientation;    /* how to turn it upright: 1 to 8, as in Exif */
	bool premultiplied;
	bool has_more; /* the file is an animation or has several pages, and this is the first */
};

/* Fails if any part is missing or damaged. The error does not name the file. */
bool image_file_read(const char *path, struct decoded_image *decoded, struct error *error);

/* Gives its size, depth and orientation from its header, and decodes no pixel. */
bool image_file_measure(const char *path, struct decoded_image *decoded, struct error *error);
