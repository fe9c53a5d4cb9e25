/* A table from a MAT file's matrix, cell array, struct array or struct of columns. */
#include "engine/base/mat_file.h"
#include "engine/design/table_formats.h"

#define DEEPEST 8

struct reader {
	struct table_job *job;
	const struct matio *matio;
	const char *expression;
	size_t value_count;
	bool has_failed, is_too_large;
};

static size_t count_of(const matvar_t *variable)
{
	size_t count = variable && variable->dims && variable->rank > 0;

	for (int i = 0; count && i < variable->rank; i++)
		count *= variable->dims[i];
	return count;
}

/* libmatio gives such an object no contents, and no error. */
static bool is_object(const matvar_t *variable)
{
	return variable &&
	       (variable->class_type == MAT_C_OPAQUE || variable->class_type == MAT_C_OBJECT ||
		variable->class_type == MAT_C_FUNCTION);
}

static bool refuse_object(const struct reader *reader, const char *name)
{
	return table_fail(
		reader->job, 0,
		"%s is or holds a MATLAB object, such as a table or a string, which only "
		"MATLAB can read; there, run writetable(%s, 'trials.csv'), and read that. "
		"table2struct and cellstr convert them too",
		name, name);
}

static bool check_array(struct reader *reader, const matvar_t *variable, int depth)
{
	if (is_object(variable))
		return refuse_object(reader, reader->expression);
	if (!count_of(variable))
		return true;
	if (depth > DEEPEST || variable->rank != 2 || !variable->data ||
	    !(mat_is_real(variable) || variable->class_type == MAT_C_CHAR ||
	      variable->class_type == MAT_C_CELL || variable->class_type == MAT_C_STRUCT))
		return table_fail(reader->job, 0,
				  "%s is or holds what a table cannot: an array that is complex, "
				  "sparse, of over two dimensions, or nested over %d deep",
				  reader->expression, DEEPEST);
	reader->value_count +=
		variable->class_type == MAT_C_CHAR ? variable->dims[0] : count_of(variable);
	return table_check_size(reader->job, 0, reader->value_count / 2);
}

/* All its characters, column by column, as MATLAB counts them: in UTF-16. */
static GArray *units_of(const matvar_t *variable)
{
	GArray *units = g_array_new(false, false, sizeof(gunichar));
	const char *bytes = variable->data;
	bool is_utf8 = variable->data_type == MAT_T_UTF8 &&
		       g_utf8_validate_len(bytes, variable->nbytes, NULL);
	size_t size = (size_t)MAX(variable->data_size, 1);

	for (size_t at = 0; at + size <= variable->nbytes;) {
		const void *unit = bytes + at;
		gunichar c = is_utf8	 ? g_utf8_get_char(unit)
			     : size == 2 ? *(const uint16_t *)unit
			     : size == 4 ? *(const uint32_t *)unit
					 : *(const uint8_t *)unit;

		g_array_append_val(units, c);
		at += is_utf8 ? (size_t)g_unichar_to_utf8(c, NULL) : size;
	}
	return units;
}

/* The rows of a char matrix are padded with spaces. */
static struct value text_row(struct reader *reader, const GArray *units, size_t row, size_t rows)
{
	g_autoptr(GString) text = g_string_new(NULL);

	for (size_t i = row; i < units->len; i += rows) {
		gunichar c = g_array_index(units, gunichar, i);

		if (c >= 0xd800 && c < 0xdc00 && i + rows < units->len) {
			i += rows;
			c = 0x10000 + ((c & 0x3ff) << 10) +
			    (g_array_index(units, gunichar, i) & 0x3ff);
		}
		if (c)
			g_string_append_unichar(text, g_unichar_validate(c) ? c : 0xfffd);
	}
	if (rows > 1)
		g_strchomp(text->str);
	return text->str[0] ? value_string(arena_strdup(reader->job->arena, text->str)) : NIL_VALUE;
}

static bool convert(struct reader *reader, matvar_t *variable, int depth, struct value *value);

static bool convert_struct(struct reader *reader, matvar_t *variable, size_t index, int depth,
			   struct value *value)
{
	size_t count = reader->matio->VarGetNumberOfFields(variable);
	char *const *names = reader->matio->VarGetStructFieldnames(variable);
	struct field *fields = ARENA_NEW(reader->job->arena, struct field, count);

