/* A movie's stream as a real run uses it: never waiting. The ffmpeg program makes the file. */
#include "engine/base/clock.h"
#include "engine/media/movie_sound.h"
#include "engine/media/movie_stream.h"
#include "engine/media/movie_tally.h"
#include "tests/unit/scratch.h"

#define PICTURES 200

/* Picture n has a luma of n, at one picture to a refresh. The sound is a steady 0.25. */
static struct movie_plan plan_ramp(struct arena *arena)
{
	struct error error;
	int status;

	assert_true(g_spawn_command_line_sync(
		"ffmpeg -v error -f lavfi -i color=s=16x16:r=50:d=4,geq=N:128:128 -f lavfi -i "
		"aevalsrc=0.25:s=48000:d=4 -c:v libx264 -qp 0 -g 25 -c:a pcm_f32le ramp.mkv",
		NULL, NULL, &status, NULL));
	assert_int_equal(status, 0);

	const struct movie_file *file = movie_file_examine(
		movie_file_peek("ramp.mkv", arena, &error), EDITION_LATEST, arena, &error);

	assert_non_null(file);
	assert_int_equal(file->picture_count, PICTURES);
	return (struct movie_plan){ file, .to = 4, .speed = 1, .loops = 100, .period = 0.02 };
}

static int luma_of(const struct movie_picture *picture)
{
	return picture->video.planes[0][0];
}

static void a_picture_that_is_not_ready_is_not_waited_for_and_is_tallied(void **state)
{
	struct arena arena = { 0 };
	struct movie_plan plan = plan_ramp(&arena);
	struct movie_tally tally = { 0 };
	struct error error;
	struct movie_stream *stream = movie_stream_start(&plan, &error);
	const int64_t far = 50 * PICTURES + 130;
	const struct movie_picture *picture = movie_stream_take(stream, far, false);

	(void)state;
	assert_true(picture->step < far);
	movie_tally_drew(&tally, far, picture->step);
	movie_tally_flipped(&tally, &plan, far, far);

	/* It skips what has been missed. */
	while ((picture = movie_stream_take(stream, far + 1, false))->step <= far)
		clock_sleep_until(clock_now_ns() + NS_PER_MS);
	assert_int_equal(luma_of(picture), 131);
	movie_tally_drew(&tally, far + 1, picture->step);
	movie_tally_flipped(&tally, &plan, far + 1, far + 1);
	assert_int_equal(tally.late_count, 1);
	assert_int_equal(tally.spell_count, 1);
	assert_int_equal(tally.spells[0].first, far);
	movie_stream_stop(stream);
	arena_free(&arena);
}

static void one_that_may_wait_gets_any_picture_in_any_order(void **state)
{
	struct arena arena = { 0 };
	struct movie_plan plan = plan_ramp(&arena);
	struct error error;

	(void)state;
	for (int speed = -1; speed <= 1; speed += 2) {
		plan.speed = speed;

		struct movie_stream *stream = movie_stream_start(&plan, &error);
		const struct movie_picture *taken[MOVIE_KEPT_PICTURES];
		int expected[MOVIE_KEPT_PICTURES];

		for (int i = 0; i < 60; i++) {
			int index = i * i * 37 % 451, place = index % PICTURES;

			taken[i % MOVIE_KEPT_PICTURES] = movie_stream_take(stream, index, true);
			expected[i % MOVIE_KEPT_PICTURES] =
				speed > 0 ? place : PICTURES - 1 - place;
			for (int kept = 0; kept <= MIN(i, MOVIE_KEPT_PICTURES - 1); kept++)
				assert_int_equal(luma_of(taken[kept]), expected[kept]);
		}
		movie_stream_stop(stream);
	}
	arena_free(&arena);
}

static void sound_that_is_not_ready_is_silence_and_says_so(void **state)
{
	struct arena arena = { 0 };
	struct movie_plan plan = plan_ramp(&arena);
	struct movie_sound *sound = movie_sound_new(&plan, 48000, 1);
	const int64_t far = INT64_C(48000) * 61;
	float sample = 1;
	struct error error;

	(void)state;
	assert_false(movie_sound_read(sound, 0, &sample, 1, false));
	assert_true(sample == 0);
	assert_true(movie_sound_start(sound, &error));
	assert_true(movie_sound_read(sound, 0, &sample, 1, false));
	assert_true(sample == 0.25f);
	while (!movie_sound_read(sound, far, &sample, 1, false))
		clock_sleep_until(clock_now_ns() + NS_PER_MS);
	assert_true(sample == 0.25f);
	movie_sound_free(sound);
	arena_free(&arena);
}

static void a_file_that_has_gone_since_it_was_checked_is_a_failure(void **state)
{
	struct arena arena = { 0 };
	struct movie_plan plan = plan_ramp(&arena);
	struct error error;

	(void)state;
	assert_int_equal(remove("ramp.mkv"), 0);
	assert_null(movie_stream_start(&plan, &error));
	assert_contains(error.text, "cannot be opened");
	arena_free(&arena);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRATCH_TEST(a_picture_that_is_not_ready_is_not_waited_for_and_is_tallied),
		SCRATCH_TEST(one_that_may_wait_gets_any_picture_in_any_order),
		SCRATCH_TEST(sound_that_is_not_ready_is_silence_and_says_so),
		SCRATCH_TEST(a_file_that_has_gone_since_it_was_checked_is_a_failure),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
