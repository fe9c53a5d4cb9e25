#include "engine/render/readback.h"

#include <GLES3/gl3.h>
#include <glib.h>
#include <png.h>

/* GL gives a 10-bit buffer only in its own packing. */
static bool is_deep(void)
{
	GLint bits = 0;

	glGetIntegerv(GL_RED_BITS, &bits);
	return bits == 10;
}

uint8_t *readback_rgb(int width_px, int height_px, struct error *error)
{
	size_t width = (size_t)width_px, height = (size_t)height_px;
	g_autofree uint32_t *pixels = g_new(uint32_t, width * height);

	glBindFramebuffer(GL_FRAMEBUFFER, 0);

	bool deep = is_deep();

	glReadPixels(0, 0, width_px, height_px, GL_RGBA,
		     deep ? GL_UNSIGNED_INT_2_10_10_10_REV : GL_UNSIGNED_BYTE, pixels);
	if (glGetError() != GL_NO_ERROR) {
		error_set(error, BLAME_MACHINE, "the GPU failed while reading the screen");
		return NULL;
	}

	uint8_t *rgb = g_malloc_n(width * height, 3), *out = rgb;

	for (size_t y = height; y-- > 0;)
		for (const uint32_t *in = pixels + y * width; in < pixels + (y + 1) * width; in++)
			for (int channel = 0; channel < 3; channel++)
				*out++ = deep ? (uint8_t)(((*in >> 10 * channel & 1023) * 255 +
							   511) /
							  1023)
					      : ((const uint8_t *)in)[channel];
	return rgb;
}

bool readback_save_png(const uint8_t *rgb, int width_px, int height_px, const char *path,
		       struct error *error)
{
	png_image png = { .version = PNG_IMAGE_VERSION,
			  .width = (png_uint_32)width_px,
			  .height = (png_uint_32)height_px,
			  .format = PNG_FORMAT_RGB,
			  .flags = PNG_IMAGE_FLAG_FAST };

	return png_image_write_to_file(&png, path, 0, rgb, 0, NULL) ||
	       FAIL(error, BLAME_USAGE, "cannot write %s: %s", path, png.message);
}
