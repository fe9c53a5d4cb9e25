#include "engine/base/text_file.h"

#include "tests/unit/scratch.h"

static void assert_reads_as(enum legacy_text legacy, const char *expected)
{
	struct error error = { 0 };
	g_autofree char *text = text_file_read("file", "a.csv", legacy, BLAME_BUNDLE, &error);

	assert_string_equal(text ? text : error.text, expected);
}

static void assert_unreadable(const char *path, enum legacy_text legacy, const char *part)
{
	struct error error;

	assert_null(text_file_read(path, "a.csv", legacy, BLAME_RIG, &error));
	assert_contains(error.text, part);
	assert_int_equal(error.blame, BLAME_RIG);
}

static void every_unicode_form_and_line_end_reads_the_same(void **state)
{
	const char *const forms[] = { "UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE" };
	const char *const marked = "\xef\xbb\xbf一二,é\r\n😀\r\rend\n";

	(void)state;
	for (size_t i = 0; i < 2 * G_N_ELEMENTS(forms); i++) {
		gsize size;
		g_autofree char *bytes =
			g_convert(marked + i % 2 * 3, -1, forms[i / 2], "UTF-8", NULL, &size, NULL);

		scratch_write("file", bytes, size);
		assert_reads_as(LEGACY_TEXT_REFUSE, "一二,é\n😀\n\nend\n");
	}
}

static void an_empty_file_is_empty_text(void **state)
{
	(void)state;
	scratch_write("file", "", 0);
	assert_reads_as(LEGACY_TEXT_REFUSE, "");
	scratch_write("file", "\xff\xfe", 2);
	assert_reads_as(LEGACY_TEXT_REFUSE, "");
}

static void a_code_page_is_refused_by_line_or_replaced(void **state)
{
	(void)state;
	scratch_write("file", "a\r\nb\rgr\xfcn\n\xe9", 11);
	assert_unreadable("file", LEGACY_TEXT_REFUSE,
			  "a.csv:3: this line is not in UTF-8; save the file as UTF-8");
	assert_reads_as(LEGACY_TEXT_REPLACE, "a\nb\ngr\xef\xbf\xbdn\n\xef\xbf\xbd");
}

static void what_is_no_text_file_is_named(void **state)
{
	static const char png[] = "\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1\0\0\0\1";
	static const char holed[] = "word,ink\nRED,red\nGREEN,\0reen\nBLUE,blue\n\n";

	(void)state;
	assert_unreadable("missing", LEGACY_TEXT_REPLACE, "a.csv: cannot be read: No such file");
	assert_unreadable(".", LEGACY_TEXT_REPLACE, "is a folder");
	scratch_write("file", png, sizeof png - 1);
	assert_unreadable("file", LEGACY_TEXT_REPLACE, "not plain text");
	scratch_write("file", holed, sizeof holed - 1);
	assert_unreadable("file", LEGACY_TEXT_REPLACE, "not plain text");
	scratch_write("file", "\xff\xfe=\0=", 5);
	assert_unreadable("file", LEGACY_TEXT_REPLACE, "damaged");
	assert_int_equal(truncate("file", (off_t)1 << 30), 0);
	assert_unreadable("file", LEGACY_TEXT_REPLACE, "too large");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRATCH_TEST(every_unicode_form_and_line_end_reads_the_same),
		SCRATCH_TEST(an_empty_file_is_empty_text),
		SCRATCH_TEST(a_code_page_is_refused_by_line_or_replaced),
		SCRATCH_TEST(what_is_no_text_file_is_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
