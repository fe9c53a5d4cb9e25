/* The kinds of file that Pillow cannot write. tests/e2e/test_picture.py has the others. */
#include "tests/unit/scratch.h"

#include <png.h>
#include <tiffio.h>

#include "engine/render/image_formats.h"

#define SIDE 20

static struct decoded_image read_good(const char *path)
{
	struct decoded_image decoded;
	struct error error = { 0 };

	image_file_read(path, &decoded, &error);
	assert_string_equal(error.text, "");
	return decoded;
}

static void assert_every_cut_is_refused(const char *bytes, size_t size)
{
	struct decoded_image decoded;
	struct error error;

	while (size--) {
		scratch_write("cut", bytes, size);
		assert_false(image_file_read("cut", &decoded, &error));
		assert_null(decoded.image.pixels);
	}
}

static uint16_t sample_at(int x, int y, int channel)
{
	return (uint16_t)(1 + x + 300 * y + 15001 * channel);
}

static void assert_holds_samples(const char *path)
{
	struct decoded_image decoded = read_good(path);
	const uint16_t *samples = decoded.image.pixels;

	assert_int_equal(decoded.image.format, PIXELS_RGBA16);
	for (int i = 0; i < SIDE * SIDE * 4; i++)
		assert_int_equal(samples[i], sample_at(i / 4 % SIDE, i / 4 / SIDE, i % 4));
	g_free(decoded.image.pixels);
}

static void an_interlaced_png_keeps_16_bits_whatever_its_gamma(void **state)
{
	FILE *file = fopen("deep", "wb");
	png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
	png_infop info = png_create_info_struct(png);
	uint16_t row[SIDE * 4];

	(void)state;
	png_init_io(png, file);
	png_set_IHDR(png, info, SIDE, SIDE, 16, PNG_COLOR_TYPE_RGBA, PNG_INTERLACE_ADAM7, 0, 0);
	png_set_gAMA(png, info, 1);
	png_write_info(png, info);
	for (int y = 0, passes = png_set_interlace_handling(png); y < passes * SIDE; y++) {
		for (int i = 0; i < SIDE * 4; i++)
			row[i] = GUINT16_TO_BE(sample_at(i / 4, y % SIDE, i % 4));
		png_write_row(png, (png_bytep)row);
	}
	png_write_end(png, NULL);
	png_destroy_write_struct(&png, &info);
	assert_int_equal(fclose(file), 0);
	assert_holds_samples("deep");
}

static void a_big_endian_tiff_in_planes_and_tiles_keeps_16_bits(void **state)
{
	TIFF *tiff = TIFFOpen("deep", "wb");
	uint16_t tile[16 * 16];

	(void)state;
	TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, SIDE);
	TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, SIDE);
	TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 16);
	TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, 4);
	TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, (uint16_t[]){ EXTRASAMPLE_UNASSALPHA });
	TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_RGB);
	TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_SEPARATE);
	TIFFSetField(tiff, TIFFTAG_TILEWIDTH, 16);
	TIFFSetField(tiff, TIFFTAG_TILELENGTH, 16);
	for (int number = 0; number < 4 * 4; number++) {
		int left = number % 2 * 16, top = number / 2 % 2 * 16, channel = number / 4;

		for (int i = 0; i < 16 * 16; i++)
			tile[i] = sample_at(left + i % 16, top + i / 16, channel);
		TIFFWriteTile(tiff, tile, (uint32_t)left, (uint32_t)top, 0, (uint16_t)channel);
	}
	TIFFClose(tiff);
	assert_holds_samples("deep");
}

/* `tail` is the palette or the masks, then the pixels from byte `pixels_at` of it. */
static GString *bmp_file(int width, int height, uint32_t bits, uint32_t compression,
			 uint32_t pixels_at, const char *tail, size_t tail_size)
{
	uint32_t words[13] = { [2] = 54 + pixels_at, 40,	 (uint32_t)width, (uint32_t)height,
			       1 | bits << 16,	     compression };
	GString *file = g_string_new("BM");

	for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
		words[i] = GUINT32_TO_LE(words[i]);
	g_string_append_len(file, (const char *)words, sizeof words);
	return g_string_append_len(file, tail, (gssize)tail_size);
}

