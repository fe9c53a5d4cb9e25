#include "engine/render/image_formats.h"

#include <glib.h>
#include <string.h>
#include <tiffio.h>

struct reader {
	TIFF *tiff;
	char fault[200]; /* libtiff's first complaint */
	uint16_t bits, samples, photometric, planar, sample_format;
	int color_samples; /* 1 for grey, 3 for RGB, and 0 for what libtiff must convert */
	bool has_alpha;
};

/* A strip or a tile, of all samples or of one. */
struct block {
	uint32_t left, top, width, height;
	uint16_t first_sample, samples;
	uint8_t *bytes;
};

static int on_error(TIFF *tiff G_GNUC_UNUSED, void *data, const char *module G_GNUC_UNUSED,
		    const char *format, va_list arguments)
{
	struct reader *reader = data;

	if (!reader->fault[0])
		g_vsnprintf(reader->fault, sizeof reader->fault, format, arguments);
	return 1;
}

/* Most warnings are about tags, but the JPEG and fax decoders only warn of damaged pixels. */
static int on_warning(TIFF *tiff, void *data, const char *module, const char *format,
		      va_list arguments)
{
	if (module && (!strcmp(module, "JPEGLib") || g_str_has_prefix(module, "Fax")))
		on_error(tiff, data, module, format, arguments);
	return 1;
}

static bool tiff_failed(const struct reader *reader, struct error *error)
{
	return image_damaged(error, reader->fault[0] ? reader->fault : "bad TIFF data");
}

/* A row of the block, in which samples have the image's own depth. */
static void store_row(const struct reader *reader, const struct block *block, const uint8_t *from,
		      uint8_t *to, uint32_t count)
{
	size_t size = reader->bits / 8;

	for (; count--; to += 4 * size) {
		if (!reader->has_alpha)
			memset(to + 3 * size, UINT8_MAX, size);
		for (int i = block->first_sample; i < block->first_sample + block->samples;
		     i++, from += size) {
			if (i == reader->color_samples && reader->has_alpha)
				memcpy(to + 3 * size, from, size);
			else if (i < 3 && reader->color_samples == 3)
				memcpy(to + (size_t)i * size, from, size);
			else if (i == 0)
				for (size_t j = 0; j < 3 * size; j++)
					to[j] = reader->photometric == PHOTOMETRIC_MINISWHITE
							? (uint8_t)~from[j % size]
							: from[j % size];
		}
	}
}

static bool read_block(const struct reader *reader, const struct block *block,
		       const struct image *image)
{
	TIFF *tiff = reader->tiff;
	uint32_t columns = MIN(block->width, (uint32_t)image->width - block->left);
	uint32_t rows = MIN(block->height, (uint32_t)image->height - block->top);
	size_t stride = (size_t)block->width * block->samples * reader->bits / 8;
	tmsize_t size = (tmsize_t)(stride * rows), got;

	if (TIFFIsTiled(tiff))
		got = TIFFReadEncodedTile(
			tiff,
			TIFFComputeTile(tiff, block->left, block->top, 0, block->first_sample),
			block->bytes, (tmsize_t)(stride * block->height));
	else
		got = TIFFReadEncodedStrip(tiff,
					   TIFFComputeStrip(tiff, block->top, block->first_sample),
					   block->bytes, size);
	if (got < size)
		return false;
	for (uint32_t y = 0; y < rows; y++)
		store_row(reader, block, block->bytes + y * stride,
			  (uint8_t *)image_row(image, (int)(block->top + y)) +
				  block->left * pixel_size(image->format),
			  columns);
	return true;
}

/* libtiff's own conversion to RGBA would cut 16 bits to 8, and multiply by alpha at 8 bits. */
static bool read_samples(const struct reader *reader, const struct image *image)
{
	struct block block = { .width = (uint32_t)image->width,
			       .samples = reader->planar == PLANARCONFIG_SEPARATE
						  ? 1
						  : reader->samples };

	if (TIFFIsTiled(reader->tiff)) {
		TIFFGetField(reader->tiff, TIFFTAG_TILEWIDTH, &block.width);
		TIFFGetField(reader->tiff, TIFFTAG_TILELENGTH, &block.height);
	} else {
		TIFFGetFieldDefaulted(reader->tiff, TIFFTAG_ROWSPERSTRIP, &block.height);
		block.height = MIN(block.height, (uint32_t)image->height);
	}

	double size = (double)block.width * block.height * block.samples * reader->bits / 8;
	bool ok = size > 0 && size <= (double)IMAGE_LARGEST_FILE &&
		  (block.bytes = g_try_malloc0((size_t)size));

	for (; ok && block.first_sample < reader->samples; block.first_sample += block.samples)
		for (block.top = 0; ok && block.top < (uint32_t)image->height;
		     block.top += block.height)
			for (block.left = 0; ok && block.left < (uint32_t)image->width;
			     block.left += block.width)
				ok = read_block(reader, &block, image);
	g_free(block.bytes);
	return ok;
}

