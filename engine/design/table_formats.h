/* What the files behind table_read share. */
#pragma once

#include "engine/base/csv.h"
#include "engine/design/table.h"

struct table_job {
	const struct table_source *source;
	struct table *table;
	struct arena *arena;
	struct error *error;

	/* A sheet of text on its way to the table. */
	const char *name; /* the file's, with the sheet's */
	GArray *rows;	  /* of struct csv_row */
	char separator;	  /* 0 for a workbook */
	int merged_line;  /* the last one with a merged cell, or 0 */
	size_t first_row; /* below the header */
	size_t *places;	  /* of the table's columns among a row's cells */
};

/* Each of the first two gives `rows`, and the next makes the table of those. */
bool table_read_delimited(struct table_job *job);
bool table_read_workbook(struct table_job *job);
bool table_lay_out(struct table_job *job);

/* Fills `cells`, with one type for each column. */
bool table_type_columns(struct table_job *job);

bool table_read_mat(struct table_job *job);

/* `line` may be 0. The first is always false. */
bool table_fail(const struct table_job *job, int line, const char *format, ...) PRINTF_LIKE(3);
void table_warn(const struct table_job *job, int line, const char *format, ...) PRINTF_LIKE(3);

/* Makes room for the cells, all nil, unless they are too many. */
bool table_allocate(struct table_job *job, size_t rows, size_t columns);
bool table_check_size(const struct table_job *job, size_t rows, size_t cells);

/* How many of a sheet's first lines may be its titles and its header. */
size_t table_most_head_lines(const struct table_job *job);

/* Takes the columns' names from the option `header`, if that is a list. */
bool table_take_given_names(struct table_job *job);

/* An integer if it is whole, so that it prints alike from every format. */
struct value table_number(double number);

/* Reads a number with `decimal` as its mark, and the other mark, if any, between thousands. */
bool table_parse_number(const char *text, char decimal, struct value *number);
bool table_parse_boolean(const char *text, struct value *boolean);
bool table_parse_list(const char *text, struct arena *arena, struct value *list);

static inline const struct csv_row *table_row(const struct table_job *job, size_t index)
{
	return &g_array_index(job->rows, struct csv_row, index);
}
