#include "engine/render/texture.h"

#include <GLES3/gl3.h>
#include <glib.h>
#include <string.h>

#include <GLES2/gl2ext.h>

#include "engine/render/image_view.h"

struct transfer {
	GLenum storage, channels, type;
};

/*
 * llvmpipe compiles a shader afresh when a texture's side is a power of two, which would make that
 * picture's first frame late. Such a side gets spare texels, which repeat the edge.
 */
int texture_stored_side(int side)
{
	while (side < TEXTURE_LARGEST_SIDE && !(side & (side - 1)))
		side++;
	return side;
}

static struct image pad(const struct image *image, int width, int height)
{
	size_t size = pixel_size(image->format);
	struct image padded = { image->format, width, height,
				g_malloc0_n((size_t)width * (size_t)height, size) };

	for (int y = 0; y < height; y++) {
		char *row =
			memcpy(image_row(&padded, y), image_row(image, MIN(y, image->height - 1)),
			       (size_t)image->width * size);

		for (size_t x = (size_t)image->width; x < (size_t)width; x++)
			memcpy(row + x * size, row + (x - 1) * size, size);
	}
	return padded;
}

/* Without 16-bit integer textures, half floats keep at least 11 bits. */
static struct transfer plan_transfer(enum pixel_format format)
{
	if (format == PIXELS_MASK)
		return (struct transfer){ GL_R8, GL_RED, GL_UNSIGNED_BYTE };
	if (format == PIXELS_RGBA8)
		return (struct transfer){ GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE };
	if (format == PIXELS_RGBA16 &&
	    strstr((const char *)glGetString(GL_EXTENSIONS), "GL_EXT_texture_norm16"))
		return (struct transfer){ GL_RGBA16_EXT, GL_RGBA, GL_UNSIGNED_SHORT };
	return (struct transfer){ GL_RGBA16F, GL_RGBA, GL_FLOAT };
}

static void send_level(const struct image *image, int level, struct transfer transfer)
{
	size_t count = (size_t)image->width * (size_t)image->height * 4;
	float *floats = transfer.type == GL_FLOAT && image->format == PIXELS_RGBA16
				? g_new(float, count)
				: NULL;

	for (size_t i = 0; floats && i < count; i++)
		floats[i] = (float)((const uint16_t *)image->pixels)[i] / UINT16_MAX;
	glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
	glTexSubImage2D(GL_TEXTURE_2D, level, 0, 0, image->width, image->height, transfer.channels,
			transfer.type, floats ? floats : image->pixels);
	g_free(floats);
}

/* The smaller levels are made here, because glGenerateMipmap's box filter lets aliases through. */
static void send_levels(const struct image *image, int level_count, struct transfer transfer)
{
	int width = texture_stored_side(image->width), height = texture_stored_side(image->height);
	bool padded = width > image->width || height > image->height;
	struct image current = padded ? pad(image, width, height) : *image;
	void *owned = padded ? current.pixels : NULL;

	send_level(&current, 0, transfer);
	for (int level = 1; level < level_count; level++) {
		current = image_halve(&current);
		g_free(owned);
		owned = current.pixels;
		send_level(&current, level, transfer);
	}
	g_free(owned);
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

bool image_is_opaque(const struct image *image)
{
	size_t size = pixel_size(image->format);
	const uint8_t *end = image_row(image, image->height);

	if (image->format == PIXELS_SIGNED)
		return false;
	/* Alpha is a pixel's last byte, or its last two. */
	for (const uint8_t *pixel = image->pixels; pixel < end; pixel += size)
		if (pixel[size - 1] != UINT8_MAX || pixel[size - 1 - size / 8] != UINT8_MAX)
			return false;
	return true;
}

bool texture_upload(struct texture *texture, const struct image *image, bool mipmaps,
		    struct error *error)
{
	struct transfer transfer = plan_transfer(image->format);
	int width = texture_stored_side(image->width), height = texture_stored_side(image->height);
	int level_count = mipmaps ? (int)g_bit_storage((gulong)MAX(width, height)) : 1;
	size_t bytes = (size_t)width * (size_t)height * pixel_size(image->format);

	*texture = (struct texture){ .width = image->width,
				     .height = image->height,
				     .is_opaque = image_is_opaque(image),
				     .bytes = mipmaps ? bytes + bytes / 3 : bytes };
	glGenTextures(1, &texture->name);
	glBindTexture(GL_TEXTURE_2D, texture->name);
	glTexStorage2D(GL_TEXTURE_2D, level_count, transfer.storage, width, height);
	set_sampling(image->format, mipmaps);
	send_levels(image, level_count, transfer);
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
