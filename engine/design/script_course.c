/* The C side of course.lua and staircases.lua. */
#include "engine/design/script_course.h"

#include <math.h>

#include "engine/design/reading.h"
#include "engine/design/script_private.h"
#include "engine/design/spell_out.h"
#include "engine/design/staircase.h"

/* The place on the stack of the function that says what the elements' limits allow. */
#define LIMITS 2

struct asker {
	struct staircase_script script;
	lua_State *lua;
};

static bool allows(const struct staircase_script *script, struct value val)
{
	lua_State *lua = ((const struct asker *)script)->lua;

	lua_pushvalue(lua, LIMITS);
	script_push_value(lua, val);
	lua_call(lua, 1, 1);

	bool is_allowed = lua_toboolean(lua, -1);

	lua_pop(lua, 1);
	return is_allowed;
}

static double p_correct(const struct staircase_script *script, int64_t function,
			struct value stimulus, struct value parameters)
{
	lua_State *lua = ((const struct asker *)script)->lua;

	lua_getfield(lua, LUA_REGISTRYINDEX, SCRIPT_FUNCTIONS);
	lua_rawgeti(lua, -1, function);
	script_push_value(lua, stimulus);
	script_push_value(lua, parameters);
	lua_call(lua, 2, 1);

	double p = lua_type(lua, -1) == LUA_TNUMBER ? lua_tonumber(lua, -1) : NAN;

	lua_pop(lua, 2);
	return p;
}

static struct asker asker_of(lua_State *lua)
{
	arena_reset(&script_of(lua)->scratch);
	return (struct asker){ { lua_isfunction(lua, LIMITS) ? allows : NULL, p_correct }, lua };
}

static bool start(lua_State *lua, struct staircase *staircase, const char *where)
{
	struct script *script = script_of(lua);
	struct reading reading =
		reading_start(script->options.design, &script->arena, script->problems);
	struct property_set set = staircase_properties(staircase->type);
	struct asker asker = asker_of(lua);
	struct error error;
	bool is_started = false;

	reading.subject = arena_printf(&script->arena, "%s: %s \"%s\"", where,
				       staircase->type->group.name, staircase->name);
	if (!read_properties(&reading, &set, staircase->given, staircase, staircase))
		return false;
	check_info(&reading, staircase->info);
	check_report(&reading, &set, staircase->report);
	if (staircase->min > staircase->max)
		error_set(&error, BLAME_BUNDLE, "min is above max");
	else if (staircase->type->start(staircase, &asker.script, &script->arena, &error))
		is_started = true;
	if (!is_started)
		reading_error(&reading, "%s", error.text);
	else if (staircase->trouble)
		reading_warn(&reading, "%s", g_steal_pointer(&staircase->trouble));
	return is_started;
}

static int host_start_staircase(lua_State *lua)
{
	struct script *script = script_of(lua);
	const struct staircase_type *const *type = staircase_types;

	while (strcmp((*type)->group.name, script_string_field(lua, 1, "type")) != 0)
		type++;

	struct staircase *staircase = arena_alloc(&script->arena, 1, (*type)->size);

	*staircase = (struct staircase){ .type = *type, .min = -INFINITY, .max = INFINITY };
	staircase->edition = script->options.edition;
	staircase->name = script_string_field(lua, 1, "label");
	staircase->given = script_given_field(lua, 1);
	if (!start(lua, staircase, script_string_field(lua, 1, "where"))) {
		lua_pushnil(lua);
		lua_newtable(lua);
		return 2;
	}
	script->interned_bytes += staircase->table_bytes;
	if (script->interned_bytes > (size_t)SCRIPT_MEMORY_LIMIT_MIB << 20)
		luaL_error(lua, "the trials and staircases take more than %d MiB",
			   SCRIPT_MEMORY_LIMIT_MIB);
	g_ptr_array_add(script->definitions.staircases, staircase);
	lua_pushlightuserdata(lua, staircase);
	script_push_value(lua, staircase_describe(staircase, &script->scratch));
	return 2;
}

static int host_propose_value(lua_State *lua)
{
	struct staircase *staircase = lua_touserdata(lua, 1);
	struct asker asker = asker_of(lua);

	script_push_value(
		lua, staircase->type->propose(staircase, &asker.script, &script_of(lua)->scratch));
	return 1;
}

static int host_update_staircase(lua_State *lua)
{
	struct script *script = script_of(lua);
	struct staircase *staircase = lua_touserdata(lua, 1);
	struct asker asker = asker_of(lua);
	bool had_trouble = staircase->trouble != NULL;

	staircase_update(staircase, &asker.script, script_read_value(lua, 3, &script->scratch),
			 lua_toboolean(lua, 4));
	if (staircase->trouble && !had_trouble && !script->is_muted)
		problems_warn(script->problems, "staircase \"%s\": %s", staircase->name,
			      staircase->trouble);
	script_push_value(lua, staircase_describe(staircase, &script->scratch));
	return 1;
}