/* Palettes, black and white, YCbCr and CMYK. Asking for the file's orientation turns nothing. */
static bool read_converted(const struct reader *reader, const struct decoded_image *decoded)
{
	const struct image *image = &decoded->image;
	uint32_t *words = image->pixels;

	if (!TIFFReadRGBAImageOriented(reader->tiff, (uint32_t)image->width,
				       (uint32_t)image->height, words, decoded->orientation, true))
		return false;
	for (size_t i = 0; i < (size_t)image->width * (size_t)image->height; i++)
		words[i] = GUINT32_TO_LE(words[i]);
	return true;
}

static bool read_tags(struct reader *reader, struct decoded_image *decoded, struct error *error)
{
	TIFF *tiff = reader->tiff;
	uint16_t orientation = 0, extra_count = 0, *extras = NULL;
	char refusal[1024];

	TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &reader->bits);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &reader->samples);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &reader->planar);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &reader->sample_format);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_EXTRASAMPLES, &extra_count, &extras);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_ORIENTATION, &orientation);
	if (!TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &reader->photometric))
		return image_damaged(error, "it does not say what its samples mean");
	if ((reader->bits == 8 || reader->bits == 16) && reader->photometric <= PHOTOMETRIC_RGB)
		reader->color_samples = reader->photometric == PHOTOMETRIC_RGB ? 3 : 1;
	reader->has_alpha = extra_count && extras[0] != EXTRASAMPLE_UNSPECIFIED;
	decoded->premultiplied = reader->has_alpha && extras[0] == EXTRASAMPLE_ASSOCALPHA;
	decoded->orientation = orientation;
	decoded->has_more = !TIFFLastDirectory(tiff);
	if (reader->samples < reader->color_samples + reader->has_alpha)
		return image_damaged(error, "it has too few samples for its colours");
	if (reader->sample_format != SAMPLEFORMAT_UINT ||
	    (!reader->color_samples &&
	     (reader->bits > 8 || reader->has_alpha || !TIFFRGBAImageOK(tiff, refusal))))
		return FAIL(
			error, BLAME_BUNDLE,
			"this kind of TIFF is not supported; save it as grey or RGB with 8 or 16 "
			"unsigned bits");
	return true;
}

static bool read_image(struct reader *reader, const struct encoded_image *file,
		       struct decoded_image *decoded, struct error *error)
{
	uint32_t width = 0, height = 0;

	/* The file opened, so what libtiff has said so far was about tags that it can do without.
	 */
	reader->fault[0] = '\0';
	TIFFGetField(reader->tiff, TIFFTAG_IMAGEWIDTH, &width);
	TIFFGetField(reader->tiff, TIFFTAG_IMAGELENGTH, &height);
	if (!read_tags(reader, decoded, error) ||
	    !image_allocate(file, &decoded->image,
			    reader->bits == 16 ? PIXELS_RGBA16 : PIXELS_RGBA8, width, height,
			    error))
		return false;

	bool ok = reader->color_samples ? read_samples(reader, &decoded->image)
					: read_converted(reader, decoded);

	return (ok && !reader->fault[0]) || tiff_failed(reader, error);
}

bool image_decode_tiff(const struct encoded_image *file, struct decoded_image *decoded,
		       struct error *error)
{
	struct reader reader = { 0 };
	TIFFOpenOptions *options = TIFFOpenOptionsAlloc();

	if (!options)
		return FAIL(error, BLAME_MACHINE, "there is not enough memory to read it");
	TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, &reader);
	TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, &reader);
	TIFFOpenOptionsSetMaxSingleMemAlloc(options, (tmsize_t)IMAGE_LARGEST_FILE);
	reader.tiff = TIFFOpenExt(file->path, "rm", options);
	TIFFOpenOptionsFree(options);
	if (!reader.tiff)
		return tiff_failed(&reader, error);

	bool ok = read_image(&reader, file, decoded, error);

	TIFFClose(reader.tiff);
	return ok;
}
