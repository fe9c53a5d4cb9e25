/* A workbook's sheet as rows of text, which are then read like those of a CSV file. */
#include <math.h>
#include <stdlib.h>

#include "engine/base/json.h"
#include "engine/design/table_formats.h"
#include "engine/design/workbook.h"

#define MOST_COLUMNS 16384
#define MOST_TEXT_BYTES ((size_t)256 << 20)
#define SECONDS_PER_DAY 86400
#define LAST_SERIAL_DAY 2958465 /* 31 December 9999 */
/* Serial days at the start of 1970, in Excel's two systems. */
#define DAYS_FROM_1900 25569
#define DAYS_FROM_1904 24107

/* A number format's meaning: plain, a date or time, or else the width that zeros pad it to. */
enum {
	STYLE_DATE = -1,
	STYLE_PLAIN = 0
};

struct sheet {
	const char *name;
	const GString *part;
	bool is_hidden;
};

struct book {
	struct table_job *job;
	struct arena arena;
	GHashTable *parts, *by_id, *formats;
	GArray *sheets, *styles;
	GPtrArray *strings;
	const GString *strings_part, *styles_part;
	bool counts_from_1904, is_in_styles, is_phonetic, has_failed;

	/* The row and cell in hand. */
	GPtrArray *cells;
	GString *text;
	int line, column, style;
	char type[12];
	bool has_formula, has_value;
	size_t cell_count, text_bytes;
};

static bool is(const char *a, const char *b)
{
	return strcmp(a, b) == 0;
}

static int whole_number(const char *text)
{
	gint64 number = g_ascii_strtoll(text, NULL, 10);

	return (int)CLAMP(number, -1, INT32_MAX - 1);
}

static bool open_relation(void *context, const char *name, const char **attributes)
{
	struct book *book = context;
	const char *target = xml_attribute(attributes, "Target");
	const char *type = xml_attribute(attributes, "Type");
	g_autofree char *path = g_canonicalize_filename(target, "/xl");
	g_autofree char *lower = g_ascii_strdown(path + 1, -1);
	GString *part = g_hash_table_lookup(book->parts, lower);

	if (is(name, "Relationship"))
		g_hash_table_insert(book->by_id,
				    arena_strdup(&book->arena, xml_attribute(attributes, "Id")),
				    part);
	if (g_str_has_suffix(type, "/sharedStrings"))
		book->strings_part = part;
	if (g_str_has_suffix(type, "/styles"))
		book->styles_part = part;
	return true;
}

static bool open_in_workbook(void *context, const char *name, const char **attributes)
{
	struct book *book = context;

	if (is(name, "workbookPr")) {
		const char *flag = xml_attribute(attributes, "date1904");

		book->counts_from_1904 |= is(flag, "1") || is(flag, "true");
	} else if (is(name, "sheet")) {
		struct sheet sheet = {
			arena_strdup(&book->arena, xml_attribute(attributes, "name")),
			g_hash_table_lookup(book->by_id, xml_attribute(attributes, "id")),
			strstr(xml_attribute(attributes, "state"), "idden") != NULL,
		};

		g_array_append_val(book->sheets, sheet);
	}
	return true;
}

static int style_of_format(const char *code)
{
	if (strspn(code, "0") == strlen(code))
		return strlen(code) > 1 ? (int)MIN(strlen(code), 32) : STYLE_PLAIN;
	for (const char *c = code; c && *c; c += c != NULL) {
		if (strchr("dmyhsDMYHS", *c))
			return STYLE_DATE;
		if (*c == '"' || *c == '[')
			c = strchr(c + 1, *c == '"' ? '"' : ']');
		else if (strchr("\\_*", *c) && c[1])
			c++;
	}
	return STYLE_PLAIN;
}

static bool is_built_in_date(int id)
{
	return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) ||
	       (id >= 50 && id <= 58);
}

static bool open_style(void *context, const char *name, const char **attributes)
{
	struct book *book = context;
	int id = whole_number(xml_attribute(attributes, "numFmtId"));

	if (is(name, "numFmt")) {
		g_hash_table_insert(
			book->formats, GINT_TO_POINTER(id),
			arena_strdup(&book->arena, xml_attribute(attributes, "formatCode")));
	} else if (is(name, "xf") && book->is_in_styles) {
		const char *code = g_hash_table_lookup(book->formats, GINT_TO_POINTER(id));
		int style = code		   ? style_of_format(code)
			    : is_built_in_date(id) ? STYLE_DATE
						   : STYLE_PLAIN;

		g_array_append_val(book->styles, style);
	} else if (is(name, "cellXfs") || is(name, "cellStyleXfs")) {
		book->is_in_styles = is(name, "cellXfs");
	}
	return true;
}

