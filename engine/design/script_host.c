/* The C functions that our own Lua builds a script's API on. host.lua declares them. */
#include "engine/design/script_private.h"

#define MOST_ELEMENTS 2000

const char *script_push_where(lua_State *lua)
{
	lua_Debug frame;

	/* The bundle's chunks are named "@file", and our own "=stimrig". */
	for (int level = 0; level < 200 && lua_getstack(lua, level, &frame); level++)
		if (lua_getinfo(lua, "Sl", &frame) && frame.source[0] == '@')
			return lua_pushfstring(lua, "%s:%d", frame.source + 1, frame.currentline);
	return lua_pushstring(lua, script_of(lua)->file_name);
}

static int host_where(lua_State *lua)
{
	script_push_where(lua);
	return 1;
}

static int call_wrapped(lua_State *lua)
{
	lua_pushvalue(lua, lua_upvalueindex(1));
	lua_insert(lua, 1);
	lua_call(lua, lua_gettop(lua) - 1, LUA_MULTRET);
	return lua_gettop(lua);
}

/* A tail call of a Lua function loses the caller's line. One of a C function does not. */
static int host_wrap(lua_State *lua)
{
	lua_pushcclosure(lua, call_wrapped, 1);
	return 1;
}

static struct problems *loading_problems(lua_State *lua)
{
	struct problems *problems = script_of(lua)->problems;

	if (!problems)
		luaL_error(lua, "that cannot be done during a trial");
	return problems;
}

static int host_error(lua_State *lua)
{
	problems_error(loading_problems(lua), "%s", luaL_checkstring(lua, 1));
	return 0;
}

static int host_warn(lua_State *lua)
{
	problems_warn(loading_problems(lua), "%s", luaL_checkstring(lua, 1));
	return 0;
}

static int host_warn_if_possible(lua_State *lua)
{
	return script_of(lua)->problems ? host_warn(lua) : 0;
}

static int host_print(lua_State *lua)
{
	const struct script *script = script_of(lua);

	if (script->is_loading ? !script->options.quiet : !script->is_muted)
		fprintf(stderr, "%s\n", luaL_checkstring(lua, 1));
	return 0;
}

static int host_suggest(lua_State *lua)
{
	struct suggestion suggestion = { .word = luaL_checkstring(lua, 1) };

	for (int i = 1; lua_rawgeti(lua, 2, i) == LUA_TSTRING; i++) {
		suggestion_offer(&suggestion, lua_tostring(lua, -1));
		lua_pop(lua, 1);
	}
	lua_pushstring(lua, suggestion_text(&suggestion));
	return 1;
}

static int host_read_script(lua_State *lua)
{
	struct error error;

	loading_problems(lua);

	struct bundle_file *file =
		bundle_find(script_of(lua)->options.bundle, luaL_checkstring(lua, 1), &error);

	if (file && !file->text)
		file->text = script_read_source(script_of(lua), file, &error);
	lua_pushstring(lua, file ? file->text : NULL);
	lua_pushstring(lua, file && file->text ? file->name : error.text);
	lua_pushboolean(lua, file != NULL);
	return 3;
}

static int host_files(lua_State *lua)
{
	const GPtrArray *files = script_of(lua)->options.bundle->files;

	lua_createtable(lua, (int)files->len, 0);
	for (guint i = 0; i < files->len; i++) {
		lua_pushstring(lua, ((const struct bundle_file *)files->pdata[i])->name);
		lua_rawseti(lua, -2, i + 1);
	}
	return 1;
}

static int host_lower(lua_State *lua)
{
	g_autofree char *valid = g_utf8_make_valid(luaL_checkstring(lua, 1), -1);
	g_autofree char *lower = g_utf8_casefold(valid, -1);

	lua_pushstring(lua, lower);
	return 1;
}

static int host_uniform(lua_State *lua)
{
	lua_pushnumber(lua, rng_uniform(&script_of(lua)->rng));
	return 1;
}

static int host_below(lua_State *lua)
{
	uint64_t count = (uint64_t)luaL_checkinteger(lua, 1);

	lua_pushinteger(lua, (lua_Integer)rng_below(&script_of(lua)->rng, count));
	return 1;
}

