/*
 * One decoder for each format, for image_file.c. A decoder is handed a zeroed result, and may leave
 * pixels in it when it fails. Private to engine/render.
 */
#pragma once

#include "engine/render/image_file.h"

struct encoded_image {
	const char *path;
	const uint8_t *bytes;
	size_t size;
	bool is_only_measured;
};

typedef bool image_decoder(const struct encoded_image *file, struct decoded_image *decoded,
			   struct error *error);

image_decoder image_decode_bmp, image_decode_gif, image_decode_jpeg, image_decode_png,
	image_decode_tiff, image_decode_webp;

/*
 * Checks the size that a file claims against the limits. The pixels are zeroed. If the file is
 * only measured, it notes the size and gives false, with no error, so that the decoder stops.
 */
bool image_allocate(const struct encoded_image *file, struct image *image, enum pixel_format format,
		    int64_t width, int64_t height, struct error *error);

/* Both are always false. `cause` is the library's own word for it. */
bool image_too_large(int64_t width, int64_t height, struct error *error);
bool image_damaged(struct error *error, const char *cause);

/* An unsigned integer of 1 to 4 bytes. */
uint32_t image_integer(const uint8_t *bytes, size_t size, bool big_endian);

/* 0 if the block gives none. It may start with JPEG's "Exif" label. */
int image_exif_orientation(const uint8_t *exif, size_t size);
