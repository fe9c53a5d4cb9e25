/* Gives each column one type, so that 007 among codes, or NULL among words, stays text. */
#include <math.h>

#include "engine/base/json.h"
#include "engine/base/suggest.h"
#include "engine/design/table_formats.h"

#define MOST_SPELLINGS 20 /* of a column: enough to tell of it */

struct sighting {
	const char *text; /* NULL if there was none */
	int line;
};

/* The first cell of each sort in a column. */
struct survey {
	struct sighting word, gap, boolean, list, number;
	struct sighting point, comma;		    /* a number only with that decimal mark */
	struct sighting either_point, either_comma; /* such as 1.000 and 1,000 */
	struct sighting odd_list;		    /* such as [0,5; 1,5] */
	size_t number_count, boolean_count, word_count;
	bool has_codes;	     /* such as 007 */
	bool has_real_words; /* and not only placeholders */
	bool words_differ, numbers_differ;
};

static bool is_listed(struct value words, const char *text)
{
	for (size_t i = 0; i < value_length(words); i++)
		if (strcmp(value_item(words, i).string, text) == 0)
			return true;
	return false;
}

static void note(struct sighting *sighting, struct sighting cell)
{
	if (!sighting->text)
		*sighting = cell;
}

static bool has_odd_commas(const char *list)
{
	bool has_tight_comma = false, has_other = false;

	for (const char *c = list + 1; *c; c++) {
		bool follows_digit = g_ascii_isdigit(c[-1]);

		has_tight_comma |= follows_digit && *c == ',' && g_ascii_isdigit(c[1]);
		has_other |= follows_digit && (*c == ';' || (*c == ' ' && c[1] != ']') ||
					       (*c == ',' && c[1] == ' '));
	}
	return has_tight_comma && has_other && !strchr(list, '.');
}

/* What people put in a cell that has no value: marks alone, or one of a few words. */
static bool is_placeholder(const char *text)
{
	static const char *const words[] = {
		"",   "na", "nan",     "nil",	"none",	 "null", "ka",
		"nd", "nv", "missing", "empty", "blank", "tbd",	 NULL
	};
	char letters[16] = "";
	size_t count = 0;

	for (; *text && count + 1 < sizeof letters; text = g_utf8_next_char(text))
		if (g_unichar_isalnum(g_utf8_get_char(text)))
			letters[count++] = g_ascii_tolower(*text);
	return g_strv_contains(words, letters);
}

static void survey_cell(struct survey *survey, struct sighting cell, struct arena *scratch)
{
	static const char *const gaps[] = { "NA",    "N/A",    "n/a",	"NULL",	   "null",
					    "None",  "#N/A",   "#NV",	"#DIV/0!", "#VALUE!",
					    "#REF!", "#NAME?", "#NUM!", NULL };
	struct value with_point, with_comma;
	bool fits_point = table_parse_number(cell.text, '.', &with_point);
	bool fits_comma = table_parse_number(cell.text, ',', &with_comma);

	if (fits_point || fits_comma) {
		survey->number_count++;
		survey->numbers_differ |=
			survey->number.text && strcmp(survey->number.text, cell.text) != 0;
		if (isfinite(value_to_double(fits_point ? with_point : with_comma)))
			note(&survey->number, cell);
		if (fits_point != fits_comma)
			note(fits_point ? &survey->point : &survey->comma, cell);
		else if (!value_equal(with_point, with_comma))
			note(strchr(cell.text, '.') ? &survey->either_point : &survey->either_comma,
			     cell);
	} else if (table_parse_boolean(cell.text, &with_point)) {
		survey->boolean_count++;
		note(&survey->boolean, cell);
	} else if (table_parse_list(cell.text, scratch, &with_point)) {
		note(&survey->list, cell);
		if (has_odd_commas(cell.text))
			note(&survey->odd_list, cell);
		arena_reset(scratch);
	} else {
		survey->word_count++;
		survey->has_real_words = survey->has_real_words || !is_placeholder(cell.text);
		survey->words_differ |=
			survey->word.text && strcmp(survey->word.text, cell.text) != 0;
		survey->has_codes |= !cell.text[strspn(cell.text, "0123456789")];
		note(g_strv_contains(gaps, cell.text) ? &survey->gap : &survey->word, cell);
	}
}