static int host_reseed(lua_State *lua)
{
	script_of(lua)->rng = rng_stream((uint64_t)luaL_checkinteger(lua, 1), 0, "randomseed");
	return 0;
}

static int host_deg_to_px(lua_State *lua)
{
	lua_pushnumber(lua, units_to_px(&script_of(lua)->options.screen, luaL_checknumber(lua, 1),
					UNIT_DEG, AXIS_X));
	return 1;
}

static int host_px_to_deg(lua_State *lua)
{
	lua_pushnumber(lua,
		       units_px_to_deg(&script_of(lua)->options.screen, luaL_checknumber(lua, 1)));
	return 1;
}

/* Values cross into C one at a time, so that a bad one is reported with its property's name. */
static int host_copy(lua_State *lua)
{
	struct value value = script_read_value(lua, 1, NULL);

	lua_pushlightuserdata(lua, (void *)script_intern(script_of(lua), &value, sizeof value));
	return 1;
}

const char *script_string_field(lua_State *lua, int index, const char *name)
{
	size_t length;

	lua_getfield(lua, index, name);

	const char *text = luaL_checklstring(lua, -1, &length);

	text = script_intern(script_of(lua), text, length + 1);
	lua_pop(lua, 1);
	return text;
}

/* Field `given` is a list of names, each followed by its copied value. */
struct value script_given_field(lua_State *lua, int index)
{
	lua_getfield(lua, index, "given");

	size_t count = lua_rawlen(lua, -1) / 2;
	struct field *fields = lua_newuserdatauv(lua, count * sizeof *fields, 0);

	for (size_t i = 0; i < count; i++) {
		lua_rawgeti(lua, -2, 2 * (lua_Integer)i + 1);
		lua_rawgeti(lua, -3, 2 * (lua_Integer)i + 2);
		fields[i].name = script_read_value(lua, -2, NULL).string;
		fields[i].value = *(const struct value *)lua_touserdata(lua, -1);
		lua_pop(lua, 2);
	}

	struct value map =
		value_map(script_intern(script_of(lua), fields, count * sizeof *fields), count);

	lua_pop(lua, 2);
	return map;
}

const struct element_type *script_type_named(lua_State *lua, const char *name)
{
	for (const struct element_type *const *type = script_of(lua)->options.library->types; *type;
	     type++)
		if (strcmp((*type)->name, name) == 0)
			return *type;
	luaL_error(lua, "there is no element type \"%s\"", name);
	return NULL;
}

static struct trial_definition *read_trial(lua_State *lua)
{
	struct script *script = script_of(lua);
	size_t count = lua_rawlen(lua, 1);

	loading_problems(lua);
	if (count > MOST_ELEMENTS)
		luaL_error(lua, "a trial can have at most %d elements", MOST_ELEMENTS);

	struct trial_definition *trial = ARENA_NEW(&script->arena, struct trial_definition, 1);
	struct element_definition *elements = lua_newuserdatauv(lua, count * sizeof *elements, 0);

	for (size_t i = 0; i < count; i++) {
		lua_rawgeti(lua, 1, (lua_Integer)i + 1);
		elements[i].type = script_type_named(lua, script_string_field(lua, -1, "type"));
		elements[i].where = script_string_field(lua, -1, "where");
		elements[i].given = script_given_field(lua, -1);
		lua_pop(lua, 1);
	}
	trial->elements = script_intern(script, elements, count * sizeof *elements);
	trial->element_count = count;
	trial->where = script_string_field(lua, 1, "where");
	trial->given = script_given_field(lua, 1);
	lua_getfield(lua, 1, "label");
	trial->label = script_read_value(lua, -1, NULL);
	lua_getfield(lua, 1, "partial");
	trial->is_partial = lua_toboolean(lua, -1);
	lua_getfield(lua, 1, "isBuilt");
	trial->is_built = lua_toboolean(lua, -1);
	return trial;
}

static int host_define_trial(lua_State *lua)
{
	struct trial_definition *trial = read_trial(lua);

	g_ptr_array_add(script_of(lua)->definitions.trials, trial);
	lua_pushlightuserdata(lua, trial);
	return 1;
}

