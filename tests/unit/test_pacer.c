#include "tests/unit/unit.h"

#include "engine/base/clock.h"
#include "engine/run/pacer.h"

#define REFRESH_NS NS_PER_S

static const struct display display = { .period_ns = 16e6, .lead_ns = NS_PER_MS };

static struct pacer pacer_that_drew(int64_t cost_ns)
{
	struct pacer pacer = { .display = &display };

	for (int i = 0; i < PACER_SAMPLES; i++)
		pacer_drew(&pacer, cost_ns);
	return pacer;
}

static void drawing_starts_its_cost_and_a_quarter_before_the_lead(void **state G_GNUC_UNUSED)
{
	struct pacer pacer = pacer_that_drew(4 * NS_PER_MS);

	assert_int_equal(pacer_draw_by(&pacer, REFRESH_NS), REFRESH_NS - 6 * NS_PER_MS);
}

static void one_stall_is_passed_over_and_a_second_is_not(void **state G_GNUC_UNUSED)
{
	struct pacer pacer = pacer_that_drew(4 * NS_PER_MS);

	pacer_drew(&pacer, 40 * NS_PER_MS);
	assert_int_equal(pacer_draw_by(&pacer, REFRESH_NS), REFRESH_NS - 6 * NS_PER_MS);
	pacer_drew(&pacer, 8 * NS_PER_MS);
	assert_int_equal(pacer_draw_by(&pacer, REFRESH_NS), REFRESH_NS - 11 * NS_PER_MS);
}

static void a_wait_that_lost_a_refresh_makes_the_next_shorter(void **state G_GNUC_UNUSED)
{
	struct pacer pacer = pacer_that_drew(NS_PER_MS);
	int64_t usual_ns = pacer_wake_at(&pacer, REFRESH_NS);

	pacer_judge_wait(&pacer, false);
	assert_int_equal(pacer_wake_at(&pacer, REFRESH_NS), usual_ns - NS_PER_MS);
	for (int i = 0; i < 10000; i++)
		pacer_judge_wait(&pacer, true);
	assert_in_range(usual_ns - pacer_wake_at(&pacer, REFRESH_NS), 0, 10 * NS_PER_US);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(drawing_starts_its_cost_and_a_quarter_before_the_lead),
		cmocka_unit_test(one_stall_is_passed_over_and_a_second_is_not),
		cmocka_unit_test(a_wait_that_lost_a_refresh_makes_the_next_shorter),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
