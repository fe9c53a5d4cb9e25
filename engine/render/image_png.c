#include "engine/render/image_formats.h"

#include <glib.h>
#include <png.h>
#include <string.h>

static void on_error(png_structp png, const char *message)
{
	image_damaged(png_get_error_ptr(png), message);
	png_longjmp(png, 1);
}

/* Warnings are about colour profiles and text, which change no pixel here. */
static void on_warning(png_structp png G_GNUC_UNUSED, const char *message G_GNUC_UNUSED)
{
}

static void read_bytes(png_structp png, png_bytep bytes, size_t size)
{
	struct encoded_image *rest = png_get_io_ptr(png);

	if (size > rest->size)
		png_error(png, "the file ends early");
	memcpy(bytes, rest->bytes, size);
	rest->bytes += size;
	rest->size -= size;
}

/* Whether libpng knows animations depends on how it was built, so the chunks are walked here. */
static void read_extras(const struct encoded_image *file, struct decoded_image *decoded)
{
	const size_t signature_size = 8, framing = 12;

	for (size_t at = signature_size, length; at + framing <= file->size;
	     at += framing + length) {
		const uint8_t *type = file->bytes + at + 4, *data = type + 4;

		length = image_integer(file->bytes + at, 4, true);
		if (length > file->size - at - framing)
			return;
		if (!memcmp(type, "acTL", 4) && length >= 4)
			decoded->has_more = image_integer(data, 4, true) > 1;
		if (!memcmp(type, "eXIf", 4))
			decoded->orientation = image_exif_orientation(data, length);
	}
}

static bool read_pixels(png_structp png, png_infop info, struct image *image, struct error *error)
{
	if (setjmp(png_jmpbuf(png)))
		return false;
	/* By default a damaged optional chunk is dropped, and transparency is in one. */
	png_set_crc_action(png, PNG_CRC_ERROR_QUIT, PNG_CRC_ERROR_QUIT);
	/* Our own limits are lower, and say more. */
	png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
	png_read_info(png, info);
	if (!image_allocate(png_get_io_ptr(png), image,
			    png_get_bit_depth(png, info) == 16 ? PIXELS_RGBA16 : PIXELS_RGBA8,
			    png_get_image_width(png, info), png_get_image_height(png, info), error))
		return false;
	png_set_expand(png);
	png_set_gray_to_rgb(png);
	png_set_add_alpha(png, UINT16_MAX, PNG_FILLER_AFTER);
	if (G_BYTE_ORDER == G_LITTLE_ENDIAN)
		png_set_swap(png);

	int passes = png_set_interlace_handling(png);

	png_read_update_info(png, info);
	while (passes--)
		for (int y = 0; y < image->height; y++)
			png_read_row(png, image_row(image, y), NULL);
	png_read_end(png, NULL);
	return true;
}

bool image_decode_png(const struct encoded_image *file, struct decoded_image *decoded,
		      struct error *error)
{
	struct encoded_image rest = *file;
	png_structp png =
		png_create_read_struct(PNG_LIBPNG_VER_STRING, error, on_error, on_warning);
	png_infop info = png_create_info_struct(png);

	png_set_read_fn(png, &rest, read_bytes);

	bool ok = info ? read_pixels(png, info, &decoded->image, error)
		       : FAIL(error, BLAME_MACHINE, "there is not enough memory to read it");

	png_destroy_read_struct(&png, &info, NULL);
	read_extras(file, decoded);
	return ok;
}