static int host_define_late(lua_State *lua)
{
	struct trial_definition *trial = read_trial(lua);

	trial->is_late = true;
	lua_pushlightuserdata(lua, trial);
	return 1;
}

static int host_define_own_trials(lua_State *lua)
{
	script_of(lua)->definitions.opening = read_trial(lua);
	lua_remove(lua, 1);
	script_of(lua)->definitions.notice = read_trial(lua);
	return 0;
}

static int host_define_experiment(lua_State *lua)
{
	struct problems *problems = loading_problems(lua);
	struct script *script = script_of(lua);
	struct definitions *defined = &script->definitions;

	defined->where = script_string_field(lua, 1, "where");
	defined->experiment = script_given_field(lua, 1);
	defined->form = form_read(value_get(defined->experiment, "fields"), defined->where,
				  &script->arena, problems);
	defined->answers = form_fill(&defined->form, script->options.answers,
				     script->options.needs_answers, &script->arena, problems);
	script_push_value(lua, defined->answers);
	return 1;
}

static int host_define_screen(lua_State *lua)
{
	loading_problems(lua);
	script_of(lua)->definitions.screen_where = script_string_field(lua, 1, "where");
	script_of(lua)->definitions.screen = script_given_field(lua, 1);
	return 0;
}

static void set_facts(lua_State *lua)
{
	const struct script_options *options = &script_of(lua)->options;

	lua_newtable(lua);
	for (int i = 0; options->library->types[i]; i++) {
		lua_pushstring(lua, options->library->types[i]->name);
		lua_rawseti(lua, -2, i + 1);
	}
	lua_setfield(lua, -2, "types");
	lua_newtable(lua);
	for (enum unit unit = UNIT_NONE + 1; unit < UNIT_COUNT; unit++) {
		lua_pushstring(lua, unit_name(unit));
		lua_rawseti(lua, -2, unit);
	}
	lua_setfield(lua, -2, "units");
	lua_pushstring(lua, options->library->templates);
	lua_setfield(lua, -2, "templates");
	script_push_value(
		lua, value_map(
			     (struct field[]){
				     { "widthPx", value_integer(options->screen.width_px) },
				     { "heightPx", value_integer(options->screen.height_px) },
				     { "heightCm", value_number(options->screen.height_cm) },
				     { "distanceCm", value_number(options->screen.distance_cm) } },
			     4));
	lua_setfield(lua, -2, "screen");
	lua_pushinteger(lua, options->edition);
	lua_setfield(lua, -2, "edition");
	lua_pushboolean(lua, options->needs_answers);
	lua_setfield(lua, -2, "needsAnswers");
	lua_pushstring(lua, options->participant);
	lua_setfield(lua, -2, "participant");
	lua_getfield(lua, LUA_REGISTRYINDEX, SCRIPT_HOOKS);
	lua_setfield(lua, -2, "hooks");
}

void script_push_host(lua_State *lua)
{
	static const luaL_Reg functions[] = {
		{ "where", host_where },
		{ "wrap", host_wrap },
		{ "error", host_error },
		{ "warn", host_warn },
		{ "print", host_print },
		{ "suggest", host_suggest },
		{ "readScript", host_read_script },
		{ "files", host_files },
		{ "lower", host_lower },
		{ "uniform", host_uniform },
		{ "below", host_below },
		{ "reseed", host_reseed },
		{ "degToPx", host_deg_to_px },
		{ "pxToDeg", host_px_to_deg },
		{ "copy", host_copy },
		{ "defineTrial", host_define_trial },
		{ "defineLate", host_define_late },
		{ "defineOwnTrials", host_define_own_trials },
		{ "defineExperiment", host_define_experiment },
		{ "defineScreen", host_define_screen },
		{ "warnIfPossible", host_warn_if_possible },
		{ NULL, NULL },
	};

	luaL_newlib(lua, functions);
	set_facts(lua);
	script_add_course(lua);
	script_add_order(lua);
	script_add_debug(lua);
	script_add_tables(lua);
}
