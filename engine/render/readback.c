#include "engine/render/readback.h"

#include <GLES3/gl3.h>
#include <errno.h>
#include <glib.h>
#include <math.h>
#include <png.h>

#define DEEP_TOP 1023

/* The back buffer as GL gives it, with its bottom row first. */
struct back_buffer {
	uint32_t *pixels;
	int width, height;
	int top; /* level: 255 or DEEP_TOP */
};

/* What a level of each channel becomes. */
typedef uint16_t level_table[3][DEEP_TOP + 1];

/* The caller frees the pixels. GL gives a 10-bit buffer only in its own packing. */
static bool read_buffer(struct back_buffer *buffer, int width_px, int height_px,
			struct error *error)
{
	GLint bits = 0;

	glBindFramebuffer(GL_FRAMEBUFFER, 0);
	glGetIntegerv(GL_RED_BITS, &bits);
	*buffer = (struct back_buffer){ g_new(uint32_t, (size_t)width_px * (size_t)height_px),
					width_px, height_px, bits == 10 ? DEEP_TOP : UINT8_MAX };
	glReadPixels(0, 0, width_px, height_px, GL_RGBA,
		     bits == 10 ? GL_UNSIGNED_INT_2_10_10_10_REV : GL_UNSIGNED_BYTE,
		     buffer->pixels);
	if (glGetError() == GL_NO_ERROR)
		return true;
	g_free(buffer->pixels);
	return FAIL(error, BLAME_MACHINE, "the GPU failed while reading the screen");
}

/* Each level is corrected, rounded to a level again, and scaled to `new_top`. */
static void fill_table(level_table table, const struct gamma *gamma, int top, int new_top)
{
	for (int channel = 0; channel < 3; channel++) {
		for (int level = 0; level <= top; level++) {
			double sent = gamma ? round(top * gamma_apply(gamma, channel,
								      (double)level / top))
					    : level;

			table[channel][level] = (uint16_t)lround(sent * new_top / top);
		}
	}
}

/* RGB from the top row down. Samples of more than 8 bits have their high byte first, as in PNG. */
static uint8_t *convert(const struct back_buffer *buffer, const struct gamma *gamma, int new_top)
{
	size_t width = (size_t)buffer->width, height = (size_t)buffer->height;
	uint8_t *rgb = g_malloc_n(width * height, new_top > UINT8_MAX ? 6 : 3), *out = rgb;
	level_table table;

	fill_table(table, gamma, buffer->top, new_top);
	for (size_t y = height; y-- > 0;) {
		for (const uint32_t *in = buffer->pixels + y * width, *end = in + width; in < end;
		     in++) {
			for (int channel = 0; channel < 3; channel++) {
				uint16_t sample =
					table[channel][buffer->top == DEEP_TOP
							       ? *in >> 10 * channel & DEEP_TOP
							       : ((const uint8_t *)in)[channel]];

				if (new_top > UINT8_MAX)
					*out++ = (uint8_t)(sample >> 8);
				*out++ = (uint8_t)sample;
			}
		}
	}
	return rgb;
}

uint8_t *readback_rgb(int width_px, int height_px, struct error *error)
{
	struct back_buffer buffer;

	if (!read_buffer(&buffer, width_px, height_px, error))
		return NULL;

	uint8_t *rgb = convert(&buffer, NULL, UINT8_MAX);

	g_free(buffer.pixels);
	return rgb;
}

/* The caller says what failed, so libpng need not print it. */
static void on_error(png_structp png, const char *message G_GNUC_UNUSED)
{
	png_longjmp(png, 1);
}

/* libpng's simplified writer would label 16 bits as linear light, which they are not. */
static bool write_png(FILE *file, const uint8_t *rgb, int width_px, int height_px, int bits)
{
	png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_error, NULL);
	png_infop info = png_create_info_struct(png);

	if (!info) {
		png_destroy_write_struct(&png, NULL);
		return false;
	}
	if (setjmp(png_jmpbuf(png))) {
		png_destroy_write_struct(&png, &info);
		return false;
	}
	png_init_io(png, file);
	png_set_filter(png, 0, PNG_FILTER_NONE);
	png_set_compression_level(png, 3);
	png_set_IHDR(png, info, (png_uint_32)width_px, (png_uint_32)height_px, bits,
		     PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
		     PNG_FILTER_TYPE_DEFAULT);
	png_write_info(png, info);
	for (size_t y = 0; y < (size_t)height_px; y++)
		png_write_row(png, rgb + y * png_get_rowbytes(png, info));
	png_write_end(png, NULL);
	png_destroy_write_struct(&png, &info);
	return true;
}

bool readback_save_png(int width_px, int height_px, const struct gamma *gamma, const char *path,
		       struct error *error)
{
	struct back_buffer buffer;

	if (!read_buffer(&buffer, width_px, height_px, error))
		return false;

	int bits = buffer.top == DEEP_TOP ? 16 : 8;
	uint8_t *rgb = convert(&buffer, gamma, (1 << bits) - 1);

	g_free(buffer.pixels);

	FILE *file = fopen(path, "wbe");
	bool is_written = file && write_png(file, rgb, width_px, height_px, bits);

	g_free(rgb);
	if (file && fclose(file) != 0)
		is_written = false;
	return is_written ||
	       FAIL(error, BLAME_USAGE, "cannot write %s: %s", path, g_strerror(errno));
}