/* Until their column is typed, the cells point into the rows. */
static void survey_all(struct table_job *job, struct survey *surveys)
{
	struct table *table = job->table;
	struct arena scratch = { 0 };

	for (size_t r = 0; r < table->row_count; r++) {
		const struct csv_row *row = table_row(job, job->first_row + r);
		size_t used = g_strv_length(row->cells);

		for (size_t c = 0; c < table->column_count && job->places[c] < used; c++) {
			const char *text = row->cells[job->places[c]];

			if (!*text || is_listed(job->source->missing, text))
				continue;
			table->cells[r * table->column_count + c] = value_string(text);
			survey_cell(&surveys[c], (struct sighting){ text, row->line }, &scratch);
		}
	}
	arena_free(&scratch);
}

static const char *column_name(const struct table_job *job, size_t column)
{
	return job->table->names ? job->table->names[column]
				 : arena_printf(job->arena, "column%zu", column + 1);
}

static bool is_text(const struct survey *survey)
{
	bool has_values = survey->number.text || survey->list.text;

	return survey->word.text || (survey->boolean.text ? has_values : !has_values);
}

static bool refuse(const struct table_job *job, const char *column, struct sighting cell,
		   const char *doubt)
{
	return table_fail(
		job, cell.line,
		"\"%.60s\" in column %.60s %s, or say text = \"%.60s\" to keep the column as text",
		cell.text, column, doubt, column);
}

/* `file` has the sure marks of all columns of numbers. */
static bool choose_decimal(const struct table_job *job, const char *name, const struct survey *own,
			   const struct survey *file, char *decimal)
{
	static const char unsure[] =
		"can be read in two ways; say decimal = \",\" or decimal = \".\"";
	bool expects_points = !job->separator || job->separator == ',';
	char given = job->source->decimal;

	if ((own->comma.text && (own->point.text || given == '.')) ||
	    (own->point.text && given == ','))
		return refuse(job, name, given == ',' ? own->point : own->comma,
			      "has another decimal mark than the rest; write them alike");
	if (own->odd_list.text && given != '.' && (given || !expects_points))
		return refuse(
			job, name, own->odd_list,
			"may have decimal commas, which a list cannot; write it with points, or "
			"with a space after each comma");
	*decimal = given ? given : '.';
	if (given || own->point.text)
		return true;
	if (own->comma.text || own->either_comma.text) {
		*decimal = ',';
		/* Where commas are not the decimal mark, "1,2" may be a pair. */
		return (!expects_points && file->comma.text && !file->point.text) ||
		       refuse(job, name, own->comma.text ? own->comma : own->either_comma, unsure);
	}
	return !own->either_point.text || expects_points ||
	       (!file->comma.text && (file->point.text || job->separator != ';')) ||
	       refuse(job, name, own->either_point, unsure);
}

/* False if the number is shown as it is written. */
static bool note_spelling(struct table_job *job, size_t row, size_t column, const char *text,
			  struct value number, GString *shown)
{
	json_append_number(g_string_truncate(shown, 0), number);
	if (strcmp(shown->str, text) == 0)
		return false;

	struct table_spelling *spelling = ARENA_NEW(job->arena, struct table_spelling, 1);

	*spelling = (struct table_spelling){ .earlier = job->table->spellings,
					     .number = number,
					     .written = arena_strdup(job->arena, text),
					     .shown = arena_strdup(job->arena, shown->str),
					     .file = arena_strdup(job->arena, job->name),
					     .column = column_name(job, column),
					     .line = table_row(job, job->first_row + row)->line };
	job->table->spellings = spelling;
	return true;
}

/* Nearly all cells of a long table are such, and need no second look. */
static bool is_plain_number(const char *text)
{
	size_t length = strspn(text, "-0123456789.");

	return !text[length] && length < 8 && text[*text == '-'] != '.' &&
	       strcmp(text, "-0") != 0 &&
	       (!strchr(text, '.') || (text[length - 1] != '0' && !strstr(text, "0.0000")));
}