/* What XML cannot hold is written as _x000D_. A carriage return comes with a line feed. */
static void append_unescaped(GString *out, const char *text)
{
	while (*text) {
		bool is_escape = g_str_has_prefix(text, "_x") &&
				 strspn(text + 2, "0123456789ABCDEFabcdef") == 4 && text[6] == '_';
		gunichar c =
			is_escape ? (gunichar)strtoul(text + 2, NULL, 16) : g_utf8_get_char(text);

		if (c && c != '\r' && g_unichar_validate(c))
			g_string_append_unichar(out, c);
		text = is_escape ? text + 7 : g_utf8_next_char(text);
	}
}

/* Japanese text carries its pronunciation in <rPh>, which the cell does not show. */
static bool open_text(void *context, const char *name, const char **attributes G_GNUC_UNUSED)
{
	((struct book *)context)->is_phonetic |= is(name, "rPh");
	return true;
}

static bool close_text(void *context, const char *name, const char *text)
{
	struct book *book = context;

	if (is(name, "t") && !book->is_phonetic)
		append_unescaped(book->text, text);
	if (is(name, "rPh"))
		book->is_phonetic = false;
	if (is(name, "si")) {
		g_ptr_array_add(book->strings, arena_strdup(&book->arena, book->text->str));
		g_string_truncate(book->text, 0);
	}
	return true;
}

static bool refuse_cell(struct book *book, const char *cause)
{
	char letters[8] = "", *start = letters + sizeof letters - 1;

	for (int rest = book->column; rest > 0; rest = (rest - 1) / 26)
		*--start = (char)('A' + (rest - 1) % 26);
	book->has_failed = true;
	return table_fail(book->job, book->line, "cell %s%d %s", start, book->line, cause);
}

static bool spell_date(struct book *book, double days)
{
	if (!(days >= 0 && days <= LAST_SERIAL_DAY))
		return refuse_cell(book, "is no possible date; say dates = \"number\"");

	/* Excel counts a 29 February 1900, which never was. */
	int epoch = book->counts_from_1904 ? DAYS_FROM_1904 : DAYS_FROM_1900 - (days < 60);
	int64_t seconds = llround((days - epoch) * SECONDS_PER_DAY);
	g_autoptr(GDateTime) time = g_date_time_new_from_unix_utc(seconds);
	g_autofree char *text =
		time ? g_date_time_format(time, days < 1		    ? "%T"
						: seconds % SECONDS_PER_DAY ? "%F %T"
									    : "%F")
		     : NULL;

	g_string_assign(book->text, text ? text : "");
	return text || refuse_cell(book, "is no possible date; say dates = \"number\"");
}

static bool spell_number(struct book *book)
{
	const struct table_source *source = book->job->source;
	char *end;
	double number = g_ascii_strtod(book->text->str, &end);
	struct value value = table_number(number);

	if (*end)
		return refuse_cell(book, "is damaged; save the workbook again");
	if (book->style == STYLE_DATE && !source->dates)
		return refuse_cell(
			book, "is a date or time, which Excel also makes of entries such as 1/2 "
			      "and 0:9; format it as text and type it again, or say dates = "
			      "\"text\" or dates = \"number\"");
	if (book->style == STYLE_DATE && is(source->dates, "text"))
		return spell_date(book, number);
	if (book->style > 0 && value.kind == VALUE_INTEGER)
		g_string_printf(book->text, "%0*" G_GINT64_FORMAT, book->style, value.integer);
	else
		json_append_number(g_string_truncate(book->text, 0), value);
	if (source->decimal == ',')
		g_strdelimit(book->text->str, ".", ',');
	return true;
}

static bool is_declared_missing(const struct book *book)
{
	struct value words = book->job->source->missing;

	for (size_t i = 0; i < value_length(words); i++)
		if (is(value_item(words, i).string, book->text->str))
			return true;
	return false;
}

