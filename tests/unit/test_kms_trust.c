#include "tests/unit/unit.h"

#include <string.h>

#include "engine/base/clock.h"
#include "engine/devices/kms_trust.h"

#define MS NS_PER_MS

/* Flips in a mode of 100 Hz, which come `interval_ns` and `step` counts apart. */
static struct kms_probe probe_of(const char *driver, int64_t interval_ns, uint32_t step)
{
	struct kms_probe probe = { driver, kms_driver_kind(driver, false), .period_ns = 10 * MS };

	for (uint32_t i = 0; i < KMS_PROBE_FLIPS; i++)
		probe.stamps[i] = (struct vblank_stamp){ .time_ns = i * interval_ns,
							 .counter = (i - 5) * step };
	return probe;
}

static void assert_judged(struct kms_probe probe, enum timing timing, enum pacing pacing,
			  const char *caveat)
{
	struct kms_trust trust = kms_judge(&probe);

	assert_int_equal(trust.timing, timing);
	assert_int_equal(trust.pacing, pacing);
	assert_non_null(strstr(trust.caveat, caveat));
	assert_int_equal(trust.caveat[0] == '\0', timing == TIMING_HARDWARE);
}

static void a_known_driver_with_even_flips_is_hardware_even_if_it_misses(void **state)
{
	(void)state;
	assert_judged(probe_of("i915", 10 * MS, 1), TIMING_HARDWARE, PACING_COUNTED, "");
	assert_judged(probe_of("amdgpu", 20 * MS, 2), TIMING_HARDWARE, PACING_COUNTED, "");
}

static void even_flips_alone_prove_nothing(void **state)
{
	struct kms_probe passed_through = probe_of("amdgpu", 10 * MS, 1);
	struct kms_probe on_usb = probe_of("novel", 10 * MS, 1);

	(void)state;
	passed_through.in_virtual_machine = true;
	on_usb.kind = kms_driver_kind("novel", true);
	assert_judged(passed_through, TIMING_VIRTUAL, PACING_COUNTED, "virtual machine");
	assert_judged(probe_of("bochs-drm", 10 * MS, 1), TIMING_VIRTUAL, PACING_COUNTED, "timer");
	assert_judged(probe_of("novel", 10 * MS, 1), TIMING_VIRTUAL, PACING_COUNTED, "not known");
	assert_judged(on_usb, TIMING_ESTIMATED, PACING_TIMER, "USB");
	assert_judged(probe_of("evdi", 10 * MS, 1), TIMING_ESTIMATED, PACING_TIMER, "USB");
	assert_judged(probe_of("simpledrm", 10 * MS, 1), TIMING_ESTIMATED, PACING_TIMER,
		      "firmware");
}

static void a_good_name_alone_proves_nothing(void **state)
{
	struct kms_probe noisy = probe_of("i915", 10 * MS, 1);

	(void)state;
	assert_judged(probe_of("i915", 25 * MS, 1), TIMING_ESTIMATED, PACING_TIMER, "40.00 Hz");
	assert_judged(probe_of("i915", MS, 0), TIMING_ESTIMATED, PACING_TIMER, "timer");
	noisy.stamps[4].time_ns += MS / 2;
	assert_judged(noisy, TIMING_VIRTUAL, PACING_COUNTED, "0.50 ms");
	noisy.stamps[4].time_ns += 3 * MS;
	assert_judged(noisy, TIMING_ESTIMATED, PACING_TIMER, "3.5 ms");
}

static void flips_that_wait_without_a_counter_set_their_own_pace(void **state)
{
	(void)state;
	assert_judged(probe_of("nvidia-drm", 10 * MS, 0), TIMING_ESTIMATED, PACING_UNCOUNTED,
		      "does not count");
}

static void hardware_is_held_to_a_tighter_standard_during_the_run(void **state)
{
	const char *const drivers[] = { "i915", "vkms" };

	(void)state;
	for (int i = 0; i < 2; i++) {
		struct kms_probe probe = probe_of(drivers[i], 10 * MS, 1);
		struct kms_trust trust = kms_judge(&probe);
		struct vblank_track track = kms_track(&probe, &trust);
		struct vblank_stamp early = { 122 * MS, 123 * MS, 120 * MS, 7 };
		struct error error;
		struct flip flip;

		assert_int_equal(vblank_count(&track, &early, 7, &flip, &error), i == 1);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_known_driver_with_even_flips_is_hardware_even_if_it_misses),
		cmocka_unit_test(even_flips_alone_prove_nothing),
		cmocka_unit_test(a_good_name_alone_proves_nothing),
		cmocka_unit_test(flips_that_wait_without_a_counter_set_their_own_pace),
		cmocka_unit_test(hardware_is_held_to_a_tighter_standard_during_the_run),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
