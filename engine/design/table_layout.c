/* Where a sheet's cells are: its separator, its header, and the columns that hold anything. */
#include "engine/base/text_file.h"
#include "engine/design/table_formats.h"

#define SAMPLED_LINES 200
#define MOST_TITLE_ROWS 20

/* In order of trust: commas are also found in numbers and sentences. */
static const char separators[] = "\t;,|";

/* Counts each separator outside quotes, and returns the next line. */
static const char *count_line(const char *at, size_t counts[static sizeof separators])
{
	bool is_quoted = false, may_open = true;

	for (; *at && (*at != '\n' || is_quoted); at++) {
		const char *found = is_quoted ? NULL : strchr(separators, *at);

		if (*at == '"' && (is_quoted || may_open))
			is_quoted = !is_quoted;
		else if (!is_quoted && *at != ' ')
			may_open = found != NULL;
		if (found)
			counts[found - separators]++;
	}
	return at + (*at == '\n');
}

/* The one that splits most lines alike. A single column gets a tab, which it does not hold. */
static char find_separator(const char *text)
{
	size_t counts[SAMPLED_LINES][sizeof separators] = { 0 }, lines = 0, best_score = 0;
	char best = '\t';

	for (; *(text += strspn(text, "\n ")) && lines < SAMPLED_LINES; lines++)
		text = count_line(text, counts[lines]);
	for (size_t s = 0; separators[s]; s++) {
		for (size_t i = 0; i < MIN(lines, MOST_TITLE_ROWS); i++) {
			size_t alike = 0, having = 0;

			for (size_t j = i; counts[i][s] && j < lines; j++) {
				alike += counts[j][s] == counts[i][s];
				having += counts[j][s] > 0;
			}

			/* Below a title, it must split most lines. */
			bool counts_here = i == 0 || (alike > 1 && having * 2 > lines - i);

			if (counts_here && alike > best_score) {
				best_score = alike;
				best = separators[s];
			}
		}
	}
	return best;
}

/* Counts a line's cells that hold anything, and returns the next line. */
static const char *count_filled_cells(const char *at, char separator, size_t *count)
{
	bool is_quoted = false, may_open = true, is_filled = false;

	for (; *at && (*at != '\n' || is_quoted); at++) {
		if (*at == separator && !is_quoted) {
			may_open = true;
			is_filled = false;
		} else if (*at == '"' && (is_quoted || may_open)) {
			is_quoted = !is_quoted;
		} else if (!g_ascii_isspace(*at)) {
			may_open = is_quoted;
			*count += !is_filled;
			is_filled = true;
		}
	}
	return at + (*at == '\n');
}

/* Splitting takes far more time and memory than counting. The exact limit is kept later. */
static bool is_small_enough(const struct table_job *job, const char *text)
{
	const size_t padding = 4; /* spreadsheets pad rows with empty cells */
	size_t rows = 0, cells = 0, separator_count = 0;

	for (const char *at = text; *at; at++)
		separator_count += *at == job->separator;
	for (size_t line = 0; *text; line++) {
		size_t filled = 0;

		text = count_filled_cells(text, job->separator, &filled);
		if (line >= table_most_head_lines(job)) {
			rows += filled > 0;
			cells += filled;
		}
	}
	return table_check_size(job, rows, MAX(cells, separator_count / padding));
}

size_t table_most_head_lines(const struct table_job *job)
{
	struct value header = job->source->header;

	return header.kind == VALUE_INTEGER ? (size_t)header.integer : MOST_TITLE_ROWS;
}

bool table_read_delimited(struct table_job *job)
{
	const struct table_source *source = job->source;
	struct text_request request = {
		source->path,
		source->name,
		BLAME_BUNDLE,
		source->encoding,
		.guesses = true,
		.remedy = ", or name its code page, as in encoding = \"windows-1252\""
	};
	g_autofree char *text = text_file_read_as(&request, job->error);

	if (!text)
		return false;
	if (request.warning[0])
		value_put(&job->table->warnings, job->arena,
			  arena_strdup(job->arena, request.warning), NIL_VALUE);
	job->separator = source->separator;
	if (!job->separator)
		job->separator = find_separator(text);
	if (!is_small_enough(job, text))
		return false;
	job->rows = csv_parse_with(text, job->name, &job->separator, job->error);
	job->error->blame = BLAME_BUNDLE;
	return job->rows != NULL;
}

