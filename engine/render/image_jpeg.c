#include "engine/render/image_formats.h"

#include <setjmp.h>
#include <stdio.h>

#include <jerror.h>
#include <jpeglib.h>

struct reader {
	struct jpeg_decompress_struct jpeg;
	struct jpeg_error_mgr handlers;
	jmp_buf escape;
	struct error *error;
};

static void on_error(j_common_ptr jpeg)
{
	struct reader *reader = jpeg->client_data;
	char message[JMSG_LENGTH_MAX];

	jpeg->err->format_message(jpeg, message);
	if (jpeg->err->msg_code == JERR_IMAGE_TOO_BIG)
		image_too_large(reader->jpeg.image_width, reader->jpeg.image_height, reader->error);
	else if (jpeg->err->msg_code == JERR_BAD_PRECISION ||
		 jpeg->err->msg_code == JERR_SOF_UNSUPPORTED)
		error_set(reader->error, BLAME_BUNDLE, "%s; save it as PNG", message);
	else
		image_damaged(reader->error, message);
	longjmp(reader->escape, 1);
}

/* libjpeg only warns of damage, and makes up the pixels that it lacks. */
static void on_message(j_common_ptr jpeg, int level)
{
	if (level < 0 && jpeg->err->msg_code != JWRN_JFIF_MAJOR)
		on_error(jpeg);
}

/* With no profile, each ink takes away its share of the light. Adobe stores inks inverted. */
static void inks_to_light(uint8_t *pixel, int count, bool inverted)
{
	int flip = inverted ? 0 : UINT8_MAX;

	for (; count--; pixel += 4) {
		for (int i = 0; i < 3; i++)
			pixel[i] =
				(uint8_t)(((pixel[i] ^ flip) * (pixel[3] ^ flip) + UINT8_MAX / 2) /
					  UINT8_MAX);
		pixel[3] = UINT8_MAX;
	}
}

static bool read_pixels(struct reader *reader, const struct encoded_image *file,
			struct decoded_image *decoded)
{
	struct jpeg_decompress_struct *jpeg = &reader->jpeg;

	if (setjmp(reader->escape))
		return false;
	jpeg_create_decompress(jpeg);
	jpeg_mem_src(jpeg, file->bytes, file->size);
	jpeg_save_markers(jpeg, JPEG_APP0 + 1, UINT16_MAX);
	jpeg_read_header(jpeg, true);
	for (jpeg_saved_marker_ptr marker = jpeg->marker_list; marker && !decoded->orientation;
	     marker = marker->next)
		decoded->orientation = image_exif_orientation(marker->data, marker->data_length);
	if (!image_allocate(file, &decoded->image, PIXELS_RGBA8, jpeg->image_width,
			    jpeg->image_height, reader->error))
		return false;
	if (jpeg->out_color_space != JCS_CMYK)
		jpeg->out_color_space = JCS_EXT_RGBA;
	jpeg_start_decompress(jpeg);
	for (int y = 0; y < decoded->image.height; y++) {
		JSAMPROW row = image_row(&decoded->image, y);

		jpeg_read_scanlines(jpeg, &row, 1);
		if (jpeg->out_color_space == JCS_CMYK)
			inks_to_light(row, decoded->image.width, jpeg->saw_Adobe_marker);
	}
	jpeg_finish_decompress(jpeg);
	return true;
}

bool image_decode_jpeg(const struct encoded_image *file, struct decoded_image *decoded,
		       struct error *error)
{
	struct reader reader = { .error = error };

	reader.jpeg.err = jpeg_std_error(&reader.handlers);
	reader.jpeg.client_data = &reader;
	reader.handlers.error_exit = on_error;
	reader.handlers.emit_message = on_message;

	bool ok = read_pixels(&reader, file, decoded);

	jpeg_destroy_decompress(&reader.jpeg);
	return ok;
}