static void assert_bmp_holds(GString *file, const uint8_t *expected, size_t size)
{
	scratch_write("picture", file->str, file->len);

	struct decoded_image decoded = read_good("picture");

	assert_memory_equal(decoded.image.pixels, expected, size);
	assert_every_cut_is_refused(file->str, file->len);
	g_free(decoded.image.pixels);
	g_string_free(file, true);
}

#define RED 255, 0, 0, 255
#define BLUE 0, 0, 255, 255
#define CLEAR 0, 0, 0, 0

static void bmp_runs_literals_and_jumps_are_decoded_from_the_bottom_up(void **state)
{
	/* Red and blue; three literal pixels; end of row; a jump of one; a run of two; the end. */
	static const char bytes[] = "\0\0\xff\0\xff\0\0\0"
				    "\0\3\0\1\0\0"
				    "\0\0"
				    "\0\2\1\0"
				    "\2\1"
				    "\0\1";
	static const char nibbles[] = "\0\0\xff\0\xff\0\0\0"
				      "\0\3\x01\0"
				      "\0\0"
				      "\0\2\1\0"
				      "\2\x11"
				      "\0\1";
	static const uint8_t expected[] = { CLEAR, BLUE, BLUE, RED, BLUE, RED };

	(void)state;
	assert_bmp_holds(bmp_file(3, 2, 8, 1, 8, bytes, sizeof bytes - 1), expected,
			 sizeof expected);
	assert_bmp_holds(bmp_file(3, 2, 4, 2, 8, nibbles, sizeof nibbles - 1), expected,
			 sizeof expected);
}

static void bmp_bit_fields_reach_full_scale_and_may_run_from_the_top(void **state)
{
	/* Masks of 5, 6 and 5 bits; full red, full blue; 32 of 63 green, white. */
	static const char tail[] = "\0\xf8\0\0\xe0\7\0\0\x1f\0\0\0"
				   "\0\xf8\x1f\0"
				   "\0\4\xff\xff";
	static const uint8_t expected[] = { RED, BLUE, 0, 130, 0, 255, 255, 255, 255, 255 };

	(void)state;
	assert_bmp_holds(bmp_file(2, -2, 16, 3, 12, tail, sizeof tail - 1), expected,
			 sizeof expected);
}

static void a_size_beyond_the_limits_is_refused_from_the_header(void **state)
{
	g_autoptr(GString) file = bmp_file(9000, 9000, 24, 0, 0, "", 0);
	struct decoded_image decoded;
	struct error error;

	(void)state;
	scratch_write("picture", file->str, file->len);
	assert_false(image_file_read("picture", &decoded, &error));
	assert_contains(error.text, "9000 x 9000 pixels");
}

static void exif_is_read_no_further_than_it_goes(void **state)
{
	static const char exif[] = "Exif\0\0MM\0*\0\0\0\x08\0\1\x01\x12\0\3\0\0\0\1\0\6\0\0";

	(void)state;
	for (size_t size = 1; size < sizeof exif; size++) {
		g_autofree uint8_t *part = g_memdup2(exif, size);

		assert_int_equal(image_exif_orientation(part, size),
				 size == sizeof exif - 1 ? 6 : 0);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRATCH_TEST(an_interlaced_png_keeps_16_bits_whatever_its_gamma),
		SCRATCH_TEST(a_big_endian_tiff_in_planes_and_tiles_keeps_16_bits),
		SCRATCH_TEST(bmp_runs_literals_and_jumps_are_decoded_from_the_bottom_up),
		SCRATCH_TEST(bmp_bit_fields_reach_full_scale_and_may_run_from_the_top),
		SCRATCH_TEST(a_size_beyond_the_limits_is_refused_from_the_header),
		SCRATCH_TEST(exif_is_read_no_further_than_it_goes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
