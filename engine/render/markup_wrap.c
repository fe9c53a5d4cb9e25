#include "engine/render/markup.h"

#include <pango/pango.h>
#include <string.h>

/* What a reader takes for one character. */
struct grapheme {
	size_t start; /* in bytes */
	bool ends_paragraph, is_space;
	bool may_start_line; /* though no space comes before it */
};

/* The viramas that join two consonants into one sign. Unicode says so only from 15.1 on. */
static bool joins_consonants(gunichar before, gunichar after)
{
	static const gunichar viramas[] = { 0x094d, 0x09cd, 0x0acd, 0x0b4d, 0x0c4d, 0x0d4d };

	for (size_t i = 0; i < G_N_ELEMENTS(viramas); i++)
		if (before == viramas[i])
			return g_unichar_isalpha(after);
	return false;
}

static bool is_written_without_spaces(gunichar character)
{
	GUnicodeBreakType type = g_unichar_break_type(character);
	GUnicodeScript script = g_unichar_get_script(character);

	if (script == G_UNICODE_SCRIPT_HANGUL)
		return false;
	return g_unichar_iswide(character) || script == G_UNICODE_SCRIPT_TIBETAN ||
	       type == G_UNICODE_BREAK_COMPLEX_CONTEXT || type == G_UNICODE_BREAK_ZERO_WIDTH_SPACE;
}

static bool is_breaking_space(gunichar character)
{
	return g_unichar_isspace(character) &&
	       g_unichar_break_type(character) != G_UNICODE_BREAK_NON_BREAKING_GLUE;
}

/* The last is an extra one, which stands for the end of the text. */
static GArray *find_graphemes(const GString *text)
{
	int count = (int)g_utf8_strlen(text->str, -1);
	PangoLogAttr *attributes = g_new0(PangoLogAttr, (size_t)count + 1);
	GArray *graphemes = g_array_new(false, false, sizeof(struct grapheme));
	const char *at = text->str;
	gunichar before = 0;

	pango_get_log_attrs(text->str, (int)text->len, -1, pango_language_from_string("en"),
			    attributes, count + 1);
	for (int i = 0; i <= count; i++, at = g_utf8_next_char(at)) {
		gunichar character = g_utf8_get_char(at);
		struct grapheme grapheme = {
			.start = (size_t)(at - text->str),
			.ends_paragraph = character == '\n' || !character,
			.is_space = is_breaking_space(character),
			.may_start_line = attributes[i].is_line_break &&
					  (is_written_without_spaces(before) ||
					   is_written_without_spaces(character)),
		};

		if (grapheme.ends_paragraph ||
		    (attributes[i].is_cursor_position && !joins_consonants(before, character)))
			g_array_append_val(graphemes, grapheme);
		before = character;
	}
	g_free(attributes);
	return graphemes;
}

/* How many graphemes the line that starts at `line` keeps. */
static size_t line_length(const struct grapheme *line, size_t width)
{
	for (size_t i = 0; i <= width; i++)
		if (line[i].ends_paragraph)
			return i;
	for (size_t i = width; i > 0; i--)
		if (line[i].is_space || (line[i].may_start_line && !line[i - 1].is_space))
			return i;
	return width;
}

void markup_wrap(struct markup *markup, size_t width)
{
	if (markup->text->len <= width)
		return;

	g_autoptr(GArray) graphemes = find_graphemes(markup->text);
	const struct grapheme *line = &g_array_index(graphemes, struct grapheme, 0);
	GString *wrapped = g_string_sized_new(markup->text->len);
	size_t span = 0;

	for (bool last = false; !last;) {
		const struct grapheme *end = line + line_length(line, width);
		const struct grapheme *next = end;

		/* A space that ends the paragraph must not leave an empty line behind. */
		if (!next->ends_paragraph && next->is_space)
			next++;
		last = next->start == markup->text->len;

		const char *separator = last ? "" : next->ends_paragraph ? "\n" : MARKUP_WRAP;

		for (; span < markup->spans->len && markup_span(markup, span)->start <= next->start;
		     span++) {
			size_t *start = &markup_span(markup, span)->start;
			bool on_next_line = *start == next->start && !next->ends_paragraph;

			*start = wrapped->len + MIN(*start, end->start) - line->start +
				 (on_next_line ? strlen(separator) : 0);
		}
		g_string_append_len(wrapped, markup->text->str + line->start,
				    (gssize)(end->start - line->start));
		g_string_append(wrapped, separator);
		line = next + next->ends_paragraph;
	}
	g_string_free(markup->text, true);
	markup->text = wrapped;
}
