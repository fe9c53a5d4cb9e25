/* BMP has no library of its own, and the general ones either lack RLE or pass a cut file. */
#include "engine/render/image_formats.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

#define FILE_HEADER_SIZE 14
#define CORE_HEADER_SIZE 12 /* OS/2's, with short sizes and three bytes to a colour */
#define INFO_HEADER_SIZE 40
#define ALPHA_HEADER_SIZE 56 /* the first with an alpha mask */

enum compression {
	PLAIN = 0,
	RLE8 = 1,
	RLE4 = 2,
	BIT_FIELDS = 3,
	ALPHA_BIT_FIELDS = 6,
};

enum escape {
	END_OF_ROW,
	END_OF_IMAGE,
	JUMP,
};

struct reader {
	const struct encoded_image *file;
	struct image *image;
	uint32_t bits, compression;
	uint32_t masks[4]; /* red, green, blue, alpha */
	size_t pixels_at, palette_at, palette_count, color_size;
	bool top_down;
	const char *fault;
};

/* 0 beyond the end of the file, which is then marked as cut short. */
static uint32_t field(struct reader *reader, size_t at, size_t size)
{
	if (at + size <= reader->file->size)
		return image_integer(reader->file->bytes + at, size, false);
	reader->fault = "the file ends early";
	return 0;
}

static void read_masks(struct reader *reader, uint32_t header_size)
{
	static const uint32_t usual[2][4] = { { 0x7c00, 0x03e0, 0x001f },
					      { 0xff0000, 0xff00, 0xff } };
	size_t count =
		header_size >= ALPHA_HEADER_SIZE || reader->compression == ALPHA_BIT_FIELDS ? 4 : 3;

	if (reader->compression == PLAIN)
		memcpy(reader->masks, usual[reader->bits > 16], sizeof reader->masks);
	else
		for (size_t i = 0; i < count; i++)
			reader->masks[i] =
				field(reader, FILE_HEADER_SIZE + INFO_HEADER_SIZE + 4 * i, 4);
}

static bool is_supported(uint32_t bits, uint32_t compression)
{
	switch (compression) {
	case PLAIN:
		return bits == 1 || bits == 2 || bits == 4 || bits == 8 || bits == 16 ||
		       bits == 24 || bits == 32;
	case RLE8:
		return bits == 8;
	case RLE4:
		return bits == 4;
	case BIT_FIELDS:
	case ALPHA_BIT_FIELDS:
		return bits == 16 || bits == 32;
	default:
		return false;
	}
}

static bool read_header(struct reader *reader, struct error *error)
{
	uint32_t header_size = field(reader, FILE_HEADER_SIZE, 4);
	bool core = header_size == CORE_HEADER_SIZE;
	int64_t width = (int32_t)field(reader, 18, core ? 2 : 4);
	int64_t height = (int32_t)(core ? field(reader, 20, 2) : field(reader, 22, 4));

	reader->pixels_at = field(reader, 10, 4);
	reader->bits = field(reader, core ? 24 : 28, 2);
	reader->compression = core ? PLAIN : field(reader, 30, 4);
	reader->top_down = height < 0;
	reader->color_size = core ? 3 : 4;
	reader->palette_at = (size_t)FILE_HEADER_SIZE + header_size;
	if (reader->fault || reader->pixels_at < reader->palette_at)
		return image_damaged(error, "bad BMP header");
	if ((!core && header_size < INFO_HEADER_SIZE) ||
	    !is_supported(reader->bits, reader->compression))
		return FAIL(error, BLAME_BUNDLE,
			    "this kind of BMP is not supported; save it as PNG");
	reader->palette_count = (reader->pixels_at - reader->palette_at) / reader->color_size;
	if (reader->bits > 8)
		read_masks(reader, header_size);

	bool deep = false;

	for (int i = 0; i < 4; i++)
		deep |= __builtin_popcount(reader->masks[i]) > 8;
	return image_allocate(reader->file, reader->image, deep ? PIXELS_RGBA16 : PIXELS_RGBA8,
			      width, llabs(height), error);
}

