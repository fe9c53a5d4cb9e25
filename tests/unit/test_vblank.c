#include "tests/unit/unit.h"

#include <string.h>

#include "engine/base/clock.h"
#include "engine/devices/vblank.h"

#define MS NS_PER_MS

/* A flip that was asked for 5 ms before its stamp, and read at once. */
static struct vblank_stamp stamp_at(int64_t time_ns, uint32_t counter)
{
	return (struct vblank_stamp){ time_ns - 5 * MS, time_ns, time_ns, counter };
}

static struct flip count(struct vblank_track *track, int64_t time_ns, uint32_t counter)
{
	struct vblank_stamp stamp = stamp_at(time_ns, counter);
	struct error error;
	struct flip flip;

	assert_true(vblank_count(track, &stamp, track->sequence + 1, &flip, &error));
	assert_int_equal(flip.time_ns, time_ns);
	return flip;
}

/* 100 Hz, with its first flip at 1000 ms. */
static struct vblank_track running(enum pacing pacing, uint32_t counter)
{
	struct vblank_track track = {
		.pacing = pacing, .period_ns = 10 * MS, .noise_ns = MS, .predate_ns = MS
	};
	struct vblank_stamp probe = stamp_at(900 * MS, counter - 10);

	vblank_start(&track, &probe);
	assert_int_equal(count(&track, 1000 * MS, counter).missed, 0);
	return track;
}

static void assert_refused(struct vblank_stamp stamp, const char *cause)
{
	struct vblank_track track = running(PACING_COUNTED, 50);
	struct error error;
	struct flip flip;

	assert_false(vblank_count(&track, &stamp, 51, &flip, &error));
	assert_int_equal(error.blame, BLAME_MACHINE);
	assert_non_null(strstr(error.text, cause));
}

static void misses_are_counted_across_a_wrap_of_the_counter(void **state)
{
	struct vblank_track track = running(PACING_COUNTED, UINT32_MAX - 1);
	struct flip flip = count(&track, 1030 * MS, 1);

	(void)state;
	assert_int_equal(flip.sequence, (INT64_C(1) << 32) + 1);
	assert_int_equal(flip.missed, 2);
	assert_int_equal(count(&track, 1040 * MS, 2).missed, 0);
}

static void predictions_follow_the_last_flip(void **state)
{
	struct vblank_track track = running(PACING_COUNTED, 50);

	(void)state;
	count(&track, 1010 * MS + 300, 51);
	assert_int_equal(vblank_time_ns(&track, 53), 1030 * MS + 300);
	assert_int_equal(vblank_first_from(&track, 1020 * MS + 300), 52);
	assert_int_equal(vblank_first_from(&track, 1020 * MS + 301), 53);
	assert_int_equal(vblank_aim(&track, 1049 * MS, 1011 * MS), 55);
	assert_int_equal(vblank_aim(&track, 1020 * MS, 1021 * MS), 53);
}

static void a_stamp_slightly_in_the_future_is_true_and_its_refresh_is_taken(void **state)
{
	struct vblank_track track = running(PACING_COUNTED, 50);
	struct vblank_stamp stamp = stamp_at(1010 * MS, 51);
	struct error error;
	struct flip flip;

	(void)state;
	stamp.read_ns -= MS / 2;
	assert_true(vblank_count(&track, &stamp, 51, &flip, &error));
	assert_int_equal(vblank_first_from(&track, stamp.read_ns), 52);
}

static void stamps_that_cannot_be_true_are_refused(void **state)
{
	(void)state;
	assert_refused(stamp_at(1010 * MS, 50), "counted 0 refreshes");
	assert_refused(stamp_at(1010 * MS, 3), "counted -47 refreshes");
	assert_refused(stamp_at(1020 * MS, 51), "20.000 ms apart");
	assert_refused(stamp_at(1012 * MS, 51), "12.000 ms apart");
	assert_refused((struct vblank_stamp){ 1015 * MS, 1016 * MS, 1010 * MS, 51 },
		       "5.000 ms before");
	assert_refused((struct vblank_stamp){ 1001 * MS, 1009 * MS, 1020 * MS, 52 }, "future");
}

static void without_a_counter_misses_come_from_the_times(void **state)
{
	struct vblank_track track = running(PACING_UNCOUNTED, 0);

	(void)state;
	assert_int_equal(count(&track, 1011 * MS, 0).missed, 0);
	assert_int_equal(count(&track, 1040 * MS, 0).missed, 2);
	assert_int_equal(count(&track, 1044 * MS, 0).missed, 0);
}

static void a_timer_keeps_its_grid_when_flips_are_late(void **state)
{
	struct vblank_track track = running(PACING_TIMER, 0);

	(void)state;
	assert_int_equal(count(&track, 1013 * MS, 0).missed, 0);
	assert_int_equal(count(&track, 1037 * MS, 0).missed, 2);
	assert_int_equal(vblank_time_ns(&track, vblank_first_from(&track, 1037 * MS)), 1050 * MS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(misses_are_counted_across_a_wrap_of_the_counter),
		cmocka_unit_test(predictions_follow_the_last_flip),
		cmocka_unit_test(a_stamp_slightly_in_the_future_is_true_and_its_refresh_is_taken),
		cmocka_unit_test(stamps_that_cannot_be_true_are_refused),
		cmocka_unit_test(without_a_counter_misses_come_from_the_times),
		cmocka_unit_test(a_timer_keeps_its_grid_when_flips_are_late),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