static bool spell_cell(struct book *book)
{
	const char *type = book->type;

	if (book->has_formula && (!book->has_value || (!book->text->len && !is(type, "str"))))
		return refuse_cell(book,
				   "is a formula whose value was not saved; open the workbook "
				   "in a spreadsheet, and save it");
	if (!book->text->len || is(type, "str") || is(type, "inlineStr") || is(type, "d"))
		return true;
	if (is(type, "e"))
		return is_declared_missing(book) ||
		       refuse_cell(book,
				   arena_printf(&book->arena,
						"has an error; mend it, or say missing = \"%.20s\"",
						book->text->str));
	if (is(type, "b")) {
		g_string_assign(book->text, is(book->text->str, "0") ? "FALSE" : "TRUE");
		return true;
	}
	if (!is(type, "s"))
		return spell_number(book);

	guint index = (guint)whole_number(book->text->str);

	if (index >= book->strings->len)
		return refuse_cell(book, "is damaged; save the workbook again");
	g_string_assign(book->text, book->strings->pdata[index]);
	return true;
}

static bool close_cell(struct book *book)
{
	if (!spell_cell(book))
		return false;

	g_autofree char *text = csv_trim(book->text->str, book->text->len);

	if (!*text)
		return true;
	if ((int)book->cells->len >= book->column)
		return refuse_cell(book, "is damaged; save the workbook again");
	if ((book->text_bytes += book->text->len) > MOST_TEXT_BYTES)
		return refuse_cell(book, "brings the sheet's text to over 256 MB; split the table");
	while ((int)book->cells->len < book->column - 1)
		g_ptr_array_add(book->cells, g_strdup(""));
	g_ptr_array_add(book->cells, g_steal_pointer(&text));
	return true;
}

static bool close_row(struct book *book)
{
	struct csv_row row = { .line = book->line, .width = book->cells->len };

	if (!row.width)
		return true;
	g_ptr_array_add(book->cells, NULL);
	row.cells = (char **)g_ptr_array_steal(book->cells, NULL);
	g_array_append_val(book->job->rows, row);
	book->cell_count += row.width;
	/* The header and titles do not count, so the exact limit is kept later. */
	book->has_failed =
		!table_check_size(book->job, book->job->rows->len / 2, book->cell_count / 2);
	return !book->has_failed;
}

static bool open_cell(struct book *book, const char **attributes)
{
	guint style = (guint)whole_number(xml_attribute(attributes, "s"));
	int column = 0;

	for (const char *c = xml_attribute(attributes, "r");
	     g_ascii_isupper(*c) && column <= MOST_COLUMNS; c++)
		column = column * 26 + *c - 'A' + 1;
	book->column = column ? column : book->column + 1;
	book->style =
		style < book->styles->len ? g_array_index(book->styles, int, style) : STYLE_PLAIN;
	book->has_formula = book->has_value = false;
	g_strlcpy(book->type, xml_attribute(attributes, "t"), sizeof book->type);
	g_string_truncate(book->text, 0);
	return book->column <= MOST_COLUMNS || refuse_cell(book, "is past the last column");
}

static bool open_in_sheet(void *context, const char *name, const char **attributes)
{
	struct book *book = context;

	if (is(name, "c"))
		return open_cell(book, attributes);
	if (is(name, "row")) {
		int line = whole_number(xml_attribute(attributes, "r"));

		book->line = line > 0 ? line : MIN(book->line, INT32_MAX - 1) + 1;
		book->column = 0;
	} else if (is(name, "mergeCell")) {
		const char *last = strchr(xml_attribute(attributes, "ref"), ':');
		int line = last ? whole_number(last + strcspn(last, "0123456789")) : 0;

		book->job->merged_line = MAX(book->job->merged_line, line);
	}
	book->has_formula |= is(name, "f");
	book->has_value |= is(name, "v") || is(name, "is");
	return open_text(context, name, attributes);
}

static bool close_in_sheet(void *context, const char *name, const char *text)
{
	struct book *book = context;

	if (is(name, "v"))
		append_unescaped(book->text, text);
	return is(name, "c")	 ? close_cell(book)
	       : is(name, "row") ? close_row(book)
				 : close_text(context, name, text);
}

static bool walk(struct book *book, const GString *part, struct xml_visitor visitor)
{
	struct error error;

	visitor.context = book;
	return xml_walk(part, &visitor, &error) ||
	       (!book->has_failed && table_fail(book->job, 0, "%s", error.text));
}

static bool open_until_value(void *context, const char *name, const char **attributes G_GNUC_UNUSED)
{
	*(bool *)context |= is(name, "v") || is(name, "is") || is(name, "f");
	return !*(bool *)context;
}

static bool has_cells(const struct sheet *sheet)
{
	struct error error;
	bool is_found = false;

	/* One that is damaged counts, so that reading it says so. */
	return !xml_walk(sheet->part, &(struct xml_visitor){ open_until_value, NULL, &is_found },
			 &error);
}