	for (size_t i = 0; i < count; i++) {
		fields[i].name =
			arena_strdup(reader->job->arena, names && names[i] ? names[i] : "");
		if (!convert(reader, reader->matio->VarGetStructFieldByIndex(variable, i, index),
			     depth + 1, &fields[i].value))
			return false;
	}
	*value = value_map(fields, count);
	return true;
}

static bool convert_item(struct reader *reader, matvar_t *variable, size_t index, int depth,
			 struct value *value)
{
	if (variable->class_type == MAT_C_CELL)
		return convert(reader, reader->matio->VarGetCell(variable, (int)index), depth + 1,
			       value);
	if (variable->class_type == MAT_C_STRUCT)
		return convert_struct(reader, variable, index, depth, value);
	if (variable->class_type == MAT_C_INT64 ||
	    (variable->class_type == MAT_C_UINT64 && ((const int64_t *)variable->data)[index] >= 0))
		*value = value_integer(((const int64_t *)variable->data)[index]);
	else if (variable->isLogical)
		*value = value_bool(mat_number_at(variable, index) != 0);
	else
		*value = table_number(mat_number_at(variable, index));
	return true;
}

/* Its items row by row, or a char matrix's rows. NULL if that fails. */
static struct value *convert_items(struct reader *reader, matvar_t *variable, int depth)
{
	bool is_text = variable->class_type == MAT_C_CHAR;
	size_t rows = variable->dims[0], columns = is_text ? 1 : variable->dims[1];
	struct value *items = ARENA_NEW(reader->job->arena, struct value, rows * columns);
	g_autoptr(GArray) units = is_text ? units_of(variable) : NULL;

	for (size_t i = 0; i < rows * columns; i++) {
		if (is_text)
			items[i] = text_row(reader, units, i, rows);
		else if (!convert_item(reader, variable, i % columns * rows + i / columns, depth,
				       &items[i]))
			return NULL;
	}
	return items;
}

/* Nil if it is empty, a list if it is a vector, and a list of rows if it is a matrix. */
static bool convert(struct reader *reader, matvar_t *variable, int depth, struct value *value)
{
	*value = NIL_VALUE;
	if (!check_array(reader, variable, depth))
		return false;
	if (!count_of(variable))
		return true;

	size_t rows = variable->dims[0];
	size_t columns = variable->class_type == MAT_C_CHAR ? 1 : variable->dims[1];
	const struct value *items = convert_items(reader, variable, depth);

	if (!items)
		return false;
	*value = rows * columns == 1 ? items[0] : value_list(items, rows * columns);
	if (rows > 1 && columns > 1) {
		struct value *lists = ARENA_NEW(reader->job->arena, struct value, rows);

		for (size_t r = 0; r < rows; r++)
			lists[r] = value_list(items + r * columns, columns);
		*value = value_list(lists, rows);
	}
	return true;
}

static void name_by_fields(struct table_job *job, struct value map)
{
	job->table->names = ARENA_NEW(job->arena, const char *, map.count);
	for (size_t c = 0; c < map.count; c++)
		job->table->names[c] = map.fields[c].name;
}

static bool take_struct_array(struct reader *reader, matvar_t *variable)
{
	struct table *table = reader->job->table;
	struct value row = NIL_VALUE;

	if (!table_allocate(reader->job, count_of(variable),
			    reader->matio->VarGetNumberOfFields(variable)))
		return false;
	for (size_t r = 0; r < table->row_count; r++) {
		if (!convert_struct(reader, variable, r, 0, &row))
			return false;
		for (size_t c = 0; c < row.count; c++)
			table->cells[r * row.count + c] = row.fields[c].value;
	}
	name_by_fields(reader->job, row);
	return true;
}

/* A struct that holds a struct is a file's settings and lists, and not one table. */
static bool check_columns(struct reader *reader, matvar_t *variable)
{
	char *const *names = reader->matio->VarGetStructFieldnames(variable);
	g_autoptr(GString) choices = g_string_new(NULL);
	bool is_nested = false;

	for (size_t i = 0; names && i < reader->matio->VarGetNumberOfFields(variable); i++) {
		const matvar_t *field = reader->matio->VarGetStructFieldByIndex(variable, i, 0);
		const char *name =
			arena_printf(reader->job->arena, "%s.%s", reader->expression, names[i]);

		if (is_object(field))
			return refuse_object(reader, name);
		is_nested |= field && field->class_type == MAT_C_STRUCT;
		g_string_append_printf(choices, "%s\"%s\"", i ? ", " : "", name);
	}
	return !is_nested ||
	       table_fail(reader->job, 0, "%s holds more than a table; set variable to one of %s",
			  reader->expression, choices->str);
}

