#include "engine/record/csv.h"

#include <string.h>

#include "engine/record/results.h"

/* Spreadsheets may trim spaces before they look for a formula's first character. */
static bool looks_like_formula(const char *text)
{
	const char *first = text + strspn(text, " \t\r\n");

	return *text == '\t' || *text == '\r' || (*first && strchr("=+-@", *first));
}

static void append_field(GString *out, struct cell cell, struct csv_dialect dialect)
{
	bool gets_comma =
		cell.kind == CELL_NUMBER && dialect.decimal == ',' && strchr(cell.text, '.');
	bool is_quoted = strpbrk(cell.text, (char[]){ dialect.separator, '"', '\r', '\n', 0 }) ||
			 (gets_comma && dialect.separator == ',');

	if (is_quoted)
		g_string_append_c(out, '"');
	if (cell.kind == CELL_TEXT && looks_like_formula(cell.text))
		g_string_append_c(out, '\'');
	for (const char *c = cell.text; *c; c++) {
		if (*c == '"')
			g_string_append_c(out, '"');
		g_string_append_c(out, *(gets_comma && *c == '.' ? "," : c));
	}
	if (is_quoted)
		g_string_append_c(out, '"');
}

void csv_append_text(GString *out, const char *text)
{
	append_field(out, (struct cell){ CELL_TEXT, text }, (struct csv_dialect){ ',', '.' });
}

static void append_line(GString *out, const struct results *results, bool is_header,
			struct csv_dialect dialect)
{
	for (guint i = 0; i < results->names->len; i++) {
		struct cell name = { CELL_TEXT, results->names->pdata[i] };

		if (i)
			g_string_append_c(out, dialect.separator);
		append_field(out, is_header ? name : results->cells[i], dialect);
	}
	g_string_append(out, "\r\n");
}

static int64_t write_table(struct database *database, struct output *output, int64_t after,
			   struct csv_dialect dialect, bool all)
{
	struct results results = results_begin(database, MAX(after, 0), all);

	if (after == CSV_FROM_START)
		append_line(g_string_append(output->text, "\xef\xbb\xbf"), &results, true, dialect);
	while (results_next(&results)) {
		append_line(output->text, &results, false, dialect);
		output_drain(output);
	}
	results_end(&results);
	return results.trial;
}

int64_t csv_write_results(struct database *database, struct output *output, int64_t after)
{
	return write_table(database, output, after, (struct csv_dialect){ ',', '.' }, false);
}

void csv_write_results_as_of(struct database *database, struct output *output, int64_t trial)
{
	const struct csv_dialect dialect = { ',', '.' };
	struct results results = results_begin(database, 0, false);
	int64_t later = RUN(database, "SELECT count(*) FROM result_column WHERE first_trial > ?",
			    value_integer(trial));

	/* Columns are in the order in which they came. */
	g_ptr_array_set_size(results.names, (int)(results.names->len - later));
	append_line(g_string_append(output->text, "\xef\xbb\xbf"), &results, true, dialect);
	while (results_next(&results) && results.trial <= trial)
		append_line(output->text, &results, false, dialect);
	results_end(&results);
}

void csv_write_export(struct database *database, struct output *output, struct csv_dialect dialect,
		      bool all)
{
	write_table(database, output, CSV_FROM_START, dialect, all);
}

int64_t csv_write_frames(struct database *database, struct output *output, int64_t after)
{
	static const char sql[] =
		"SELECT id, printf('%d,%d,%d,%s,%d,%d.%03d', trial, " FLIP_FRAME_SQL ", sequence, "
		"seconds(time_ns - ?), missed, (work_ns + 500) / 1000000, "
		"(work_ns + 500) / 1000 % 1000) FROM flip WHERE id > ? ORDER BY id";
	int64_t origin_ns = database_origin_ns(database);
	sqlite3_stmt *row = QUERY(database, sql, value_integer(origin_ns), value_integer(after));

	if (after == CSV_FROM_START)
		g_string_append(output->text, "trial,frame,sequence,time,missed,workMs\n");
	while (database_next(database, row)) {
		after = sqlite3_column_int64(row, 0);
		g_string_append(output->text, column_text(row, 1));
		g_string_append_c(output->text, '\n');
		output_drain(output);
	}
	return MAX(after, 0);
}
