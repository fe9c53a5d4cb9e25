/* The bundle's files as a script gets them: readTable, and the text of its Lua. */
#include "engine/base/json.h"
#include "engine/base/suggest.h"
#include "engine/base/text_file.h"
#include "engine/design/script_private.h"
#include "engine/design/table_spelling.h"

static bool are_words(struct value value)
{
	for (size_t i = 0; i < value_length(value); i++)
		if (value_item(value, i).kind != VALUE_STRING)
			return false;
	return true;
}

static bool is_place(struct value value)
{
	return value.kind == VALUE_INTEGER && value.integer > 0;
}

static bool is_word(struct value value)
{
	return value.kind == VALUE_STRING && value.string[0];
}

static bool is_sheet(struct value value)
{
	return is_word(value) || is_place(value);
}

static bool is_header(struct value value)
{
	return is_place(value) || (value.kind == VALUE_BOOL && !value.boolean) ||
	       (value.kind == VALUE_LIST && are_words(value));
}

static bool is_separator(struct value value)
{
	return is_word(value) && !value.string[1] && !strchr("\"\n", value.string[0]);
}

static bool is_decimal(struct value value)
{
	return is_separator(value) && strchr(".,", value.string[0]);
}

static bool is_date_form(struct value value)
{
	return is_word(value) && (!strcmp(value.string, "text") || !strcmp(value.string, "number"));
}

static bool is_flag(struct value value)
{
	return value.kind == VALUE_BOOL;
}

static bool are_columns(struct value value)
{
	return is_flag(value) || are_words(value);
}

static const struct {
	const char *name;
	bool (*accepts)(struct value value);
	const char *expected;
} known_options[] = {
	{ "sheet", is_sheet, "a name, or a number from 1" },
	{ "variable", is_word, "a name such as \"t.triallist\"" },
	{ "encoding", is_word, "a name such as \"windows-1252\"" },
	{ "header", is_header, "a line's number, false, or a list of names" },
	{ "separator", is_separator, "one character" },
	{ "decimal", is_decimal, "\".\" or \",\"" },
	{ "text", are_columns, "a column's name, a list of them, or true" },
	{ "missing", are_words, "a word or a list of words" },
	{ "dates", is_date_form, "\"text\" or \"number\"" },
	{ "ragged", is_flag, "true or false" },
};

static void check_option(lua_State *lua, const struct field *option)
{
	struct suggestion suggestion = { .word = option->name };
	char given[VALUE_DESCRIPTION_SIZE];

	for (size_t i = 0; i < G_N_ELEMENTS(known_options); i++) {
		suggestion_offer(&suggestion, known_options[i].name);
		if (strcmp(option->name, known_options[i].name) != 0)
			continue;
		if (!known_options[i].accepts(option->value))
			luaL_error(lua, "readTable: %s must be %s, not %s", option->name,
				   known_options[i].expected, value_describe(option->value, given));
		return;
	}
	luaL_error(lua, "readTable: unknown option \"%s\"%s", option->name,
		   suggestion_text(&suggestion));
}

static const char *word_option(struct value options, const char *name)
{
	struct value value = value_get(options, name);

	return value.kind == VALUE_STRING ? value.string : NULL;
}

static char mark_option(struct value options, const char *name)
{
	const char *word = word_option(options, name);

	return *(word ? word : "");
}

static const void *make_table(const void *source, struct arena *arena, struct error *error)
{
	return table_read(source, arena, error);
}

/* A script is loaded many times before a run, and its tables are parsed once. */
static const struct table *find_table(struct script *script, const char *name, struct value options,
				      struct error *error)
{
	const struct bundle_file *file = bundle_find(script->options.bundle, name, error);

	if (!file)
		return NULL;

	struct table_source source = {
		.path = file->path,
		.name = file->name,
		.sheet = value_get(options, "sheet"),
		.header = value_get(options, "header"),
		.text = value_get(options, "text"),
		.missing = value_get(options, "missing"),
		.variable = word_option(options, "variable"),
		.encoding = word_option(options, "encoding"),
		.dates = word_option(options, "dates"),
		.separator = mark_option(options, "separator"),
		.decimal = mark_option(options, "decimal"),
		.is_ragged = value_equal(value_get(options, "ragged"), value_bool(true)),
	};
	g_autoptr(GString) key = g_string_new("readTable ");

	json_append(g_string_append(key, file->name), options);
	return setup_share(&(struct setup){ .shared = script->options.shared }, key->str,
			   make_table, &source, error);
}

static void push_rows(lua_State *lua, const struct table *table)
{
	const struct value *cell = table->cells;
	int width = (int)table->column_count;

	lua_createtable(lua, (int)table->row_count, 0);
	for (size_t r = 0; r < table->row_count; r++) {
		lua_createtable(lua, table->names ? 0 : width, table->names ? width : 0);
		for (int c = 0; c < width; c++, cell++) {
			script_push_value(lua, *cell);
			if (table->names)
				lua_setfield(lua, -2, table->names[c]);
			else
				lua_rawseti(lua, -2, c + 1);
		}
		lua_rawseti(lua, -2, (lua_Integer)r + 1);
	}
}

static int host_read_table(lua_State *lua)
{
	struct script *script = script_of(lua);
	struct error error;

	if (!script->problems)
		luaL_error(lua, "readTable cannot be used during a trial; call it beforehand");
	lua_settop(lua, 2);

	struct value name = script_read_value(lua, 1, NULL),
		     options = script_read_value(lua, 2, NULL);

	if (name.kind != VALUE_STRING || (options.kind != VALUE_MAP && value_length(options)))
		luaL_error(lua, "readTable takes a file's name and named options, as in "
				"readTable(\"a.xlsx\", { sheet = 2 })");
	for (size_t i = 0; options.kind == VALUE_MAP && i < options.count; i++)
		check_option(lua, &options.fields[i]);

	const struct table *table = find_table(script, name.string, options, &error);

	if (!table)
		return luaL_error(lua, "readTable: %s", error.text);
	for (size_t i = 0; i < table->warnings.count; i++)
		problems_warn(script->problems, "%s", table->warnings.fields[i].name);
	table_spelling_keep(script->options.shared, table);
	push_rows(lua, table);
	return 1;
}

char *script_read_source(struct script *script, const struct bundle_file *file, struct error *error)
{
	struct text_request request = { file->path, file->name, BLAME_BUNDLE, .guesses = true };
	char *text = text_file_read_as(&request, error);

	if (request.warning[0])
		problems_warn(script->problems, "%s", request.warning);
	return text;
}

void script_add_tables(lua_State *lua)
{
	lua_pushcfunction(lua, host_read_table);
	lua_setfield(lua, -2, "readTable");
}
