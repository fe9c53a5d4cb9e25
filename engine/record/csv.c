#include "engine/record/csv.h"

#include <string.h>

/* Each property and record of each object, with the object's JSON as `source`. */
#define MEMBERS_SQL                                                                                \
	"FROM (SELECT trial, position, name AS owner, "                                            \
	"iif(part, records, properties) AS source, part "                                          \
	"FROM object, (SELECT 0 AS part UNION ALL SELECT 1)), json_each(source) AS member "        \
	"WHERE trial = ? ORDER BY position, part, member.id"

struct table {
	GPtrArray *names;   /* of the columns after the first three */
	GHashTable *places; /* name to index + 1 */
	GPtrArray *fields;  /* of the row in hand, ready to write; NULL if empty */
};

/* Spreadsheets may trim spaces before they look for a formula's first character. */
static bool looks_like_formula(const char *text)
{
	const char *first = text + strspn(text, " \t\r\n");

	return *text == '\t' || *text == '\r' || (*first && strchr("=+-@", *first));
}

static void append_field(GString *out, const char *raw, bool is_text)
{
	g_autofree char *text = g_utf8_make_valid(raw ? raw : "", -1);
	const char *quote = strpbrk(text, ",\"\r\n") ? "\"" : "";

	g_string_append_c(out, ',');
	g_string_append(out, quote);
	if (is_text && looks_like_formula(text))
		g_string_append_c(out, '\'');
	for (const char *c = text; *c; c++) {
		if (*c == '"')
			g_string_append_c(out, '"');
		g_string_append_c(out, *c);
	}
	g_string_append(out, quote);
}

static void add_column(struct table *table, const char *name)
{
	if (!name || g_hash_table_contains(table->places, name))
		return;

	char *copy = g_strdup(name);

	g_ptr_array_add(table->names, copy);
	g_ptr_array_add(table->fields, NULL);
	g_hash_table_insert(table->places, copy, GUINT_TO_POINTER(table->names->len));
}

static struct table table_new(struct database *database)
{
	struct table table = {
		.names = g_ptr_array_new_with_free_func(g_free),
		.places = g_hash_table_new(g_str_hash, g_str_equal),
		.fields = g_ptr_array_new_with_free_func(g_free),
	};
	sqlite3_stmt *row = QUERY(database, "SELECT name FROM result_column ORDER BY position");

	while (database_next(database, row))
		add_column(&table, column_text(row, 0));
	return table;
}

static void table_free(struct table *table)
{
	g_hash_table_unref(table->places);
	g_ptr_array_unref(table->names);
	g_ptr_array_unref(table->fields);
}

static void write_header(const struct table *table, GString *out)
{
	g_string_append(out, "\xef\xbb\xbf"
			     "trial,label,missedFrames");
	for (guint i = 0; i < table->names->len; i++)
		append_field(out, table->names->pdata[i], true);
	g_string_append(out, "\r\n");
}

/* From rows of a column's name, its text, and whether that is text to a spreadsheet. */
static void fill_fields(struct table *table, struct database *database, sqlite3_stmt *row)
{
	while (database_next(database, row)) {
		const char *name = column_text(row, 0);
		guint place = name ? GPOINTER_TO_UINT(g_hash_table_lookup(table->places, name)) : 0;

		if (!place)
			continue;

		GString *field = g_string_new(NULL);

		append_field(field, column_text(row, 1), sqlite3_column_int(row, 2));
		g_free(table->fields->pdata[place - 1]);
		table->fields->pdata[place - 1] = g_string_free(field, false);
	}
}

static void fill_row(struct table *table, struct database *database, int64_t trial, bool all)
{
	/* `->` gives a number as it was written, where `value` would round it. */
	static const char members[] = "SELECT owner || '.' || key, "
				      "iif(member.type = 'real', source -> fullkey, value), "
				      "member.type = 'text' AND value != '-Inf' " MEMBERS_SQL;
	static const char cells[] = "SELECT name, text, kind = 'text' FROM result_cell "
				    "JOIN result_column USING (position) WHERE trial = ?";

	if (all)
		fill_fields(table, database, QUERY(database, members, value_integer(trial)));
	fill_fields(table, database, QUERY(database, cells, value_integer(trial)));
}

static int64_t write_rows(struct table *table, struct database *database, struct output *output,
			  int64_t after, bool all)
{
	sqlite3_stmt *row = QUERY(database,
				  "SELECT number, label, missed_frames, reports FROM trial "
				  "WHERE number > ? ORDER BY number",
				  value_integer(after));

	while (database_next(database, row)) {
		after = sqlite3_column_int64(row, 0);
		if (!all && !sqlite3_column_int(row, 3))
			continue;
		fill_row(table, database, after, all);
		g_string_append(output->text, column_text(row, 0));
		append_field(output->text, column_text(row, 1), true);
		append_field(output->text, column_text(row, 2), false);
		for (guint i = 0; i < table->fields->len; i++) {
			g_autofree char *field = g_steal_pointer(&table->fields->pdata[i]);

			g_string_append(output->text, field ? field : ",");
		}
		g_string_append(output->text, "\r\n");
		output_drain(output);
	}
	return MAX(after, 0);
}

int64_t csv_write_results(struct database *database, struct output *output, int64_t after)
{
	struct table table = table_new(database);

	if (after == CSV_FROM_START)
		write_header(&table, output->text);
	after = write_rows(&table, database, output, after, false);
	table_free(&table);
	return after;
}

void csv_write_everything(struct database *database, struct output *output)
{
	struct table table = table_new(database);
	int64_t trials = RUN(database, "SELECT count(*) FROM trial");

	for (int64_t trial = 1; trial <= trials; trial++) {
		sqlite3_stmt *row = QUERY(database, "SELECT owner || '.' || key " MEMBERS_SQL,
					  value_integer(trial));

		while (database_next(database, row))
			add_column(&table, column_text(row, 0));
	}
	write_header(&table, output->text);
	write_rows(&table, database, output, CSV_FROM_START, true);
	table_free(&table);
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