static const struct sheet *choose_sheet(struct book *book)
{
	g_autoptr(GString) names = g_string_new(NULL);
	struct value wanted = book->job->source->sheet;
	const struct sheet *chosen = NULL;
	int matches = 0;

	for (guint i = 0; i < book->sheets->len; i++) {
		const struct sheet *sheet = &g_array_index(book->sheets, struct sheet, i);
		bool fits = wanted.kind == VALUE_STRING
				    ? !g_ascii_strcasecmp(sheet->name, wanted.string)
			    : wanted.kind == VALUE_INTEGER ? wanted.integer == i + 1
							   : !sheet->is_hidden && has_cells(sheet);

		g_string_append_printf(names, "%s\"%s\"", i ? ", " : "", sheet->name);
		if (fits && !matches++)
			chosen = sheet;
	}
	if (!book->sheets->len)
		table_fail(book->job, 0, "it is not an XLSX workbook; save it as .xlsx or .csv");
	else if (matches != 1)
		table_fail(book->job, 0, "%s; set sheet to one of %s",
			   matches		      ? "several sheets have cells"
			   : wanted.kind == VALUE_NIL ? "no visible sheet has cells"
						      : "it has no such sheet",
			   names->str);
	return matches == 1 ? chosen : NULL;
}

static bool ends_with(const char *start, const char *end, const char *suffix)
{
	size_t length = strlen(suffix);

	return (size_t)(end - start) >= length && memcmp(end - length, suffix, length) == 0;
}

/* Counting the ends of values takes a small part of the time that parsing them does. */
static bool is_small_enough(const struct table_job *job, const GString *sheet)
{
	size_t lines = 0, rows = 0, cells = 0, filled = 0;

	for (const char *at = sheet ? sheet->str : ""; *at; at++) {
		if (at[0] != '<' || at[1] != '/')
			continue;
		if (strncmp(at, "</v>", 4) == 0) {
			filled += !ends_with(sheet->str, at, ">");
		} else if (strncmp(at, "</is>", 5) == 0) {
			filled += !ends_with(sheet->str, at, "></t>") &&
				  !ends_with(sheet->str, at, "/>");
		} else if (strncmp(at, "</row>", 6) == 0) {
			if (lines++ >= table_most_head_lines(job)) {
				rows += filled > 0;
				cells += filled;
			}
			filled = 0;
		}
	}
	return table_check_size(job, rows, cells);
}

static bool read_book(struct book *book)
{
	struct table_job *job = book->job;

	if (!walk(book, g_hash_table_lookup(book->parts, "xl/_rels/workbook.xml.rels"),
		  (struct xml_visitor){ .open = open_relation }) ||
	    !walk(book, g_hash_table_lookup(book->parts, "xl/workbook.xml"),
		  (struct xml_visitor){ .open = open_in_workbook }))
		return false;

	const struct sheet *sheet = choose_sheet(book);

	if (!sheet)
		return false;
	if (job->source->sheet.kind != VALUE_NIL)
		job->name = arena_printf(job->arena, "%s[%s]", job->name, sheet->name);
	job->rows = csv_rows_new();
	return is_small_enough(job, sheet->part) &&
	       walk(book, book->styles_part, (struct xml_visitor){ .open = open_style }) &&
	       walk(book, book->strings_part,
		    (struct xml_visitor){ open_text, close_text, NULL }) &&
	       walk(book, sheet->part, (struct xml_visitor){ open_in_sheet, close_in_sheet, NULL });
}

bool table_read_workbook(struct table_job *job)
{
	struct error error;
	g_autoptr(GHashTable) parts = workbook_unpack(job->source->path, &error);
	g_autoptr(GHashTable) by_id = g_hash_table_new(g_str_hash, g_str_equal);
	g_autoptr(GHashTable) formats = g_hash_table_new(NULL, NULL);
	g_autoptr(GArray) sheets = g_array_new(false, false, sizeof(struct sheet));
	g_autoptr(GArray) styles = g_array_new(false, false, sizeof(int));
	g_autoptr(GPtrArray) strings = g_ptr_array_new();
	g_autoptr(GPtrArray) cells = g_ptr_array_new_with_free_func(g_free);
	g_autoptr(GString) text = g_string_new(NULL);
	struct book book = { job,    .parts = parts, by_id,	     formats, sheets,
			     styles, strings,	     .cells = cells, text };
	bool is_read = parts ? read_book(&book) : table_fail(job, 0, "%s", error.text);

	arena_free(&book.arena);
	return is_read;
}