/* `y` counts in the file's order. */
static void *row_of(const struct reader *reader, int y)
{
	return image_row(reader->image, reader->top_down ? y : reader->image->height - 1 - y);
}

static void put_indexed(struct reader *reader, int x, int y, uint32_t index)
{
	if (y >= reader->image->height || index >= reader->palette_count) {
		reader->fault = "a pixel is outside the image or its palette";
		return;
	}
	/* Some writers encode a row's padding too. */
	if (x >= reader->image->width)
		return;

	uint32_t color = field(reader, reader->palette_at + index * reader->color_size, 3);

	((uint32_t *)row_of(reader, y))[x] = GUINT32_TO_BE(color << 8 | UINT8_MAX);
}

static void put_masked(const struct reader *reader, int x, int y, uint32_t packed)
{
	bool deep = reader->image->format == PIXELS_RGBA16;
	uint64_t top = deep ? UINT16_MAX : UINT8_MAX;

	for (int i = 0; i < 4; i++) {
		uint32_t mask = reader->masks[i];
		uint64_t level = mask	  ? ((packed & mask) * top + mask / 2) / mask
				 : i == 3 ? top
					  : 0;

		if (deep)
			((uint16_t *)row_of(reader, y))[4 * x + i] = (uint16_t)level;
		else
			((uint8_t *)row_of(reader, y))[4 * x + i] = (uint8_t)level;
	}
}

/* The `x`th index in the bytes from `at`, highest bits first. */
static uint32_t packed_index(struct reader *reader, size_t at, size_t x)
{
	size_t bit = x * reader->bits;

	return field(reader, at + bit / 8, 1) >> (8 - reader->bits - bit % 8) &
	       ((1U << reader->bits) - 1);
}

static void read_rows(struct reader *reader)
{
	size_t stride = ((size_t)reader->image->width * reader->bits + 31) / 32 * 4;
	size_t size = reader->bits / 8;

	for (int y = 0; y < reader->image->height && !reader->fault; y++) {
		size_t at = reader->pixels_at + (size_t)y * stride;

		for (int x = 0; x < reader->image->width; x++)
			if (reader->bits <= 8)
				put_indexed(reader, x, y, packed_index(reader, at, (size_t)x));
			else
				put_masked(reader, x, y,
					   field(reader, at + (size_t)x * size, size));
	}
}

/* Pairs of a count and an index; a count of 0 starts an escape or a literal run. */
static void read_runs(struct reader *reader)
{
	size_t at = reader->pixels_at;
	int x = 0, y = 0;

	while (!reader->fault) {
		uint32_t count = field(reader, at, 1), code = field(reader, at + 1, 1);

		at += 2;
		if (count) {
			for (uint32_t i = 0; i < count; i++)
				put_indexed(reader, x++, y,
					    packed_index(reader, at - 1, i % (8 / reader->bits)));
		} else if (code == END_OF_ROW) {
			x = 0;
			y++;
		} else if (code == END_OF_IMAGE) {
			return;
		} else if (code == JUMP) {
			x += (int)field(reader, at++, 1);
			y += (int)field(reader, at++, 1);
		} else {
			for (uint32_t i = 0; i < code; i++)
				put_indexed(reader, x++, y, packed_index(reader, at, i));
			at += (code * reader->bits + 15) / 16 * 2;
		}
		x = MIN(x, reader->image->width);
		y = MIN(y, reader->image->height);
	}
}

bool image_decode_bmp(const struct encoded_image *file, struct decoded_image *decoded,
		      struct error *error)
{
	struct reader reader = { .file = file, .image = &decoded->image };

	if (!read_header(&reader, error))
		return false;
	if (reader.compression == RLE8 || reader.compression == RLE4)
		read_runs(&reader);
	else
		read_rows(&reader);
	return !reader.fault || image_damaged(error, reader.fault);
}
