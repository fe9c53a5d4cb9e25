#include "engine/render/texture.h"

#include <GLES3/gl3.h>
#include <glib.h>
#include <string.h>

#include <GLES2/gl2ext.h>

struct transfer {
	GLenum storage, channels, type;
	const void *pixels;
};

/*
 * llvmpipe compiles a shader afresh when a texture's side is a power of two, which would make that
 * picture's first frame late. Such a side gets spare texels, which repeat the edge.
 */
static int stored_side(int side)
{
	while (side < TEXTURE_LARGEST_SIDE && !(side & (side - 1)))
		side++;
	return side;
}

static void send_pixels(const struct image *image, const struct transfer *transfer)
{
	glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
	glPixelStorei(GL_UNPACK_ROW_LENGTH, image->width);
	/* Offset 0 is the image itself; each further one is a copy of its last row or column. */
	for (int down = 0; down <= stored_side(image->height) - image->height; down++) {
		for (int right = 0; right <= stored_side(image->width) - image->width; right++) {
			int x = right ? image->width - 1 : 0, y = down ? image->height - 1 : 0;

			glPixelStorei(GL_UNPACK_SKIP_PIXELS, x);
			glPixelStorei(GL_UNPACK_SKIP_ROWS, y);
			glTexSubImage2D(GL_TEXTURE_2D, 0, x + right, y + down, image->width - x,
					image->height - y, transfer->channels, transfer->type,
					transfer->pixels);
		}
	}
	glPixelStorei(GL_UNPACK_ROW_LENGTH, 0);
	glPixelStorei(GL_UNPACK_SKIP_PIXELS, 0);
	glPixelStorei(GL_UNPACK_SKIP_ROWS, 0);
}

/* Without 16-bit integer textures, half floats keep at least 11 bits. Free `*floats` after use. */
static struct transfer plan_transfer(const struct image *image, float **floats)
{
	if (image->format == PIXELS_MASK)
		return (struct transfer){ GL_R8, GL_RED, GL_UNSIGNED_BYTE, image->pixels };
	if (image->format == PIXELS_RGBA8)
		return (struct transfer){ GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE, image->pixels };
	if (strstr((const char *)glGetString(GL_EXTENSIONS), "GL_EXT_texture_norm16"))
		return (struct transfer){ GL_RGBA16_EXT, GL_RGBA, GL_UNSIGNED_SHORT,
					  image->pixels };

	size_t count = (size_t)image->width * (size_t)image->height * 4;
	const uint16_t *samples = image->pixels;

	*floats = samples ? g_new(float, count) : NULL;
	for (size_t i = 0; samples && i < count; i++)
		(*floats)[i] = (float)samples[i] / UINT16_MAX;
	return (struct transfer){ GL_RGBA16F, GL_RGBA, GL_FLOAT, *floats };
}

static void set_sampling(enum pixel_format format, bool mipmaps)
{
	glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER,
			mipmaps ? GL_LINEAR_MIPMAP_LINEAR : GL_LINEAR);
	glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
	glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
	if (format == PIXELS_MASK) {
		glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_G, GL_RED);
		glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_B, GL_RED);
		glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_A, GL_RED);
	}
}

bool texture_upload(struct texture *texture, const struct image *image, bool mipmaps,
		    struct error *error)
{
	g_autofree float *floats = NULL;
	struct transfer transfer = plan_transfer(image, &floats);
	int width = stored_side(image->width), height = stored_side(image->height);
	size_t bytes = (size_t)width * (size_t)height * pixel_size(image->format);

	*texture = (struct texture){ .width = image->width,
				     .height = image->height,
				     .bytes = mipmaps ? bytes + bytes / 3 : bytes };
	glGenTextures(1, &texture->name);
	glBindTexture(GL_TEXTURE_2D, texture->name);
	glTexStorage2D(GL_TEXTURE_2D, mipmaps ? (int)g_bit_storage((gulong)MAX(width, height)) : 1,
		       transfer.storage, width, height);
	set_sampling(image->format, mipmaps);
	if (image->pixels)
		send_pixels(image, &transfer);
	if (image->pixels && mipmaps)
		glGenerateMipmap(GL_TEXTURE_2D);
	glBindTexture(GL_TEXTURE_2D, 0);

	GLenum fault = glGetError();

	if (fault == GL_NO_ERROR)
		return true;
	texture_delete(texture);
	if (fault == GL_OUT_OF_MEMORY)
		return FAIL(error, BLAME_MACHINE, "the GPU has no memory left for %d x %d pixels",
			    image->width, image->height);
	return FAIL(error, BLAME_MACHINE, "the GPU refused a texture of %d x %d (GL error 0x%x)",
		    image->width, image->height, fault);
}

void texture_delete(struct texture *texture)
{
	glDeleteTextures(1, &texture->name);
	texture->name = 0;
}
