#include "tests/unit/unit.h"

#include "config/rig_edit.h"

static void assert_edit(const char *before, const char *after)
{
	g_autoptr(GString) text = g_string_new(before);

	rig_edit_set(text, "screen", "mode", "800x600");
	assert_string_equal(text->str, after);
}

static void a_setting_is_replaced_where_it_stands(void **state G_GNUC_UNUSED)
{
	assert_edit("; note\n[ Screen ]\n; mode = 1x1\n MODE=2x2 ; old\ncard =",
		    "; note\n[ Screen ]\n; mode = 1x1\nmode = 800x600\ncard =\n");
}

static void a_commented_example_is_taken_up(void **state G_GNUC_UNUSED)
{
	assert_edit("[screen]\n; The mode.\n;mode = 1x1\n",
		    "[screen]\n; The mode.\nmode = 800x600\n");
}

static void a_new_setting_goes_to_the_end_of_its_own_section(void **state G_GNUC_UNUSED)
{
	assert_edit("[screen]\ncard =\n\n; Keys\n[keyboard]\nmode = x\n",
		    "[screen]\ncard =\nmode = 800x600\n\n; Keys\n[keyboard]\nmode = x\n");
}

static void a_missing_section_is_added(void **state G_GNUC_UNUSED)
{
	assert_edit("", "[screen]\nmode = 800x600\n");
	assert_edit("; [screen]", "; [screen]\n\n[screen]\nmode = 800x600\n");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_setting_is_replaced_where_it_stands),
		cmocka_unit_test(a_commented_example_is_taken_up),
		cmocka_unit_test(a_new_setting_goes_to_the_end_of_its_own_section),
		cmocka_unit_test(a_missing_section_is_added),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
