#include "engine/base/csv.h"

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

/* NULL if a quote is never closed. */
static char *read_cell(struct cursor *cursor)
{
	g_autoptr(GString) cell = g_string_new(NULL);

	while (is_space(cursor))
		cursor->at++;
	if (*cursor->at == '"') {
		for (cursor->at++; *cursor->at != '"' || *++cursor->at == '"'; cursor->at++) {
			if (!*cursor->at)
				return NULL;
			cursor->line += *cursor->at == '\n';
			g_string_append_c(cell, *cursor->at);
		}
	}
	for (; *cursor->at && *cursor->at != cursor->separator && *cursor->at != '\n'; cursor->at++)
		g_string_append_c(cell, *cursor->at);
	g_string_replace(cell, "\u00a0", " ", 0);
	return g_strdup(g_strstrip(cell->str));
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

static void clear_row(void *row)
{
	g_strfreev(((struct csv_row *)row)->cells);
}

GArray *csv_parse(const char *text, const char *name, char *separator, struct error *error)
{
	*separator = find_separator(text);
	return csv_parse_with(text, name, separator, error);
}

GArray *csv_parse_with(const char *text, const char *name, char *separator, struct error *error)
{
	g_autoptr(GArray) rows = g_array_new(false, false, sizeof(struct csv_row));
	struct cursor cursor = { text, 1, *separator, 0 };

	if (g_ascii_strncasecmp(text, "sep=", 4) == 0 && text[4] && text[5] == '\n')
		cursor = (struct cursor){ text + 6, 2, text[4], 0 };
	*separator = cursor.separator;
	g_array_set_clear_func(rows, clear_row);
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
