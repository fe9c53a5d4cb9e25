/*
 * A table of conditions from a CSV, TSV, XLSX or MAT file, as people save them. What could be read
 * in two ways is refused, with the option that settles it. Any thread but the frame thread.
 */
#pragma once

#include "engine/base/error.h"
#include "engine/base/value.h"

#define TABLE_MOST_ROWS 1000000
#define TABLE_MOST_CELLS 5000000

/* readTable's options. Each is nil, NULL or 0 if it was not given. */
struct table_source {
	const char *path, *name;
	struct value sheet;   /* a name, or a number from 1 */
	struct value header;  /* its line; or, if there is none, false or a list of names */
	struct value text;    /* the columns to leave as text, or true for all */
	struct value missing; /* the words that stand for an empty cell */
	const char *variable, *encoding, *dates;
	char separator, decimal;
	bool is_ragged;
};

/* A cell whose number would be shown otherwise than it is written. */
struct table_spelling {
	const struct table_spelling *earlier;
	struct value number;
	const char *written, *shown, *file, *column;
	int line;
};

struct table {
	size_t row_count, column_count;
	const char **names;			/* NULL if the columns have only numbers */
	struct value *cells;			/* row by row */
	struct value warnings;			/* a map, whose names are the messages */
	const struct table_spelling *spellings; /* the first few of each column */
};

/* The table and all that it points to are in `arena`. */
const struct table *table_read(const struct table_source *source, struct arena *arena,
			       struct error *error);
