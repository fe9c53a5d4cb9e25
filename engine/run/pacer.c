#include "engine/run/pacer.h"

#include "engine/base/clock.h"

#define LEAST_MARGIN_NS (500 * NS_PER_US)

static void add_sample(struct costs *costs, int64_t cost_ns)
{
	costs->samples_ns[costs->count++ % PACER_SAMPLES] = cost_ns;
}

/* The second largest of late, so that one stall does not slow every response after it. */
static int64_t expected_ns(const struct costs *costs)
{
	int64_t largest_ns = 0, second_ns = 0;

	for (size_t i = 0; i < PACER_SAMPLES; i++) {
		second_ns = MAX(second_ns, MIN(largest_ns, costs->samples_ns[i]));
		largest_ns = MAX(largest_ns, costs->samples_ns[i]);
	}
	return costs->count < PACER_SAMPLES / 4 ? largest_ns : second_ns;
}

void pacer_drew(struct pacer *pacer, int64_t cost_ns)
{
	add_sample(&pacer->drawing, cost_ns);
}

void pacer_woke(struct pacer *pacer, int64_t overslept_ns)
{
	add_sample(&pacer->waking, overslept_ns);
}

void pacer_judge_wait(struct pacer *pacer, bool made_refresh)
{
	int64_t period_ns = (int64_t)pacer->display->period_ns;

	if (made_refresh)
		pacer->caution_ns -= pacer->caution_ns / 2048;
	else
		pacer->caution_ns = MIN(pacer->caution_ns + period_ns / 16, period_ns);
}

int64_t pacer_draw_by(const struct pacer *pacer, int64_t refresh_ns)
{
	if (pacer->display->timing == TIMING_SIMULATED)
		return refresh_ns;
	return refresh_ns - pacer->display->lead_ns - expected_ns(&pacer->drawing) * 5 / 4;
}

int64_t pacer_wake_at(const struct pacer *pacer, int64_t refresh_ns)
{
	if (pacer->display->timing == TIMING_SIMULATED)
		return refresh_ns;
	return pacer_draw_by(pacer, refresh_ns) - expected_ns(&pacer->waking) - LEAST_MARGIN_NS -
	       pacer->caution_ns;
}
