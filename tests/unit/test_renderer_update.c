/* Drawing only what changed, figures of marks, and back buffers of 10 bits. */
#include "tests/unit/unit.h"

#include <GLES3/gl3.h>
#include <math.h>

#include "engine/base/rng.h"
#include "engine/devices/display.h"
#include "engine/render/look.h"
#include "engine/render/patterns.h"
#include "engine/render/renderer.h"

#define WIDTH 96
#define HEIGHT 65
#define ACTORS 5
#define ROLES 7

#include "tests/unit/render_bench.h"

static const struct color white = { 1, 1, 1, 1 }, grey = { 0.4, 0.4, 0.4, 1 };

static void render(struct bench *bench, struct renderer *renderer, int buffer)
{
	struct error error;

	assert_true(renderer_update(renderer, bench->scene, buffer, &error));
	glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA,
		     bench->bits == 8 ? GL_UNSIGNED_BYTE : GL_UNSIGNED_INT_2_10_10_10_REV,
		     bench->pixels);
}

static double red_at(const struct bench *bench, int x, int y)
{
	return bench->pixels[HEIGHT - 1 - y][x] % (1u << bench->bits);
}

static struct vec2 center_of(int x, int y)
{
	return (struct vec2){ x + 0.5 - WIDTH / 2.0, y + 0.5 - HEIGHT / 2.0 };
}

/* What an actor is, and where, comes from one number; its phase is another. */
struct actor {
	uint64_t seed;
	double phase;
};

static void draw_role(const struct canvas *canvas, int role, double phase)
{
	struct wave wave = { { 30.5, 21 }, { 0.5, 0.4, white }, 0.1, 30, phase };
	struct brush brush = draw_figure_begin(canvas, white);

	if (role <= 1)
		draw_grating(canvas, &wave, role);
	if (role == 2)
		draw_cross(canvas, 15 + 5 * phase, 3, white);
	if (role == 3)
		draw_ellipse(canvas, &(struct shape){ .size = { 9, 20 * phase }, .fill = white });
	if (role == 4)
		draw_checkerboard(
			canvas,
			&(struct checks){ wave.modulation, { phase }, { 0 }, -9, 18, -9, 18 },
			wave.size, (struct vec2){ 4, 5 }, 0);
	if (role != 5)
		return;
	for (int i = 0; i < 3; i++)
		draw_round_dot(&brush, (struct vec2){ 4 * i * phase, i }, 5);
	draw_figure_end(&brush);
}

static void draw_actor(struct scene *scene, struct actor actor)
{
	static const float weights[] = { 0.25f, 0.5f, 0.25f };
	static const struct filter blur = { FILTER_CORRELATE, .table = { 3, 1, weights } };
	static const struct filters filters = { &blur, 1, 1, .reach_px = 1, .blurs = true };
	struct rng rng = { actor.seed };
	struct look look = PLAIN_LOOK;

	look.position.x = (double)rng_below(&rng, 400) / 4 - 50;
	look.position.y = (double)rng_below(&rng, 280) / 4 - 35;
	look.rotation = rng_below(&rng, 3) ? 0 : 45 * (double)rng_below(&rng, 8);
	look.alpha = rng_below(&rng, 5) ? 1 : 0.6;
	look.adds = !rng_below(&rng, 20);
	look.has_ground = !rng_below(&rng, 10);
	look.hidden_eyes = rng_below(&rng, 6) ? 0 : 2;
	look.filters = rng_below(&rng, 6) ? NULL : &filters;

	struct layer layer = layer_begin(scene, &look);

	draw_role(&layer.canvas, (int)rng_below(&rng, ROLES), actor.phase);
	layer_end(&layer);
}

static void compose(struct scene *scene, const struct actor *actors)
{
	scene_begin(scene, grey);
	for (int i = 0; i < ACTORS; i++)
		draw_actor(scene, actors[i]);
}

#define FRAMES 300

/* Two buffers take turns, as on a real display. The test puts each one's old picture back. */
static void check_updates(struct bench *bench, struct output_options output)
{
	struct error error;
	struct renderer *fresh = renderer_new(WIDTH, HEIGHT, &error);
	struct actor actors[ACTORS] = { 0 }, before[2][ACTORS] = { 0 };
	g_autofree void *updated = g_malloc(sizeof bench->pixels);
	struct needs *no_needs = needs_new();
	struct rng rng = { 1 };

	scene_set_output(bench->scene, &output);
	for (int frame = 0; frame < FRAMES; frame++) {
		struct actor *actor = &actors[rng_below(&rng, ACTORS)];

		actor->phase = rng_uniform(&rng);
		if (!rng_below(&rng, 3))
			actor->seed = rng_next(&rng);
		compose(bench->scene, before[frame % 2]);
		render(bench, fresh, -1);
		compose(bench->scene, actors);
		render(bench, bench->renderer, frame % 2);
		memcpy(before[frame % 2], actors, sizeof actors);
		memcpy(updated, bench->pixels, sizeof bench->pixels);
		/* Preparing drops the results of filters that it has kept. */
		assert_true(frame % 10 || renderer_prepare(fresh, no_needs, &output, &error));
		render(bench, fresh, -1);
		assert_memory_equal(updated, bench->pixels, sizeof bench->pixels);
	}
	renderer_free(fresh);
	needs_free(no_needs);
}

