#include "tests/unit/unit.h"

#include "engine/render/draw.h"
#include "engine/render/scene_item.h"
#include "engine/render/texture.h"

static const struct color white = { 1, 1, 1, 1 }, black = { 0, 0, 0, 1 };
static const struct shape square = { .size = { 10, 10 }, .fill = { 1, 1, 1, 1 } };

struct pair {
	struct canvas a, b;
};

static int open_pair(void **state)
{
	struct pair *pair = *state = test_malloc(sizeof *pair);

	*pair = (struct pair){ { .scene = scene_new(), .alpha = 1 },
			       { .scene = scene_new(), .alpha = 1 } };
	return 0;
}

static int close_pair(void **state)
{
	struct pair *pair = *state;

	scene_free(pair->a.scene);
	scene_free(pair->b.scene);
	test_free(pair);
	return 0;
}

#define PAIR_TEST(test) cmocka_unit_test_setup_teardown(test, open_pair, close_pair)

static void scenes_are_equal_whatever_they_held_before(void **state)
{
	struct pair *pair = *state;

	draw_ellipse(&pair->a,
		     &(struct shape){ .size = { 3, 4 }, .border = white, .border_px = 1 });
	scene_begin(pair->a.scene, white);
	scene_begin(pair->b.scene, white);
	draw_cross(&pair->a, 10, 2, black);
	draw_cross(&pair->b, 10, 2, black);
	assert_true(scene_equal(pair->a.scene, pair->b.scene));
}

static void a_new_background_or_a_small_move_is_a_change(void **state)
{
	struct pair *pair = *state;

	scene_begin(pair->a.scene, white);
	scene_begin(pair->b.scene, black);
	assert_false(scene_equal(pair->a.scene, pair->b.scene));
	scene_begin(pair->b.scene, white);
	pair->b.position.x = 0.01;
	draw_rectangle(&pair->a, &square);
	draw_rectangle(&pair->b, &square);
	assert_false(scene_equal(pair->a.scene, pair->b.scene));
	scene_copy(pair->b.scene, pair->a.scene);
	assert_true(scene_equal(pair->a.scene, pair->b.scene));
}

static void a_new_texture_under_an_old_name_is_a_change(void **state)
{
	struct pair *pair = *state;
	struct texture texture = { .name = 1, .width = 3, .height = 3, .serial = 1 };
	struct sprite sprite = { .texture = &texture, .size = { 3, 3 }, .tint = white };

	draw_sprite(&pair->a, &sprite);
	texture.serial = 2;
	draw_sprite(&pair->b, &sprite);
	assert_false(scene_equal(pair->a.scene, pair->b.scene));
}

static void what_cannot_be_seen_takes_no_item(void **state)
{
	struct pair *pair = *state;
	struct canvas half = { .scene = pair->a.scene, .alpha = 0.5 };
	struct group group = draw_group_begin(&half, 2);

	draw_cross(&group.canvas, 0, 2, white);
	draw_group_end(&group);
	pair->a.alpha = 0;
	draw_rectangle(&pair->a, &square);
	assert_int_equal(pair->a.scene->count, 0);
}

static void a_faded_group_takes_the_items_that_it_declares(void **state)
{
	struct pair *pair = *state;

	pair->a.alpha = 0.5;
	for (size_t count = 1; count <= 3; count++) {
		scene_begin(pair->a.scene, black);

		struct group group = draw_group_begin(&pair->a, count);

		for (size_t i = 0; i < count; i++)
			draw_rectangle(&group.canvas, &square);
		draw_group_end(&group);
		assert_int_equal(pair->a.scene->count, draw_group_items(count));
	}
}

static void an_item_too_many_marks_the_scene(void **state)
{
	struct pair *pair = *state;

	for (int i = 0; i < SCENE_CAPACITY; i++)
		draw_rectangle(&pair->a, &square);
	assert_false(pair->a.scene->overflowed);
	scene_copy(pair->b.scene, pair->a.scene);
	draw_rectangle(&pair->a, &square);
	assert_true(pair->a.scene->overflowed);
	assert_false(scene_equal(pair->a.scene, pair->b.scene));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PAIR_TEST(scenes_are_equal_whatever_they_held_before),
		PAIR_TEST(a_new_background_or_a_small_move_is_a_change),
		PAIR_TEST(a_new_texture_under_an_old_name_is_a_change),
		PAIR_TEST(what_cannot_be_seen_takes_no_item),
		PAIR_TEST(a_faded_group_takes_the_items_that_it_declares),
		PAIR_TEST(an_item_too_many_marks_the_scene),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
