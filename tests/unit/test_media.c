#include "tests/unit/unit.h"

#include <GLES3/gl3.h>

#include "engine/devices/display.h"
#include "engine/render/media_cache.h"

static int open_display(void **state)
{
	struct error error;

	*state = display_open_simulated(&(struct rig){ .mode = { 64, 48, 60 }, .bits = 8 }, true,
					&error);
	return !*state;
}

static int close_display(void **state)
{
	struct display *display = *state;

	display->ops->close(display);
	return 0;
}

static const struct texture *add(struct media *media, struct media_hold *hold, int number, int side)
{
	g_autofree char *key = g_strdup_printf("%d", number);
	g_autofree void *pixels = g_malloc0_n((size_t)side, (size_t)side);
	struct error error;
	const struct texture *texture = media_add_texture(
		media, hold, key, &(struct image){ PIXELS_MASK, side, side, pixels }, false,
		&error);

	assert_non_null(texture);
	return texture;
}

/* Textures `first` to `last`, each held by a trial of its own that then ends. */
static void add_and_release(struct media *media, int first, int last, int side)
{
	for (int number = first; number <= last; number++) {
		struct media_hold hold = { 0 };

		add(media, &hold, number, side);
		media_release(media, &hold);
	}
}

static bool is_kept(struct media *media, int number)
{
	g_autofree char *key = g_strdup_printf("%d", number);
	struct media_hold hold = { 0 };
	bool found = media_find_texture(media, &hold, key);

	media_release(media, &hold);
	return found;
}

static void finish(struct media *media)
{
	media_drop_textures(media);
	media_free(media);
}

static void a_texture_is_shared_and_stays_while_any_trial_holds_it(void **state)
{
	struct media *media = media_new(NULL);
	struct media_hold first = { 0 }, second = { 0 };
	const struct texture *texture = add(media, &first, 0, 3);
	GLuint name = texture->name;

	(void)state;
	assert_ptr_equal(media_find_texture(media, &second, "0"), texture);
	media_release(media, &first);
	add_and_release(media, 1, 2 * MEDIA_IDLE_COUNT, 3);
	assert_true(is_kept(media, 0));
	assert_true(glIsTexture(name));
	media_release(media, &second);
	finish(media);
	assert_false(glIsTexture(name));
}

static void of_many_small_textures_the_recently_used_stay(void **state)
{
	struct media *media = media_new(NULL);

	(void)state;
	add_and_release(media, 1, MEDIA_IDLE_COUNT, 3);
	assert_true(is_kept(media, 1));
	add_and_release(media, MEDIA_IDLE_COUNT + 1, MEDIA_IDLE_COUNT + 2, 3);
	assert_true(is_kept(media, 1));
	assert_false(is_kept(media, 2));
	assert_true(is_kept(media, 3));
	finish(media);
}

static void large_textures_go_when_they_pass_the_budget(void **state)
{
	const int side = 3000, fitting = (int)(MEDIA_IDLE_BYTES / (size_t)(side * side));
	struct media *media = media_new(NULL);

	(void)state;
	add_and_release(media, 1, fitting + 2, side);
	assert_false(is_kept(media, 1));
	assert_true(is_kept(media, 2));
	finish(media);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_texture_is_shared_and_stays_while_any_trial_holds_it),
		cmocka_unit_test(of_many_small_textures_the_recently_used_stay),
		cmocka_unit_test(large_textures_go_when_they_pass_the_budget),
	};

	return cmocka_run_group_tests(tests, open_display, close_display);
}
