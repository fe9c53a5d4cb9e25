/* A table of numbers from a text file. Rows of words above it are titles and headings. */
#include <math.h>

#include "engine/base/csv.h"
#include "engine/base/text_file.h"
#include "engine/design/motion_formats.h"

struct table {
	const char *name;
	GArray *rows;
	char separator;

	/* The first line on which each was seen, or 0. */
	int point_line, comma_line;
	bool has_sure_comma; /* one that cannot be grouping thousands */
};

static const struct csv_row *row_at(const struct table *table, size_t index)
{
	return &g_array_index(table->rows, struct csv_row, index);
}

/* Commas may be decimal ones, so they come last. A title's punctuation does not count. */
static char find_separator(const char *text)
{
	for (const char *candidate = ";\t,"; *candidate; candidate++) {
		for (const char *line = text; *line; line += *line == '\n') {
			size_t length = strcspn(line, "\n");

			if (g_ascii_isdigit(line[strspn(line, " \t\"+-.\u2212")]) &&
			    memchr(line, *candidate, length))
				return *candidate;
			line += length;
		}
	}
	return ' ';
}

/* Columns that are lined up with spaces get one space between them. */
static void squeeze_spaces(char *text)
{
	char *to = text;

	for (const char *at = text; *at; at++)
		if (*at != ' ' || (to > text && to[-1] != '\n' && !strchr(" \n", at[1])))
			*to++ = *at;
	*to = '\0';
}

static bool is_one_of(const char *cell, const char *const *words)
{
	while (*words && g_ascii_strcasecmp(cell, *words) != 0)
		words++;
	return *words != NULL;
}

static bool parse_number(const struct table *table, const char *cell, double *number)
{
	static const char *const missing[] = { "", "NaN", "NA", "#N/A", NULL };
	bool has_minus_sign = g_str_has_prefix(cell, "\u2212");
	char digits[64], *end;

	*number = NAN;
	if (is_one_of(cell, missing))
		return true;
	cell += has_minus_sign ? strlen("\u2212") : 0;
	if (g_strlcpy(digits, cell, sizeof digits) >= sizeof digits ||
	    digits[strspn(digits, "0123456789+-.,eE")])
		return false;
	if (table->separator != ',')
		g_strdelimit(digits, ",", '.');
	*number = g_ascii_strtod(digits, &end) * (has_minus_sign ? -1 : 1);
	return end > digits && !*end && isfinite(*number);
}

static bool has_number(const struct table *table, const struct csv_row *row)
{
	double number;

	for (char **cell = row->cells; *cell; cell++)
		if (**cell && parse_number(table, *cell, &number))
			return true;
	return false;
}

static void note_marks(struct table *table, const char *cell, int line)
{
	const char *comma = strchr(cell, ','), *first = cell + strcspn(cell, "0123456789,");

	if (!table->point_line && strchr(cell, '.'))
		table->point_line = line;
	if (!table->comma_line && comma)
		table->comma_line = line;
	table->has_sure_comma |= comma && (table->separator == ';' || strlen(comma) != 4 ||
					   *first == '0' || comma - first > 3);
}

static bool read_row(struct table *table, const struct csv_row *row, struct number_array *array,
		     size_t index, struct error *error)
{
	size_t used = g_strv_length(row->cells);

	if (index && row->empty_line)
		return FAIL(error, BLAME_BUNDLE,
			    "%s:%d: the row is empty; remove it, or write NaN for a missing sample",
			    table->name, row->empty_line);
	if (used > array->columns)
		return FAIL(error, BLAME_BUNDLE,
			    "%s:%d: the row has %zu cells, and others have %zu", table->name,
			    row->line, used, array->columns);
	for (size_t i = 0; i < array->columns; i++) {
		const char *cell = i < used ? row->cells[i] : "";

		if (!parse_number(table, cell, &array->values[index + array->rows * i]))
			return FAIL(error, BLAME_BUNDLE,
				    "%s:%d: \"%s\" in column %zu is not a number", table->name,
				    row->line, cell, i + 1);
		note_marks(table, cell, row->line);
	}
	return true;
}

