#include "tests/unit/unit.h"

#include <linux/input-event-codes.h>
#include <string.h>

#include "engine/devices/keys.h"

static uint16_t key_called(const char *name)
{
	struct error error;
	uint16_t key;

	assert_true(key_from_name(name, &key, &error));
	return key;
}

static void assert_refused(const char *name, const char *advice)
{
	struct error error;
	uint16_t key;

	assert_false(key_from_name(name, &key, &error));
	assert_int_equal(error.blame, BLAME_BUNDLE);
	assert_non_null(strstr(error.text, advice));
}

static void aliases_in_any_case_name_the_same_key(void **state)
{
	(void)state;
	assert_int_equal(key_called("Return"), KEY_ENTER);
	assert_int_equal(key_called("ESCAPE"), KEY_ESC);
	assert_int_equal(key_called("pageup"), KEY_PAGEUP);
	assert_int_equal(key_called("insert"), KEY_INSERT);
	assert_int_equal(key_called("rightcommand"), KEY_RIGHTMETA);
	assert_int_equal(key_called("kp*"), KEY_KPASTERISK);
	assert_int_equal(key_called("5"), KEY_5);
	assert_int_equal(key_called("volumeup"), KEY_VOLUMEUP);
}

static void delete_means_backspace(void **state)
{
	(void)state;
	assert_int_equal(key_called("delete"), KEY_BACKSPACE);
	assert_string_equal(key_name(KEY_DELETE), "fwdel");
}

static void every_name_leads_back_to_its_key(void **state)
{
	(void)state;
	for (uint16_t key = KEY_ESC; key <= KEY_KPDOT; key++)
		assert_non_null(key_name(key));
	for (uint16_t key = 0; key < KEY_CNT; key++)
		if (key_name(key))
			assert_int_equal(key_called(key_name(key)), key);
	assert_null(key_name(KEY_RESERVED));
	assert_null(key_name(UINT16_MAX));
}

static void a_wrong_name_gets_advice(void **state)
{
	(void)state;
	assert_refused("spce", "\"space\"");
	assert_refused(" ", "\"space\"");
	assert_refused("shift", "\"leftshift\" or \"rightshift\"");
	assert_refused("%", "unshifted");
	assert_refused("", "unknown key");
}

static void only_printable_keys_have_a_character(void **state)
{
	(void)state;
	assert_string_equal(key_us_character(KEY_Q), "q");
	assert_string_equal(key_us_character(KEY_SEMICOLON), ";");
	assert_string_equal(key_us_character(KEY_KP7), "7");
	assert_string_equal(key_us_character(KEY_SPACE), " ");
	assert_string_equal(key_us_character(KEY_ENTER), "");
	assert_string_equal(key_us_character(KEY_RESERVED), "");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(aliases_in_any_case_name_the_same_key),
		cmocka_unit_test(delete_means_backspace),
		cmocka_unit_test(every_name_leads_back_to_its_key),
		cmocka_unit_test(a_wrong_name_gets_advice),
		cmocka_unit_test(only_printable_keys_have_a_character),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
