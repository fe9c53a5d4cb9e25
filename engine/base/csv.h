/* Splits a table of comma-, semicolon- or tab-separated text, as spreadsheets save it. */
#pragma once

#include <glib.h>

#include "engine/base/error.h"

struct csv_row {
	int line;
	char **cells; /* at least one, and then NULL; no spaces round them, or empty ones at the end
		       */
	size_t width; /* its cells, with the empty ones at the end */
	int empty_line; /* of a row of separators alone since the row before; or 0 */
};

/*
 * Of struct csv_row, without blank rows. `text` is from text_file_read. The separator is the one on
 * a first line of "sep=;", or else the commonest in the first line that has any.
 */
GArray *csv_parse(const char *text, const char *name, char *separator, struct error *error);

/* The same, where `separator` comes in as the one to use unless a first line names another. */
GArray *csv_parse_with(const char *text, const char *name, char *separator, struct error *error);

/*
 * A stray quotation mark makes one cell of all the text up to the next. This gives the first cell
 * that has several lines, each of which would be a whole row without the marks; or NULL.
 */
const char *csv_swallowing_cell(const struct csv_row *row, char separator);
#define CSV_SWALLOWED_ROWS                                                                          \
	"a quoted cell runs over several lines that look like rows of their own; if its quotation " \
	"marks are part of the text, double each of them and put the cell in quotes"

/* For rows from elsewhere: an empty array that frees its rows' cells, and a cell for one. */
GArray *csv_rows_new(void);
char *csv_trim(const char *text, size_t size);
