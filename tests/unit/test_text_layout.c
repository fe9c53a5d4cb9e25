#include "tests/unit/scratch.h"

#include <math.h>

#include "engine/render/text_layout.h"

/* Arial's metrics, which Liberation Sans shares, in its 2048 units to the em. */
#define E_ADVANCE (1366 / 2048.0)
#define SPACE_ADVANCE (569 / 2048.0)
/* The height of Liberation Sans's own "E". */
#define CAP_HEIGHT (1409 / 2048.0)

#define assert_near(actual, expected) assert_true(fabs((actual) - (expected)) < 0.03)

struct sample {
	struct fonts *fonts;
	struct markup *markup;
	struct text_layout layout;
	struct error error;
};

static int open_fonts(void **state)
{
	struct sample *sample = *state = g_new0(struct sample, 1);

	sample->fonts = fonts_new(NULL, &sample->error);
	return !sample->fonts;
}

static int close_fonts(void **state)
{
	struct sample *sample = *state;

	text_layout_clear(&sample->layout);
	markup_free(sample->markup);
	fonts_free(sample->fonts);
	g_free(sample);
	return 0;
}

/* Right-aligned, at 100 px unless a tag says otherwise. */
static bool lay_out(struct sample *sample, const char *source, size_t wrap_width)
{
	text_layout_clear(&sample->layout);
	markup_free(sample->markup);
	sample->markup =
		markup_parse(source, (struct text_span){ .font = "Liberation Sans", .size = 100 },
			     &sample->error);
	markup_wrap(sample->markup, wrap_width);
	return text_layout_build(&sample->layout, sample->fonts,
				 &(struct text_block){ sample->markup, 1.5, 1, EDITION_LATEST },
				 &sample->error);
}

static const struct placed_run *run_at(const struct sample *sample, guint index)
{
	assert_true(index < sample->layout.runs->len);
	return &g_array_index(sample->layout.runs, struct placed_run, index);
}

static void sizes_are_not_rounded(void **state)
{
	struct sample *sample = *state;

	assert_true(lay_out(sample, "<size=10.3>EEEEE EEEEE", SIZE_MAX));
	assert_near(sample->layout.metrics.size.x, 10.3 * (10 * E_ADVANCE + SPACE_ADVANCE));
	assert_near(sample->layout.metrics.size.y, 10.3 * CAP_HEIGHT);
}

static void each_line_is_as_high_as_its_largest_size(void **state)
{
	struct sample *sample = *state;

	assert_true(lay_out(sample, "E<size=200>E<size=40><n><n><size=20>g", SIZE_MAX));
	assert_near(run_at(sample, 0)->origin.y, 200 * CAP_HEIGHT);
	assert_near(run_at(sample, 1)->origin.x, 100 * E_ADVANCE);
	assert_near(sample->layout.metrics.size.y, 1.5 * 200 + 1.5 * 40 + 20 * CAP_HEIGHT);
	assert_true(sample->layout.metrics.ink.bottom > sample->layout.metrics.size.y + 2);
}

static void a_wrap_adds_no_width_and_lines_align_in_the_block(void **state)
{
	struct sample *sample = *state;

	assert_true(lay_out(sample, "E<size=300> <size=100>EEE", 3));
	assert_near(sample->layout.metrics.size.x, 300 * E_ADVANCE);
	assert_near(sample->layout.metrics.size.y, 150 + 100 * CAP_HEIGHT);
	assert_near(run_at(sample, 0)->origin.x, 200 * E_ADVANCE);
	assert_near(run_at(sample, 1)->origin.x, 0);
}

static void a_wrapped_line_keeps_its_paragraphs_direction(void **state)
{
	struct sample *sample = *state;

	/* The second line starts with Latin letters, yet its "!" belongs at the left. */
	assert_true(lay_out(sample, "שלום abc!", 4));
	assert_int_equal(sample->markup->text->str[run_at(sample, 1)->glyphs->item->offset], '!');
	assert_int_equal(sample->markup->text->str[run_at(sample, 2)->glyphs->item->offset], 'a');
}

static void arabic_letters_stay_joined_across_a_change_of_color(void **state)
{
	struct sample *sample = *state;

	assert_true(lay_out(sample, "<font=Noto Naskh Arabic>ببب", SIZE_MAX));

	double joined = sample->layout.metrics.size.x;

	assert_true(
		lay_out(sample, "<font=Noto Naskh Arabic>ب<color=red>ب<color=blue>ب", SIZE_MAX));
	assert_int_equal(sample->layout.runs->len, 3);
	assert_near(sample->layout.metrics.size.x, joined);
}

static void a_ligature_does_not_swallow_a_change_of_color(void **state)
{
	struct sample *sample = *state;

	assert_true(lay_out(sample, "<font=Noto Serif>fi", SIZE_MAX));
	assert_int_equal(run_at(sample, 0)->glyphs->glyphs->num_glyphs, 1);
	assert_true(lay_out(sample, "<font=Noto Serif>f<color=red>i", SIZE_MAX));
	assert_true(run_at(sample, 1)->span->has_color);
}

static void invisible_characters_need_no_font(void **state)
{
	struct sample *sample = *state;

	assert_true(lay_out(sample, "E\u200bE\u200d\u2066E\u2069\ufeff\u00adE", SIZE_MAX));
	assert_near(sample->layout.metrics.size.x, 400 * E_ADVANCE);
	assert_true(lay_out(sample, "\t ", SIZE_MAX));
	assert_false(sample->layout.metrics.has_plain);
}

static void what_cannot_be_shown_is_named(void **state)
{
	struct sample *sample = *state;
	g_autofree char *endless = g_strnfill(2001, 'x');

	assert_false(lay_out(sample, "a\U0010FFFDb", SIZE_MAX));
	assert_contains(sample->error.text, "no font has the character U+10FFFD");
	assert_false(lay_out(sample, "a\033b", SIZE_MAX));
	assert_contains(sample->error.text, "control character U+001B");
	assert_false(lay_out(sample, "<font=Liberation Serfi>a", SIZE_MAX));
	assert_contains(sample->error.text, "did you mean \"Liberation Serif\"");
	assert_false(lay_out(sample, endless, SIZE_MAX));
	assert_contains(sample->error.text, "set wrapWidth");
	assert_true(lay_out(sample, endless, 80));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(sizes_are_not_rounded),
		cmocka_unit_test(each_line_is_as_high_as_its_largest_size),
		cmocka_unit_test(a_wrap_adds_no_width_and_lines_align_in_the_block),
		cmocka_unit_test(a_wrapped_line_keeps_its_paragraphs_direction),
		cmocka_unit_test(arabic_letters_stay_joined_across_a_change_of_color),
		cmocka_unit_test(a_ligature_does_not_swallow_a_change_of_color),
		cmocka_unit_test(invisible_characters_need_no_font),
		cmocka_unit_test(what_cannot_be_shown_is_named),
	};

	return cmocka_run_group_tests(tests, open_fonts, close_fonts);
}
