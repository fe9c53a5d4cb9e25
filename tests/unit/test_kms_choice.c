#include "tests/unit/unit.h"

#include <math.h>
#include <string.h>

#include "engine/devices/kms_choice.h"

#define FULL_HD .hdisplay = 1920, .vdisplay = 1080, .htotal = 2200, .vtotal = 1125

enum {
	INTERLACED,
	AT_120,
	AT_60,
	AT_59_94,
	SMALL
};

/* The timings of CTA-861. */
static const drmModeModeInfo modes[] = {
	[INTERLACED] = { FULL_HD, .clock = 74250, .flags = DRM_MODE_FLAG_INTERLACE },
	[AT_120] = { FULL_HD, .clock = 297000 },
	[AT_60] = { FULL_HD, .clock = 148500, .type = DRM_MODE_TYPE_PREFERRED },
	[AT_59_94] = { FULL_HD, .clock = 148352 },
	[SMALL] = { .hdisplay = 640,
		    .vdisplay = 480,
		    .htotal = 800,
		    .vtotal = 525,
		    .clock = 25175 },
};

static const struct kms_connector laptop[] = {
	{ "eDP-1", .connected = true, .built_in = true, .modes = &modes[SMALL], .mode_count = 1 },
	{ .name = "HDMI-A-1" },
	{ "DP-1", .connected = true, .modes = modes, .mode_count = G_N_ELEMENTS(modes) },
};

static struct kms_card card_of(const char *path, const char *driver, enum card_state state)
{
	bool visible = state != CARD_DENIED && state != CARD_RENDER_ONLY;

	return (struct kms_card){ path, driver, kms_driver_kind(driver, false),	   state,
				  0,	laptop, visible ? G_N_ELEMENTS(laptop) : 0 };
}

static struct rig rig_with(int width_px, int height_px, double refresh_hz)
{
	return (struct rig){ .mode = { width_px, height_px, refresh_hz }, .has_mode = true };
}

static struct kms_choice choose(const struct kms_card *cards, size_t count, struct rig rig)
{
	struct kms_choice choice;
	struct error error;

	assert_true(kms_choose(&(struct kms_survey){ cards, count }, &rig, &choice, &error));
	return choice;
}

static void assert_refused(const struct kms_card *cards, size_t count, struct rig rig,
			   enum blame blame, const char *text)
{
	struct kms_choice choice;
	struct error error;

	assert_false(kms_choose(&(struct kms_survey){ cards, count }, &rig, &choice, &error));
	assert_int_equal(error.blame, blame);
	if (!strstr(error.text, text))
		fail_msg("\"%s\" lacks \"%s\"", error.text, text);
}

static void the_period_comes_from_the_clock_and_the_totals(void **state)
{
	drmModeModeInfo doubled = modes[AT_120];

	(void)state;
	doubled.flags = DRM_MODE_FLAG_DBLSCAN;
	assert_true(fabs(kms_mode_period_ns(&modes[SMALL]) - 800 * 525 / 25.175e6 * 1e9) < 1e-6);
	assert_true(fabs(kms_mode_period_ns(&doubled) - 1e9 / 60) < 1e-6);
}

static void the_nearest_rate_is_taken_and_without_one_the_preferred(void **state)
{
	struct kms_card card = card_of("/dev/dri/card0", "i915", CARD_FREE);

	(void)state;
	assert_ptr_equal(choose(&card, 1, rig_with(1920, 1080, 60)).mode, &modes[AT_60]);
	assert_ptr_equal(choose(&card, 1, rig_with(1920, 1080, 59.94)).mode, &modes[AT_59_94]);
	assert_ptr_equal(choose(&card, 1, rig_with(640, 480, 60)).mode, &modes[SMALL]);
	assert_ptr_equal(choose(&card, 1, rig_with(1920, 1080, 0)).mode, &modes[AT_60]);
	assert_ptr_equal(choose(&card, 1, (struct rig){ 0 }).mode, &modes[AT_60]);
}

static void a_mode_that_is_missing_or_interlaced_gets_the_list(void **state)
{
	struct kms_card card = card_of("/dev/dri/card0", "i915", CARD_FREE);

	(void)state;
	assert_refused(&card, 1, rig_with(1920, 1080, 144), BLAME_RIG,
		       "1920x1080@120.00 @60.00 (preferred) @59.94, 640x480@59.94");
	assert_refused(&card, 1, rig_with(1920, 1080, 30), BLAME_RIG, "no mode 1920x1080@30");
}

static void a_real_card_and_an_external_monitor_come_first(void **state)
{
	const struct kms_card cards[] = {
		card_of("/dev/dri/card0", "v3d", CARD_RENDER_ONLY),
		card_of("/dev/dri/card1", "vkms", CARD_FREE),
		card_of("/dev/dri/card2", "i915", CARD_HELD),
		card_of("/dev/dri/card3", "amdgpu", CARD_FREE),
	};
	struct kms_choice choice = choose(cards, 4, (struct rig){ 0 });

	(void)state;
	assert_ptr_equal(choice.card, &cards[3]);
	assert_string_equal(choice.connector->name, "DP-1");
	choice = choose(cards, 4, (struct rig){ .card = "/dev/dri/card1", .connector = "edp-1" });
	assert_ptr_equal(choice.card, &cards[1]);
	assert_string_equal(choice.connector->name, "eDP-1");
	assert_refused(cards, 3, (struct rig){ 0 }, BLAME_MACHINE, "desktop");
}

static void a_wrong_name_in_the_rig_gets_the_right_ones(void **state)
{
	struct kms_card card = card_of("/dev/dri/card0", "i915", CARD_FREE);

	(void)state;
	assert_refused(&card, 1, (struct rig){ .card = "/dev/dri/renderD128" }, BLAME_RIG,
		       "/dev/dri/card0 (i915)");
	assert_refused(&card, 1, (struct rig){ .connector = "DP-2" }, BLAME_RIG,
		       "eDP-1 (connected), HDMI-A-1 (empty), DP-1 (connected)");
}

static void the_machine_is_blamed_for_what_it_lacks(void **state)
{
	struct kms_card card = card_of("/dev/dri/card0", "i915", CARD_FREE);
	const struct rig any = { 0 };

	(void)state;
	assert_refused(&card, 0, any, BLAME_MACHINE, "no graphics card");
	assert_refused(&card, 1, (struct rig){ .connector = "HDMI-A-1" }, BLAME_MACHINE,
		       "no monitor is connected to HDMI-A-1");
	card = card_of("/dev/dri/card0", "unknown", CARD_DENIED);
	assert_refused(&card, 1, (struct rig){ .connector = "DP-1" }, BLAME_MACHINE, "\"video\"");
	card = card_of("/dev/dri/card0", "v3d", CARD_RENDER_ONLY);
	assert_refused(&card, 1, any, BLAME_MACHINE, "no outputs");
	card = card_of("/dev/dri/card0", "nouveau", CARD_NO_ATOMIC);
	assert_refused(&card, 1, any, BLAME_MACHINE, "atomic");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_period_comes_from_the_clock_and_the_totals),
		cmocka_unit_test(the_nearest_rate_is_taken_and_without_one_the_preferred),
		cmocka_unit_test(a_mode_that_is_missing_or_interlaced_gets_the_list),
		cmocka_unit_test(a_real_card_and_an_external_monitor_come_first),
		cmocka_unit_test(a_wrong_name_in_the_rig_gets_the_right_ones),
		cmocka_unit_test(the_machine_is_blamed_for_what_it_lacks),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