/* Of the first two arguments: a type's name and its property's. NULL if it has no such property. */
static const struct property *property_named(lua_State *lua)
{
	struct property_set set =
		property_set_of_type(script_type_named(lua, luaL_checkstring(lua, 1)));

	return property_find(&set, luaL_checkstring(lua, 2), NULL);
}

static int host_names_of(lua_State *lua)
{
	const struct property *property = property_named(lua);

	lua_pushstring(lua, property ? property->name : NULL);
	lua_pushstring(lua, property ? property->alias : NULL);
	return 2;
}

/* One grey for a whole list of colours stays a number: an index then picks a colour of the list. */
static int host_spell_out(lua_State *lua)
{
	const struct property *property = property_named(lua);
	struct arena *scratch = &script_of(lua)->scratch;

	arena_reset(scratch);

	struct value value = script_read_value(lua, 3, scratch);

	if (property && !(property->many && property->kind == PROPERTY_COLOR &&
			  value_is_number(value) && !lua_toboolean(lua, 4)))
		value = spell_out(property, value, lua_toboolean(lua, 5), scratch);
	script_push_value(lua, value);
	return 1;
}

static int host_renew_time(lua_State *lua)
{
	script_of(lua)->deadline_ns = NEVER;
	return 0;
}

/* Defining a trial is our work, and a great many would use up the script's time. */
static int host_allow_for_trial(lua_State *lua)
{
	const int64_t allowance_ns = 200 * NS_PER_US;
	struct script *script = script_of(lua);

	if (script->deadline_ns != NEVER && script->deadline_ns != 0)
		script->deadline_ns += allowance_ns;
	return 0;
}

/* Nil if the type has no such property, and otherwise its default as Lua, or false. */
static int host_initial(lua_State *lua)
{
	const struct property *property = property_named(lua);

	if (property && property->initial)
		lua_pushstring(lua, property->initial);
	else if (property)
		lua_pushboolean(lua, false);
	return property != NULL;
}

static int host_append_to_plan(lua_State *lua)
{
	g_ptr_array_add(script_of(lua)->definitions.plan, lua_touserdata(lua, 1));
	return 0;
}

static int host_append_to_order(lua_State *lua)
{
	g_ptr_array_add(script_of(lua)->definitions.order, lua_touserdata(lua, 1));
	return 0;
}

static int host_set_open(lua_State *lua)
{
	struct script *script = script_of(lua);

	script->definitions.is_open = lua_toboolean(lua, 1);
	script->definitions.expected = lua_touserdata(lua, 2);
	if (script->is_loading)
		script->definitions.adapts |= script->definitions.is_open;
	return 0;
}

static int host_set_builders_text(lua_State *lua)
{
	struct script *script = script_of(lua);

	script->definitions.builders_text = arena_strdup(&script->arena, luaL_checkstring(lua, 1));
	return 0;
}

/* Nil if some type has a property or record of this name, and otherwise a suggestion. */
static int host_doubt_field(lua_State *lua)
{
	const struct element_type *const *types = script_of(lua)->options.library->types;
	struct suggestion suggestion = { .word = luaL_checkstring(lua, 1) };

	for (const struct element_type *const *type = types; *type; type++) {
		struct property_set set = property_set_of_type(*type);

		if (property_find(&set, suggestion.word, NULL) ||
		    property_set_has_record(&set, suggestion.word))
			return 0;
		property_suggest(&set, true, &suggestion);
	}
	lua_pushstring(lua, suggestion_text(&suggestion));
	return 1;
}

static int host_is_rehearsal(lua_State *lua)
{
	lua_pushboolean(lua, script_of(lua)->is_rehearsal);
	return 1;
}

void script_follow_repeats(struct script *script)
{
	script->follows_repeats = true;
}

static int host_follows_repeats(lua_State *lua)
{
	lua_pushboolean(lua, script_of(lua)->follows_repeats);
	return 1;
}

void script_add_course(lua_State *lua)
{
	static const luaL_Reg functions[] = {
		{ "startStaircase", host_start_staircase },
		{ "proposeValue", host_propose_value },
		{ "updateStaircase", host_update_staircase },
		{ "initial", host_initial },
		{ "namesOf", host_names_of },
		{ "spellOut", host_spell_out },
		{ "allowForTrial", host_allow_for_trial },
		{ "renewTime", host_renew_time },
		{ "appendToPlan", host_append_to_plan },
		{ "appendToOrder", host_append_to_order },
		{ "setOpen", host_set_open },
		{ "setBuildersText", host_set_builders_text },
		{ "doubtField", host_doubt_field },
		{ "isRehearsal", host_is_rehearsal },
		{ "followsRepeats", host_follows_repeats },
		{ NULL, NULL },
	};

	luaL_setfuncs(lua, functions, 0);
	lua_newtable(lua);
	for (int i = 0; staircase_types[i]; i++) {
		lua_pushstring(lua, staircase_types[i]->group.name);
		lua_rawseti(lua, -2, i + 1);
	}
	lua_setfield(lua, -2, "staircaseTypes");
}
