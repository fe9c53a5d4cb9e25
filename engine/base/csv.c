#include "engine/base/csv.h"

#define NO_BREAK_SPACE "\u00a0"

struct cursor {
	const char *at;
	int line;
	char separator;
	int empty_line;
};

static char find_separator(const char *text)
{
	static const char candidates[] = ",;\t";
	size_t counts[3] = { 0 }, best = 0;
	bool is_quoted = false;

	for (; *text && (*text != '\n' || is_quoted || counts[best] < 2); text++) {
		const char *found = is_quoted ? NULL : strchr(candidates, *text);

		is_quoted ^= *text == '"';
		if (found && ++counts[found - candidates] > counts[best])
			best = (size_t)(found - candidates);
	}
	return candidates[best];
}

static bool is_space(const struct cursor *cursor)
{
	return *cursor->at != cursor->separator && (*cursor->at == ' ' || *cursor->at == '\t');
}

static bool is_cell_end(const struct cursor *cursor)
{
	return !*cursor->at || *cursor->at == cursor->separator || *cursor->at == '\n';
}

char *csv_trim(const char *text, size_t size)
{
	const char *end = text + size;

	while (text < end && (g_ascii_isspace(*text) || g_str_has_prefix(text, NO_BREAK_SPACE)))
		text = g_utf8_next_char(text);
	while (text < end && (g_ascii_isspace(end[-1]) ||
			      (end - text > 1 && memcmp(end - 2, NO_BREAK_SPACE, 2) == 0)))
		end = g_utf8_prev_char(end);
	return g_strndup(text, (size_t)(end - text));
}

/* NULL if the quotation does not end where a cell does. */
static char *read_quoted(struct cursor *cursor)
{
	g_autoptr(GString) cell = g_string_new(NULL);

	for (cursor->at++; *cursor->at != '"' || *++cursor->at == '"'; cursor->at++) {
		if (!*cursor->at)
			return NULL;
		cursor->line += *cursor->at == '\n';
		g_string_append_c(cell, *cursor->at);
	}
	while (is_space(cursor) || g_str_has_prefix(cursor->at, NO_BREAK_SPACE))
		cursor->at = g_utf8_next_char(cursor->at);
	return is_cell_end(cursor) ? csv_trim(cell->str, cell->len) : NULL;
}

/* NULL if a quote is never closed. */
static char *read_cell(struct cursor *cursor)
{
	while (is_space(cursor))
		cursor->at++;

	struct cursor start = *cursor;
	char *quoted = *cursor->at == '"' ? read_quoted(cursor) : NULL;
	size_t quotes = 0;

	if (quoted)
		return quoted;
	/* In `"Yes" she said`, the marks are part of the text. */
	for (*cursor = start; !is_cell_end(cursor); cursor->at++)
		quotes += *cursor->at == '"';
	if (*start.at == '"' && quotes % 2)
		return NULL;
	return csv_trim(start.at, (size_t)(cursor->at - start.at));
}

static bool read_row(struct cursor *cursor, GArray *rows)
{
	g_autoptr(GPtrArray) cells = g_ptr_array_new_with_free_func(g_free);
	struct csv_row row = { .line = cursor->line };
	guint used = 0;

	for (bool has_more = true; has_more;) {
		char *cell = read_cell(cursor);

		if (!cell)
			return false;
		g_ptr_array_add(cells, cell);
		used = cell[0] ? cells->len : used;
		has_more = *cursor->at == cursor->separator;
		cursor->at += *cursor->at != '\0';
	}
	cursor->line++;
	if (!used && cells->len > 1)
		cursor->empty_line = row.line;
	if (used) {
		row.width = cells->len;
		row.empty_line = cursor->empty_line;
		cursor->empty_line = 0;
		g_ptr_array_set_size(cells, (gint)used);
		g_ptr_array_add(cells, NULL);
		row.cells = (char **)g_ptr_array_steal(cells, NULL);
		g_array_append_val(rows, row);
	}
	return true;
}

/* In a sentence, a comma or a semicolon has a space after it. */
static size_t count_separators(const char *line, char separator)
{
	size_t count = 0;

	for (; *line && *line != '\n'; line++)
		count += *line == separator && (separator == '\t' || line[1] != ' ');
	return count;
}

static bool holds_rows(const char *cell, size_t place, size_t width, char separator)
{
	if (width < 2 || !strchr(cell, '\n') ||
	    place + count_separators(cell, separator) != width - 1)
		return false;
	for (const char *line = cell; (line = strchr(line, '\n'));) {
		size_t count = count_separators(++line, separator);

		if (!strchr(line, '\n'))
			return count == place;
		if (*line != '\n' && count != width - 1)
			return false;
	}
	return false;
}

const char *csv_swallowing_cell(const struct csv_row *row, char separator)
{
	for (size_t i = 0; row->cells[i]; i++)
		if (holds_rows(row->cells[i], i, row->width, separator))
			return row->cells[i];
	return NULL;
}

static void clear_row(void *row)
{
	g_strfreev(((struct csv_row *)row)->cells);
}

GArray *csv_rows_new(void)
{
	GArray *rows = g_array_new(false, false, sizeof(struct csv_row));

	g_array_set_clear_func(rows, clear_row);
	return rows;
}

GArray *csv_parse(const char *text, const char *name, char *separator, struct error *error)
{
	*separator = find_separator(text);
	return csv_parse_with(text, name, separator, error);
}

GArray *csv_parse_with(const char *text, const char *name, char *separator, struct error *error)
{
	g_autoptr(GArray) rows = csv_rows_new();
	struct cursor cursor = { text, 1, *separator, 0 };

	/* A spreadsheet that saves such a file again pads the line with separators. */
	if (g_ascii_strncasecmp(text, "sep=", 4) == 0 && text[4] && (guchar)text[4] < 0x80) {
		const char *end = text + 5 + strspn(text + 5, (char[]){ text[4], ' ', 0 });

		if (*end == '\n')
			cursor = (struct cursor){ end + 1, 2, text[4], 0 };
	}
	*separator = cursor.separator;
	while (*cursor.at) {
		int line = cursor.line;

		if (!read_row(&cursor, rows)) {
			error_set(error, BLAME_USAGE, "%s:%d: a quotation mark is never closed",
				  name, line);
			return NULL;
		}
	}
	return g_steal_pointer(&rows);
}