static void drawing_what_changed_gives_the_pixels_of_drawing_all(void **state)
{
	check_updates(*state, (struct output_options){ 0 });
	check_updates(*state,
		      (struct output_options){ .flip_horz = true, .stereo = STEREO_CROSSED });
	check_updates(*state,
		      (struct output_options){ .flip_vert = true, .stereo = STEREO_TOP_BOTTOM });
	check_updates(*state, (struct output_options){ .stereo = STEREO_RED_BLUE });
}

static void an_update_leaves_alone_what_has_not_changed(void **state)
{
	struct bench *bench = *state;

	for (int frame = 0; frame < 2; frame++) {
		scene_begin(bench->scene, grey);
		draw_cross(&(struct canvas){ .scene = bench->scene, .alpha = 1 }, 9 + frame, 1,
			   white);
		glClearColor(0, 0, 0, 1);
		glDisable(GL_SCISSOR_TEST);
		glClear(GL_COLOR_BUFFER_BIT);
		render(bench, bench->renderer, 0);
		assert_int_equal(red_at(bench, 0, 0), frame ? 0 : 102);
		assert_int_equal(red_at(bench, 48, 32), 255);
	}
}

/* The last two are too large for a point, and have their centre off the screen. */
static const struct {
	struct vec2 center;
	double diameter;
} dots[] = { { { 0.3, 0 }, 7 },
	     { { 0.6, 0.2 }, 7 },
	     { { 5, 1 }, 4.5 },
	     { { 49, -33.2 }, 9 },
	     { { -60, 10 }, 70 } };

static void check_figure(struct bench *bench, double ink, double alpha, bool lies_on_a_sheet)
{
	struct canvas canvas = { .scene = bench->scene, .alpha = 1 };
	double top = (1 << bench->bits) - 1;

	scene_begin(bench->scene, lies_on_a_sheet ? white : grey);
	if (lies_on_a_sheet)
		draw_rectangle(&canvas, &(struct shape){ .size = { 200, 200 }, .fill = grey });
	canvas.alpha = alpha;

	struct brush brush = draw_figure_begin(&canvas, (struct color){ ink, ink, ink, 1 });

	for (size_t i = 0; i < G_N_ELEMENTS(dots); i++)
		draw_round_dot(&brush, dots[i].center, dots[i].diameter);
	draw_figure_end(&brush);
	render(bench, bench->renderer, -1);
	for (int at = 0; at < WIDTH * HEIGHT; at++) {
		struct vec2 point = center_of(at % WIDTH, at / WIDTH);
		double most = 0;

		for (size_t i = 0; i < G_N_ELEMENTS(dots); i++)
			most = fmax(most, dots[i].diameter / 2 + 0.5 -
						  hypot(point.x - dots[i].center.x,
							point.y - dots[i].center.y));
		assert_true(fabs(red_at(bench, at % WIDTH, at / WIDTH) -
				 round(top * (0.4 + (ink - 0.4) * alpha * fmin(most, 1)))) <= 1);
	}
}

static void the_marks_of_a_figure_combine_by_their_greatest_coverage(void **state)
{
	for (int i = 0; i < 8; i++)
		check_figure(*state, i % 2, i / 2 % 2 ? 0.6 : 1, i / 4);
}

static void nothing_rounds_to_8_bits_on_a_screen_of_10(void **state)
{
	static const struct filter copy = { .kind = FILTER_COPY };
	static const struct filters filters = { &copy, 1, .resolution = 1 };
	const struct wave wave = { { 200, 200 }, { 0.5, 0.01, white }, 1.0 / WIDTH, 0, 0 };
	struct bench *bench = *state;
	struct needs *needs = needs_new();
	struct error error;

	assert_true(renderer_prepare(bench->renderer, needs, &(struct output_options){ .bits = 10 },
				     &error));
	needs_free(needs);
	for (int way = 0; way < 4; way++) {
		struct look look = PLAIN_LOOK;

		look.filters = way == 1 ? &filters : NULL;
		look.adds = way == 2;
		look.has_ground = way == 3;
		look.alpha = way == 3 ? 0.999 : 1;
		scene_begin(bench->scene, (struct color){ 511.0 / 1023, 0, 0, 1 });

		struct layer layer = layer_begin(bench->scene, &look);

		draw_grating(&layer.canvas, &wave, false);
		layer_end(&layer);
		render(bench, bench->renderer, -1);
		for (int x = 0; x < WIDTH; x++)
			assert_true(fabs(red_at(bench, x, 9) - (look.adds ? 511 : 511.5) -
					 10.23 * sin(2 * M_PI * center_of(x, 9).x / WIDTH)) <= 1);
	}
}

#define ON(bits, test) cmocka_unit_test_setup_teardown(test, open_##bits##_bits, close_bench)

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON(8, drawing_what_changed_gives_the_pixels_of_drawing_all),
		ON(8, an_update_leaves_alone_what_has_not_changed),
		ON(8, the_marks_of_a_figure_combine_by_their_greatest_coverage),
		ON(10, the_marks_of_a_figure_combine_by_their_greatest_coverage),
		ON(10, nothing_rounds_to_8_bits_on_a_screen_of_10),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