static size_t count_filled(const struct csv_row *row)
{
	size_t count = 0;

	for (char **cell = row->cells; *cell; cell++)
		count += **cell != '\0';
	return count;
}

/* A title is one cell, or a few with a blank line below, over rows that reach further right. */
static size_t skip_titles(const struct table_job *job)
{
	size_t header = 0;

	for (size_t i = 1; i < MIN(job->rows->len, MOST_TITLE_ROWS); i++) {
		const struct csv_row *above = table_row(job, i - 1), *row = table_row(job, i);
		size_t filled = count_filled(above);
		bool is_apart = row->line > above->line + 1;

		if (filled > 1 && (!is_apart || filled >= count_filled(row)))
			break;
		if (count_filled(row) > 1 &&
		    g_strv_length(row->cells) > g_strv_length(above->cells))
			header = i;
		else if (count_filled(row) > 1)
			break;
	}
	return header;
}

static bool holds_values(const struct csv_row *row)
{
	size_t numbers = 0;
	struct value number;

	for (char **cell = row->cells; *cell; cell++)
		numbers += table_parse_number(*cell, '.', &number) ||
			   table_parse_number(*cell, ',', &number);
	return numbers > 0;
}

/* In a single column of sentences, the first that has a comma looks like a header below a title. */
static const char *one_column_advice(const struct table_job *job)
{
	bool may_be_one = job->separator && job->separator != '\t' && !job->source->separator &&
			  job->source->header.kind == VALUE_NIL && table_row(job, 0)->width == 1 &&
			  job->first_row > 1;

	return !may_be_one ? NULL
	       : job->separator == ','
		       ? "if it is one column with commas in its cells, say separator = \"\\t\""
		       : "if it is one column with that mark in its cells, say separator = \"\\t\"";
}

static bool find_header(struct table_job *job, const struct csv_row **header)
{
	struct value given = job->source->header;
	size_t index = 0;

	if (given.kind == VALUE_INTEGER) {
		while (index < job->rows->len && table_row(job, index)->line != given.integer)
			index++;
		if (index == job->rows->len)
			return table_fail(job, 0,
					  "header is line %" G_GINT64_FORMAT ", which is empty",
					  given.integer);
	} else if (given.kind == VALUE_NIL) {
		index = skip_titles(job);
	} else {
		return true;
	}
	*header = table_row(job, index);
	job->first_row = index + 1;

	int line = (*header)->line;
	const char *advice = one_column_advice(job);

	if (given.kind == VALUE_NIL && holds_values(*header))
		return table_fail(
			job, line,
			"this line has numbers where the columns' names should be; say "
			"header = %d if it is the header, or give the right line, or header = "
			"false if there is none%s",
			line,
			index && job->separator == ','
				? "; for one column with commas in its cells, say separator = \";\""
				: "");
	if (given.kind == VALUE_NIL && index)
		table_warn(
			job, line,
			"taken as the header, and what is above as a title; say header = %d if so%s%s",
			line, advice ? ", or, " : "", advice ? advice : "");
	return true;
}

static bool is_repeat(const struct csv_row *row, const struct csv_row *header)
{
	return header && count_filled(header) > 1 &&
	       g_strv_equal((const char *const *)row->cells, (const char *const *)header->cells);
}