static bool take_columns(struct reader *reader, matvar_t *variable)
{
	struct table *table = reader->job->table;
	struct value map;

	if (!check_columns(reader, variable) || !convert_struct(reader, variable, 0, 0, &map) ||
	    !table_allocate(reader->job, map.count ? value_length(map.fields[0].value) : 0,
			    map.count))
		return false;
	for (size_t c = 0; c < map.count; c++) {
		if (value_length(map.fields[c].value) != table->row_count)
			return table_fail(
				reader->job, 0,
				"in %s, %s has %zu rows but %s has %zu; make them equal, or set "
				"variable to one of them",
				reader->expression, map.fields[0].name, table->row_count,
				map.fields[c].name, value_length(map.fields[c].value));
		for (size_t r = 0; r < table->row_count; r++)
			table->cells[r * map.count + c] = value_item(map.fields[c].value, r);
	}
	name_by_fields(reader->job, map);
	return true;
}

static bool take_first_row_as_names(struct reader *reader)
{
	struct table *table = reader->job->table;
	g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);

	table->names = ARENA_NEW(reader->job->arena, const char *, table->column_count);
	for (size_t c = 0; c < table->column_count; c++) {
		if (table->cells[c].kind != VALUE_STRING ||
		    !g_hash_table_add(seen, (char *)table->cells[c].string))
			return table_fail(
				reader->job, 0,
				"the first row of %s is not a row of different names; say "
				"header = false, or give header a list of names",
				reader->expression);
		table->names[c] = table->cells[c].string;
	}
	table->cells += table->column_count;
	table->row_count--;
	return true;
}

static bool take_grid(struct reader *reader, matvar_t *variable)
{
	struct table_job *job = reader->job;
	struct table *table = job->table;

	table->row_count = variable->dims[0];
	table->column_count = variable->class_type == MAT_C_CHAR ? 1 : variable->dims[1];

	bool has_names =
		variable->class_type == MAT_C_CELL && job->source->header.kind == VALUE_NIL;
	size_t rows = table->row_count - has_names;

	if (!table_check_size(job, rows, rows * table->column_count) ||
	    !(table->cells = convert_items(reader, variable, 0)))
		return false;
	if (has_names)
		return take_first_row_as_names(reader);
	return table_take_given_names(job);
}

static bool take_variable(struct reader *reader, matvar_t *variable)
{
	if (!check_array(reader, variable, 0))
		return false;
	if (!count_of(variable))
		return true;
	if (variable->class_type != MAT_C_STRUCT)
		return take_grid(reader, variable);
	if (reader->job->source->header.kind != VALUE_NIL)
		return table_fail(reader->job, 0,
				  "a struct names its own columns; leave header out");
	return (count_of(variable) > 1 ? take_struct_array : take_columns)(reader, variable);
}

static bool take(const struct matio *matio, matvar_t *variable, const char *expression,
		 void *context, struct error *error G_GNUC_UNUSED)
{
	struct reader *reader = context;

	reader->matio = matio;
	reader->expression = expression;
	reader->has_failed = !take_variable(reader, variable) ||
			     (!reader->job->table->row_count &&
			      !table_fail(reader->job, 0, "%s has no rows", expression));
	return true;
}

static bool admit(size_t rows, size_t count, void *context, struct error *error G_GNUC_UNUSED)
{
	struct reader *reader = context;

	reader->is_too_large = !table_check_size(reader->job, rows, count);
	return !reader->is_too_large;
}

bool table_read_mat(struct table_job *job)
{
	struct reader reader = { .job = job };
	struct mat_request request = { job->source->path, job->source->variable,
				       "variable",	  take,
				       &reader,		  admit };
	struct error error;

	bool is_read = mat_file_read(&request, &error);

	/* Damage, which explains any other failure, is known only at the end. */
	return is_read ? !reader.has_failed
		       : !reader.is_too_large && table_fail(job, 0, "%s", error.text);
}
