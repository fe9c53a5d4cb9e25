#include "tests/unit/unit.h"

#include <ftw.h>
#include <stdio.h>

#include "engine/devices/system_settings.h"

struct system {
	char *root;
	struct arena arena;
};

static int make_system(void **state)
{
	struct system *system = g_new0(struct system, 1);

	system->root = g_dir_make_tmp("stimrig-system-XXXXXX", NULL);
	g_unsetenv("WATCHDOG_USEC");
	*state = system;
	return system->root ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *status G_GNUC_UNUSED,
			int kind G_GNUC_UNUSED, struct FTW *place G_GNUC_UNUSED)
{
	return remove(path);
}

static int remove_system(void **state)
{
	struct system *system = *state;
	int result = nftw(system->root, remove_entry, 16, FTW_DEPTH | FTW_PHYS);

	arena_free(&system->arena);
	g_free(system->root);
	g_free(system);
	return result;
}

static void put(const struct system *system, const char *path, const char *text)
{
	g_autofree char *whole = g_build_filename(system->root, path, NULL);
	g_autofree char *folder = g_path_get_dirname(whole);

	assert_int_equal(g_mkdir_with_parents(folder, 0700), 0);
	assert_true(
		g_file_set_contents_full(whole, text, -1, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
}

static bool has(struct system *system, const char *name, struct value expected)
{
	struct value settings = system_settings_describe(system->root, &system->arena);

	return value_equal(value_get(settings, name), expected);
}

static void what_cannot_be_read_is_left_out(void **state)
{
	struct system *system = *state;

	put(system, "proc/sys/kernel/sysrq", "no number\n");
	assert_int_equal(system_settings_describe(system->root, &system->arena).count, 0);
}

static void each_different_governor_is_named_once(void **state)
{
	put(*state, "sys/devices/system/cpu/cpufreq/policy0/scaling_governor", "performance\n");
	put(*state, "sys/devices/system/cpu/cpufreq/policy1/scaling_governor", "performance\n");
	assert_true(has(*state, "governor", value_string("performance")));
	put(*state, "sys/devices/system/cpu/cpufreq/policy2/scaling_governor", "powersave\n");
	assert_true(has(*state, "governor", value_string("performance,powersave")));
}

static void self_refresh_is_off_only_if_every_loaded_driver_has_it_off(void **state)
{
	put(*state, "sys/module/i915/parameters/enable_psr", "-1\n");
	assert_true(has(*state, "selfRefresh", value_bool(true)));
	put(*state, "sys/module/i915/parameters/enable_psr", "0\n");
	assert_true(has(*state, "selfRefresh", value_bool(false)));
	put(*state, "sys/module/amdgpu/parameters/dcdebugmask", "0\n");
	assert_true(has(*state, "selfRefresh", value_bool(true)));
	put(*state, "sys/module/amdgpu/parameters/dcdebugmask", "1552\n"); /* 0x610 */
	assert_true(has(*state, "selfRefresh", value_bool(false)));
}

static void only_a_negative_delay_turns_usb_autosuspend_off(void **state)
{
	put(*state, "sys/module/usbcore/parameters/autosuspend", "0\n");
	assert_true(has(*state, "usbAutosuspend", value_bool(true)));
	put(*state, "sys/module/usbcore/parameters/autosuspend", "-1\n");
	assert_true(has(*state, "usbAutosuspend", value_bool(false)));
}

static void services_have_the_cpus_of_the_first_process(void **state)
{
	put(*state, "proc/1/status", "Cpus_allowed:\td\nCpus_allowed_list:\t0,2-3\nMems:\t1\n");
	assert_true(has(*state, "serviceCpus", value_string("0,2-3")));
}

static void the_frame_cpu_is_one_that_a_mask_can_hold(void **state)
{
	struct system *system = *state;

	assert_int_equal(system_settings_frame_cpu(system->root), -1);
	put(system, "run/stimrig-tuning/frame-cpu", "2\n");
	assert_int_equal(system_settings_frame_cpu(system->root), 2);
	put(system, "run/stimrig-tuning/frame-cpu", "99999\n");
	assert_int_equal(system_settings_frame_cpu(system->root), -1);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, make_system, remove_system)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(what_cannot_be_read_is_left_out),
		TEST(each_different_governor_is_named_once),
		TEST(self_refresh_is_off_only_if_every_loaded_driver_has_it_off),
		TEST(only_a_negative_delay_turns_usb_autosuspend_off),
		TEST(services_have_the_cpus_of_the_first_process),
		TEST(the_frame_cpu_is_one_that_a_mask_can_hold),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
