#include "tests/unit/scratch.h"

#include "engine/render/markup.h"

static struct markup *parse(const char *source)
{
	struct error error;
	struct markup *markup = markup_parse(source, (struct text_span){ .font = "Base" }, &error);

	assert_non_null(markup);
	return markup;
}

/* `expected` has "|" where a line was wrapped. */
static void assert_wraps(const char *source, size_t width, const char *expected)
{
	struct markup *markup = parse(source);

	markup_wrap(markup, width);
	g_string_replace(markup->text, MARKUP_WRAP, "|", 0);
	assert_string_equal(markup->text->str, expected);
	markup_free(markup);
}

static void a_change_lasts_across_lines_until_the_next(void **state)
{
	struct markup *markup =
		parse("a<b><size = 0.7>b<n>c<font=Noto Sans><i>d<col = [1, 0 .5]><>e");

	(void)state;
	assert_string_equal(markup->text->str, "ab\ncde");
	assert_int_equal(markup->spans->len, 4);
	assert_int_equal(markup_span(markup, 1)->start, 1);
	assert_int_equal(markup_span(markup, 1)->style, STYLE_BOLD);
	assert_string_equal(markup_span(markup, 1)->font, "Base");
	assert_int_equal(markup_span(markup, 2)->start, 4);
	assert_int_equal(markup_span(markup, 2)->style, STYLE_ITALIC);
	assert_false(markup_span(markup, 2)->has_color);

	const struct text_span *last = markup_span(markup, 3);

	assert_int_equal(last->style, STYLE_REGULAR);
	assert_string_equal(last->font, "Noto Sans");
	assert_true(last->size == 0.7 && last->has_color);
	assert_true(last->color.r == 1 && last->color.g == 0 && last->color.b == 0.5);
	markup_free(markup);
}

static void what_is_no_tag_is_shown_and_a_near_miss_is_noted(void **state)
{
	static const struct {
		const char *source;
		bool doubtful;
	} cases[] = {
		{ "<", false },
		{ "<<><<", false },
		{ ">><>>", false },
		{ "<><><", false },
		{ "1 < 2 > 0", false },
		{ "&amp; <span>", false },
		{ "<size", false },
		{ "</b>", true },
		{ "<B>", true },
		{ "<size = -1>", true },
		{ "<color = [2 0 0]>", true },
		{ "<br/>", true },
		{ "<size = 1px>", true },
		{ "<color = [1 0]>", true },
		{ "<font = >", true },
		{ "<colour = red>", true },
	};

	(void)state;
	for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
		struct markup *markup = parse(cases[i].source);

		assert_string_equal(markup->text->str, cases[i].source);
		assert_int_equal(markup->doubtful_tag != NULL, cases[i].doubtful);
		markup_free(markup);
	}
}

static void expressions_and_broken_utf8_are_refused(void **state)
{
	struct error error;

	(void)state;
	assert_null(markup_parse("Score: <pb:trial.n>", (struct text_span){ 0 }, &error));
	assert_contains(error.text, "build the string in Lua");
	assert_null(markup_parse("caf\xc3", (struct text_span){ 0 }, &error));
	assert_contains(error.text, "UTF-8");
}

static void lines_break_at_the_last_space_that_fits(void **state)
{
	(void)state;
	assert_wraps("one two three", 7, "one two|three");
	assert_wraps("one two three", 6, "one|two|three");
	assert_wraps("abcdefgh ij", 3, "abc|def|gh|ij");
	assert_wraps("a well-known", 10, "a|well-known");
	assert_wraps("abc \r\n\rdef ", 3, "abc\n\ndef");
	assert_wraps("a 5\u00a0kg", 5, "a|5\u00a0kg");
}

static void width_counts_what_a_reader_sees(void **state)
{
	(void)state;
	assert_wraps("äöü äöü", 7, "äöü äöü");
	assert_wraps("<b>ab<r> <size=2>cd", 5, "ab cd");
	assert_wraps("e\u0301e\u0301e\u0301", 2, "e\u0301e\u0301|e\u0301");
	assert_wraps("🇩🇪🇫🇷", 1, "🇩🇪|🇫🇷");
	assert_wraps("क्षत्रिय", 1, "क्ष|त्रि|य");
}

static void scripts_without_spaces_break_by_their_own_rules(void **state)
{
	(void)state;
	assert_wraps("A 日本語です", 4, "A 日本|語です");
	assert_wraps("日本語。です", 3, "日本|語。で|す");
	assert_wraps("한국어 문장입니다", 6, "한국어|문장입니다");
}

static void looks_stay_with_their_letters_when_wrapped(void **state)
{
	struct markup *markup = parse("aa <b>bb<i>cc<n>d<u>e");

	(void)state;
	markup_wrap(markup, 2);
	for (size_t i = 0; i < 4; i++)
		assert_int_equal(markup->text->str[markup_span(markup, i)->start], "abce"[i]);
	markup_free(markup);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_change_lasts_across_lines_until_the_next),
		cmocka_unit_test(what_is_no_tag_is_shown_and_a_near_miss_is_noted),
		cmocka_unit_test(expressions_and_broken_utf8_are_refused),
		cmocka_unit_test(lines_break_at_the_last_space_that_fits),
		cmocka_unit_test(width_counts_what_a_reader_sees),
		cmocka_unit_test(scripts_without_spaces_break_by_their_own_rules),
		cmocka_unit_test(looks_stay_with_their_letters_when_wrapped),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
