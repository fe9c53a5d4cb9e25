#include "tests/unit/unit.h"

#include <glib.h>
#include <math.h>

#include "engine/render/image_view.h"

static void sixteen_bits_are_kept(void **state)
{
	uint16_t pixels[] = { 1, 257, 65534, 65535, 40001, 0, 65535, 13107 };
	struct decoded_image decoded = { { PIXELS_RGBA16, 2, 1, pixels }, .orientation = 1 };
	struct image image = image_view_render(
		&decoded, &(struct image_view){ .width = 2, .height = 1, .scale = 1 });
	const uint16_t premultiplied[] = { 1, 257, 65534, 65535, 8000, 0, 13107, 13107 };

	(void)state;
	assert_memory_equal(image.pixels, premultiplied, sizeof premultiplied);
	g_free(image.pixels);
}

static void a_shrunk_picture_keeps_its_exact_area_and_color(void **state)
{
	static const double scales[] = { 0.999, 0.5, 0.3137, 0.05, 0.02, 0.001 };
	uint8_t pixels[37][61][4];
	struct decoded_image decoded = { { PIXELS_RGBA8, 61, 37, pixels }, .orientation = 1 };

	(void)state;
	memset(pixels, UINT8_MAX, sizeof pixels);
	for (size_t i = 0; i < G_N_ELEMENTS(scales); i++) {
		struct image_view view = { .width = 61, .height = 37, .scale = scales[i] };
		struct image image = image_view_render(&decoded, &view);
		const uint8_t *pixel = image.pixels;
		double area = 0;

		for (int j = 0; j < image.width * image.height; j++, pixel += 4) {
			assert_int_equal(pixel[0], pixel[3]);
			area += pixel[3] / 255.0;
		}
		assert_true(fabs(area - 61 * 37 * scales[i] * scales[i]) <=
			    (image.width + image.height) / 255.0);
		g_free(image.pixels);
	}
}

static void the_color_of_a_transparent_pixel_does_not_bleed(void **state)
{
	uint8_t pixels[] = { 255, 0, 0, 255, 0, 255, 0, 0, 255, 0, 0, 255, 0, 255, 0, 0 };
	struct decoded_image decoded = { { PIXELS_RGBA8, 2, 2, pixels }, .orientation = 1 };
	struct image image = image_view_render(
		&decoded, &(struct image_view){ .width = 2, .height = 2, .scale = 0.5 });

	(void)state;
	assert_memory_equal(image.pixels, ((uint8_t[]){ 128, 0, 0, 128 }), 4);
	g_free(image.pixels);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(sixteen_bits_are_kept),
		cmocka_unit_test(a_shrunk_picture_keeps_its_exact_area_and_color),
		cmocka_unit_test(the_color_of_a_transparent_pixel_does_not_bleed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