static bool check_row(const struct table_job *job, const struct csv_row *row,
		      const struct csv_row *header, size_t least)
{
	const struct csv_row *model = header ? header : table_row(job, 0);
	size_t used = g_strv_length(row->cells);

	if (is_repeat(row, header))
		return table_fail(job, row->line, "the header comes again; delete this line");
	if (job->separator && csv_swallowing_cell(row, job->separator))
		table_warn(job, row->line, CSV_SWALLOWED_ROWS);
	if (!job->separator || (job->source->is_ragged && !header))
		return true;

	bool is_short = row->width < least && !job->source->is_ragged;

	if ((is_short || used > model->width) && one_column_advice(job))
		return table_fail(
			job, row->line,
			"this row has %s%zu %s the %zu cells of line %d, which was taken for "
			"the header; say header = %d if it is, or, %s",
			is_short ? "only " : "", is_short ? row->width : used,
			is_short ? "of" : "cells, and not", model->width, model->line, model->line,
			one_column_advice(job));
	if (used > model->width)
		return table_fail(
			job, row->line,
			"this row has %zu cells, but line %d has %zu; put a cell that holds "
			"a separator in straight quotes (\"), or give header = its line",
			used, model->line, model->width);
	if (is_short)
		return table_fail(
			job, row->line,
			"this row has only %zu of the %zu cells of line %d; say ragged = true "
			"if the missing ones are the last, and empty",
			row->width, least, model->line);
	return true;
}

static void mark_filled(GByteArray *is_filled, const struct csv_row *row)
{
	for (guint i = 0; row->cells[i]; i++) {
		if (i == is_filled->len)
			g_byte_array_append(is_filled, &(guint8){ 0 }, 1);
		is_filled->data[i] |= row->cells[i][0] != '\0';
	}
}

static bool name_columns(struct table_job *job, const struct csv_row *header)
{
	g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
	struct table *table = job->table;
	size_t named = g_strv_length(header->cells);

	table->names = ARENA_NEW(job->arena, const char *, table->column_count);
	for (size_t i = 0; i < table->column_count; i++) {
		size_t place = job->places[i];
		char *name = place < named && header->cells[place][0]
				     ? arena_strdup(job->arena, header->cells[place])
				     : arena_printf(job->arena, "column%zu", i + 1);

		table->names[i] = name;
		/* R and pandas save the rows' numbers in a first column with no name. */
		if (i && (place >= named || !header->cells[place][0]))
			table_warn(job, header->line, "a column has no name, so it is called %s",
				   name);
		if (!g_hash_table_add(seen, name))
			return table_fail(
				job, header->line,
				"two columns are called \"%.80s\"; rename one, or give header "
				"= its line if this is not the header",
				name);
	}
	return true;
}

static void warn_of_total(const struct table_job *job)
{
	static const char *const words[] = { "total", "totals", "sum", "summe", "gesamt", NULL };
	const struct csv_row *last = table_row(job, job->rows->len - 1);
	g_autofree char *word = g_ascii_strdown(last->cells[0], -1);

	if (g_strv_contains(words, word) && holds_values(last))
		table_warn(job, last->line, "this looks like a total, but is read as one more row");
}

bool table_lay_out(struct table_job *job)
{
	g_autoptr(GByteArray) is_filled = g_byte_array_new();
	const struct csv_row *header = NULL;
	size_t columns = 0;

	if (!job->rows->len)
		return table_fail(job, 0, "it is empty");
	if (!find_header(job, &header))
		return false;
	if (job->first_row == job->rows->len)
		return table_fail(job, 0, "it has a header and no rows%s%s",
				  one_column_advice(job) ? "; " : "",
				  one_column_advice(job) ? one_column_advice(job) : "");
	if (job->merged_line >= (header ? header : table_row(job, 0))->line)
		return table_fail(job, job->merged_line,
				  "a merged cell has its value in only one place; unmerge it, and "
				  "fill each cell");

	size_t least = g_strv_length((header ? header : table_row(job, 0))->cells);

	if (header)
		mark_filled(is_filled, header);
	for (size_t i = job->first_row; i < job->rows->len; i++) {
		if (!check_row(job, table_row(job, i), header, least))
			return false;
		mark_filled(is_filled, table_row(job, i));
	}
	warn_of_total(job);
	job->places = ARENA_NEW(job->arena, size_t, is_filled->len);
	/* Without a header, a column is known only by its place. */
	for (size_t i = 0; i < is_filled->len; i++)
		if (is_filled->data[i] || !header)
			job->places[columns++] = i;
	return table_allocate(job, job->rows->len - job->first_row, columns) &&
	       (header ? name_columns(job, header) : table_take_given_names(job));
}