static bool check_marks(const struct table *table, struct error *error)
{
	return !table->comma_line || (!table->point_line && table->has_sure_comma) ||
	       FAIL(error, BLAME_BUNDLE,
		    "%s:%d: a comma here may mark decimals or thousands; save the numbers with a "
		    "decimal point and no grouping",
		    table->name, table->comma_line);
}

static bool take_headings(const struct table *table, const struct csv_row *row,
			  struct number_array *array, struct error *error)
{
	static const char *const counters[] = { "",	 "t",	   "time",  "timestamp",
						"frame", "sample", "index", NULL };

	if (g_strv_length(row->cells) != array->columns)
		return true;
	for (char **cell = row->cells; *cell; cell++) {
		g_autofree char *word = g_strndup(*cell, strcspn(*cell, " (["));

		/* An empty heading further on belongs to the marker that is named before it. */
		if (is_one_of(word, counters) && (**cell || cell == row->cells))
			return FAIL(
				error, BLAME_BUNDLE,
				"%s:%d: column %td, \"%s\", is not a coordinate; remove it, and "
				"set fps to the samples per second",
				table->name, row->line, cell - row->cells + 1, *cell);
	}
	array->headings = g_strdupv(row->cells);
	return true;
}

/* As pandas heads the columns of a table without names. */
static bool counts_columns(const struct csv_row *row)
{
	size_t count = 0;

	for (char number[24]; row->cells[count]; count++) {
		g_snprintf(number, sizeof number, "%zu", count);
		if (strcmp(number, row->cells[count]) != 0)
			return false;
	}
	return count > 2;
}

static bool read_table(struct table *table, struct number_array *array, struct error *error)
{
	size_t first = 0;

	while (first < table->rows->len && !has_number(table, row_at(table, first)))
		first++;
	if (first == table->rows->len)
		return FAIL(error, BLAME_BUNDLE, "%s: it holds no rows of numbers", table->name);
	if (counts_columns(row_at(table, first)))
		return FAIL(
			error, BLAME_BUNDLE,
			"%s:%d: 0, 1, 2... may be headings or data; remove the row, or write 0.0",
			table->name, row_at(table, first)->line);
	*array = (struct number_array){ .rows = table->rows->len - first,
					.pages = 1,
					.is_text = true };

	/* Empty cells at a row's end are missing samples only if another row has numbers there. */
	for (size_t i = 0; i < array->rows; i++) {
		const struct csv_row *row = row_at(table, first + i);
		size_t used = g_strv_length(row->cells);

		if (used <= row_at(table, first)->width)
			array->columns = MAX(array->columns, used);
	}
	for (size_t i = 0; i < array->rows; i++)
		if (row_at(table, first + i)->width < array->columns)
			return FAIL(error, BLAME_BUNDLE,
				    "%s:%d: the row has %zu cells, and others have %zu",
				    table->name, row_at(table, first + i)->line,
				    row_at(table, first + i)->width, array->columns);
	array->values = g_new(double, array->rows * array->columns);
	for (size_t i = 0; i < array->rows; i++)
		if (!read_row(table, row_at(table, first + i), array, i, error))
			return false;
	return check_marks(table, error) &&
	       (!first || take_headings(table, row_at(table, first - 1), array, error));
}

bool motion_csv_read(const struct motion_source *source, struct number_array *array,
		     struct error *error)
{
	g_autofree char *text = text_file_read(source->path, source->name, LEGACY_TEXT_REPLACE,
					       BLAME_BUNDLE, error);

	if (!text)
		return false;

	struct table table = { .name = source->name, .separator = find_separator(text) };

	if (table.separator == ' ')
		squeeze_spaces(text);

	g_autoptr(GArray) rows = csv_parse_with(text, source->name, &table.separator, error);

	if (!(table.rows = rows)) {
		error->blame = BLAME_BUNDLE;
		return false;
	}
	return read_table(&table, array, error);
}