static void convert_column(struct table_job *job, size_t column, bool as_text, char decimal)
{
	g_autoptr(GString) shown = g_string_new(NULL);
	struct table *table = job->table;
	size_t spellings = 0;

	for (size_t r = 0; r < table->row_count; r++) {
		struct value *cell = &table->cells[r * table->column_count + column];
		const char *text = cell->string;

		if (cell->kind == VALUE_NIL)
			continue;
		if (as_text ||
		    !(table_parse_number(text, decimal, cell) || table_parse_boolean(text, cell) ||
		      table_parse_list(text, job->arena, cell)))
			*cell = value_string(arena_strdup(job->arena, text));
		else if (value_is_number(*cell) && spellings < MOST_SPELLINGS &&
			 (decimal != '.' || !is_plain_number(text)))
			spellings += note_spelling(job, r, column, text, *cell, shown);
	}
}

static bool is_kept_as_text(const struct table_job *job, size_t column)
{
	struct value text = job->source->text;

	return text.kind == VALUE_BOOL ? text.boolean : is_listed(text, column_name(job, column));
}

/* Whether a column of text looks like one of `count` values, with a few cells that are none. */
static bool has_strays(const struct survey *survey, size_t count)
{
	return count && (count > survey->word_count || !survey->has_real_words);
}

static void warn_of_text(const struct table_job *job, const char *name, const struct survey *survey)
{
	size_t numbers = survey->number.text && !survey->has_codes ? survey->number_count : 0;
	bool has_numbers = has_strays(survey, numbers) ||
			   (numbers && survey->numbers_differ && !survey->words_differ);
	struct sighting stray = survey->word.text ? survey->word : survey->boolean;

	if (!survey->word.text && !(survey->boolean.text && (numbers || survey->list.text)))
		return;
	if (survey->list.text || has_numbers || !survey->word.text ||
	    has_strays(survey, survey->boolean_count))
		table_warn(
			job, stray.line,
			"\"%.60s\" is %s, so all of column %.60s is text; say text = \"%.60s\" if "
			"so, or missing = \"%.60s\" if it stands for an empty cell",
			stray.text,
			survey->list.text ? "no list"
			: numbers	  ? "no number"
					  : "neither true nor false",
			name, name, stray.text);
}

static bool type_column(struct table_job *job, size_t column, const struct survey *survey,
			const struct survey *file)
{
	const char *name = column_name(job, column);
	bool is_kept = is_kept_as_text(job, column), as_text = is_kept || is_text(survey);
	char decimal = '.';

	if (!is_kept)
		warn_of_text(job, name, survey);
	if (!as_text && survey->gap.text)
		return refuse(job, name, survey->gap,
			      arena_printf(job->arena,
					   "may mean an empty cell; say missing = \"%s\"",
					   survey->gap.text));
	if (!as_text && !choose_decimal(job, name, survey, file, &decimal))
		return false;
	convert_column(job, column, as_text, decimal);
	return true;
}

static bool check_text_option(const struct table_job *job)
{
	struct value text = job->source->text;

	for (size_t i = 0; text.kind != VALUE_BOOL && i < value_length(text); i++) {
		struct suggestion suggestion = { .word = value_item(text, i).string };
		bool is_found = false;

		for (size_t c = 0; c < job->table->column_count; c++) {
			is_found |= strcmp(column_name(job, c), suggestion.word) == 0;
			suggestion_offer(&suggestion, column_name(job, c));
		}
		if (!is_found)
			return table_fail(job, 0, "text names \"%s\", which is no column%s",
					  suggestion.word, suggestion_text(&suggestion));
	}
	return true;
}

bool table_type_columns(struct table_job *job)
{
	size_t count = job->table->column_count;
	struct survey *surveys = ARENA_NEW(job->arena, struct survey, count);
	struct survey file = { 0 };

	if (!check_text_option(job))
		return false;
	survey_all(job, surveys);
	for (size_t c = 0; c < count; c++) {
		if (!is_text(&surveys[c]) && !is_kept_as_text(job, c)) {
			note(&file.point, surveys[c].point);
			note(&file.comma, surveys[c].comma);
		}
	}
	for (size_t c = 0; c < count; c++)
		if (!type_column(job, c, &surveys[c], &file))
			return false;
	return true;
}
