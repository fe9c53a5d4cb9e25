#include "tests/unit/unit.h"

#include <GLES3/gl3.h>

#include "engine/base/clock.h"
#include "engine/devices/display.h"

static struct display *open_at(double refresh_hz, bool draw)
{
	struct rig rig = { .mode = { 64, 48, refresh_hz }, .bits = 8 };
	struct error error = { 0 };
	struct display *display = display_open_simulated(&rig, draw, &error);

	assert_string_equal(error.text, "");
	return display;
}

static struct flip flip_at(struct display *display, int64_t target_ns)
{
	struct error error;
	struct flip flip;

	assert_true(display->ops->flip(display, true, target_ns, &flip, &error));
	return flip;
}

static struct flip flip_next(struct display *display)
{
	return flip_at(display, display->ops->next_refresh(display));
}

static void refreshes_do_not_drift(void **state)
{
	struct display *display = open_at(59.94, false);

	(void)state;
	assert_int_equal(flip_next(display).time_ns, 0);
	for (int i = 1; i < 5994; i++)
		assert_int_equal(flip_next(display).missed, 0);
	assert_int_equal(flip_next(display).time_ns, 100 * NS_PER_S);
	display->ops->close(display);
}

static void a_refresh_can_be_made_until_its_very_time(void **state)
{
	struct display *display = open_at(100, false);

	(void)state;
	flip_next(display);
	display->ops->wait_until(display, 10 * NS_PER_MS);
	assert_int_equal(display->ops->next_refresh(display), 10 * NS_PER_MS);
	display->ops->wait_until(display, 10 * NS_PER_MS + 1);
	assert_int_equal(flip_at(display, 10 * NS_PER_MS).missed, 1);
	assert_int_equal(display->ops->now(display), 20 * NS_PER_MS);
	display->ops->close(display);
}

static void misses_in_any_order_are_passed_over_and_counted(void **state)
{
	struct display *display = open_at(100, false);
	struct flip flip;

	(void)state;
	flip_next(display);
	assert_true(display_simulate_miss(display, 31 * NS_PER_MS, 1));
	assert_true(display_simulate_miss(display, 15 * NS_PER_MS, 2));
	flip = flip_next(display);
	assert_int_equal(flip.sequence, 4);
	assert_int_equal(flip.missed, 3);
	display->ops->close(display);
}

static void *upload_texture(void *data)
{
	struct display *display = data;
	struct error error;
	GLuint texture;

	if (!display->ops->attach_loader(display, &error))
		return NULL;
	glGenTextures(1, &texture);
	glBindTexture(GL_TEXTURE_2D, texture);
	glFinish();
	display->ops->detach_loader(display);
	return GUINT_TO_POINTER(texture);
}

static void the_picture_stays_readable_and_the_loader_shares_textures(void **state)
{
	struct display *display = open_at(60, true);
	gpointer texture = g_thread_join(g_thread_new("loader", upload_texture, display));
	uint8_t pixel[4];

	(void)state;
	assert_true(glIsTexture(GPOINTER_TO_UINT(texture)));
	glClearColor(1, 0.2F, 0, 1);
	glClear(GL_COLOR_BUFFER_BIT);
	flip_next(display);
	glReadPixels(63, 47, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
	assert_memory_equal(pixel, ((uint8_t[]){ 255, 51, 0 }), 3);
	display->ops->close(display);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(refreshes_do_not_drift),
		cmocka_unit_test(a_refresh_can_be_made_until_its_very_time),
		cmocka_unit_test(misses_in_any_order_are_passed_over_and_counted),
		cmocka_unit_test(the_picture_stays_readable_and_the_loader_shares_textures),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
