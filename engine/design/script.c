#include "engine/design/script_private.h"

#include <lualib.h>
#include <time.h>

#include "engine/base/clock.h"
#include "engine/base/value_text.h"

#define LOAD_ALLOWANCE_S 10
#define CALL_ALLOWANCE_S 1
#define INSTRUCTIONS_PER_LOOK 1000
#define SPARE_BYTES ((size_t)256 << 10)

extern const char engine_design_host_lua[], engine_design_sandbox_lua[],
	engine_design_mistakes_lua[], engine_design_quantities_lua[], engine_design_lists_lua[],
	engine_design_random_lua[], engine_design_strings_lua[], engine_design_trials_lua[],
	engine_design_order_lua[], engine_design_course_lua[], engine_design_staircases_lua[],
	engine_design_area_lua[], engine_design_counterbalance_lua[], engine_design_prompt_lua[],
	engine_design_staircase_links_lua[];

static void watch_time(lua_State *lua, lua_Debug *frame G_GNUC_UNUSED)
{
	struct script *script = script_of(lua);
	struct timespec used;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);

	int64_t now_ns = used.tv_sec * NS_PER_S + used.tv_nsec;

	if (script->deadline_ns == NEVER)
		script->deadline_ns = now_ns + script->allowance_ns;
	if (now_ns >= script->deadline_ns)
		script_time_out(lua);
}

void script_time_out(lua_State *lua)
{
	struct script *script = script_of(lua);

	script->deadline_ns = 0;
	/* From here on every instruction fails, so that pcall cannot keep the script alive. */
	lua_sethook(lua, watch_time, LUA_MASKCOUNT, 1);
	lua_sethook(script->lua, watch_time, LUA_MASKCOUNT, 1);
	lua_pushfstring(lua, "%s: still running after %d s: is there an endless loop?",
			script_push_where(lua), (int)(script->allowance_ns / NS_PER_S));
	lua_error(lua);
}

static void push_hook(lua_State *lua, const char *name)
{
	lua_getfield(lua, LUA_REGISTRYINDEX, SCRIPT_HOOKS);
	lua_getfield(lua, -1, name);
	lua_remove(lua, -2);
}

/* Gives an error its place in the bundle, and a suggestion. */
static int explain(lua_State *lua)
{
	struct script *script = script_of(lua);

	script->deadline_ns = NEVER;
	push_hook(lua, "explain");
	lua_pushvalue(lua, 1);
	lua_call(lua, 1, 1);
	if (script->options.debugs_on_error) {
		push_hook(lua, "debug");
		lua_pushvalue(lua, -2);
		lua_pushboolean(lua, !script->is_loading);
		lua_call(lua, 2, 1);
		script->must_retry = lua_toboolean(lua, -1);
		lua_pop(lua, 1);
	}
	return 1;
}

static int try_once(struct script *script, lua_CFunction body, void *data, int seconds)
{
	lua_State *lua = script->lua;

	script->allowance_ns = seconds * NS_PER_S;
	script->deadline_ns = NEVER;
	lua_sethook(lua, watch_time, LUA_MASKCOUNT, INSTRUCTIONS_PER_LOOK);
	lua_settop(lua, 0);
	lua_pushcfunction(lua, explain);
	lua_pushcfunction(lua, body);
	lua_pushlightuserdata(lua, data);
	script->must_retry = false;
	return lua_pcall(lua, 1, 0, 1);
}

bool script_protect(struct script *script, lua_CFunction body, void *data, int seconds,
		    struct error *error)
{
	lua_State *lua = script->lua;
	int status;

	do
		status = try_once(script, body, data, seconds);
	while (script->must_retry);
	if (status == LUA_ERRMEM)
		return FAIL(error, BLAME_BUNDLE, "%s: the script needs more than %d MiB of memory",
			    script->file_name, SCRIPT_MEMORY_LIMIT_MIB);
	return status == LUA_OK ||
	       FAIL(error, BLAME_BUNDLE, "%s",
		    lua_type(lua, -1) == LUA_TSTRING ? lua_tostring(lua, -1) : "unknown error");
}

static void load_own(lua_State *lua, const char *source)
{
	if (luaL_loadbufferx(lua, source, strlen(source), "=stimrig", "t") != LUA_OK)
		lua_error(lua);
}

void script_open_libraries(lua_State *lua)
{
	static const luaL_Reg libraries[] = {
		{ LUA_GNAME, luaopen_base },	   { LUA_COLIBNAME, luaopen_coroutine },
		{ LUA_TABLIBNAME, luaopen_table }, { LUA_STRLIBNAME, luaopen_string },
		{ LUA_MATHLIBNAME, luaopen_math }, { LUA_UTF8LIBNAME, luaopen_utf8 },
	};
	static const char *const registry[] = { SCRIPT_FUNCTIONS, SCRIPT_STRINGS, SCRIPT_HOOKS };

	for (size_t i = 0; i < G_N_ELEMENTS(libraries); i++)
		luaL_requiref(lua, libraries[i].name, libraries[i].func, true);
	for (size_t i = 0; i < G_N_ELEMENTS(registry); i++) {
		lua_newtable(lua);
		lua_setfield(lua, LUA_REGISTRYINDEX, registry[i]);
	}
	script_guard_libraries(lua);
	script_push_host(lua);
}

static int set_up(lua_State *lua)
{
	const char *const modules[] = {
		engine_design_host_lua,
		engine_design_sandbox_lua,
		engine_design_mistakes_lua,
		engine_design_quantities_lua,
		engine_design_lists_lua,
		engine_design_random_lua,
		engine_design_strings_lua,
		engine_design_trials_lua,
		engine_design_order_lua,
		engine_design_course_lua,
		engine_design_staircases_lua,
		engine_design_area_lua,
		engine_design_counterbalance_lua,
		engine_design_prompt_lua,
		engine_design_staircase_links_lua,
	};

	script_open_libraries(lua);
	for (size_t i = 0; i < G_N_ELEMENTS(modules); i++) {
		load_own(lua, modules[i]);
		lua_pushvalue(lua, -2);
		lua_call(lua, 1, 0);
	}
	return 0;
}

/* Our own Lua is tested with the program, so a failure in it is a bug that nothing can mend. */
static void run_own(struct script *script, lua_CFunction body, void *data)
{
	lua_pushcfunction(script->lua, body);
	lua_pushlightuserdata(script->lua, data);
	if (lua_pcall(script->lua, 1, 0, 0) != LUA_OK)
		g_error("a bug in stimrig's own Lua: %s", lua_tostring(script->lua, -1));
}

struct script *script_new_with(const struct script_options *options, lua_CFunction furnish,
			       void *data)
{
	struct script *script = g_new0(struct script, 1);

	script->options = *options;
	script->file_name = BUNDLE_SCRIPT;
	script->interned = script_intern_table_new();
	script->definitions.where = script->definitions.screen_where = BUNDLE_SCRIPT;
	script->definitions.trials = g_ptr_array_new();
	script->definitions.plan = g_ptr_array_new();
	script->definitions.order = g_ptr_array_new();
	script->definitions.staircases = g_ptr_array_new();
	script->results = g_ptr_array_new_with_free_func(g_free);
	script->lua = lua_newstate(script_heap_realloc, &script->heap);
	if (!script->lua)
		g_error("out of memory");
	*(struct script **)lua_getextraspace(script->lua) = script;
	script->rng = rng_stream((uint64_t)options->seed, 0, "");
	run_own(script, furnish, data);
	return script;
}

struct script *script_new(const struct script_options *options)
{
	return script_new_with(options, set_up, NULL);
}

void script_free(struct script *script)
{
	if (!script)
		return;
	lua_close(script->lua);
	g_ptr_array_unref(script->definitions.trials);
	g_ptr_array_unref(script->definitions.plan);
	g_ptr_array_unref(script->definitions.order);
	g_ptr_array_unref(script->definitions.staircases);
	g_ptr_array_unref(script->results);
	arena_free(&script->scratch);
	g_hash_table_unref(script->interned);
	arena_free(&script->arena);
	arena_free(&script->heap.arena);
	g_free(script);
}

static int evaluate(lua_State *lua)
{
	struct value *value = lua_touserdata(lua, 1);

	load_own(lua, lua_pushfstring(lua, "return %s", value->string));
	lua_call(lua, 0, 1);
	*value = script_read_value(lua, -1, NULL);
	return 0;
}

struct value script_evaluate(struct script *script, const char *expression)
{
	struct value value = value_string(expression);

	run_own(script, evaluate, &value);
	return value;
}

static int run_hook(lua_State *lua)
{
	push_hook(lua, lua_touserdata(lua, 1));
	lua_call(lua, 0, 0);
	return 0;
}

static bool run_step(struct script *script, lua_CFunction body, void *data)
{
	struct error error;
	bool is_well = script_protect(script, body, data, LOAD_ALLOWANCE_S, &error);

	if (!is_well)
		problems_error(script->problems, "%s", error.text);
	return is_well;
}

static void seed_course(struct script *script, int64_t trial)
{
	script->rng = rng_stream((uint64_t)script->options.seed, (uint64_t)trial, "trial");
}

const struct definitions *script_run(struct script *script, struct problems *problems)
{
	size_t errors_before = problems->reported_errors;

	script->problems = problems;
	script->is_loading = true;
	if (run_step(script, run_hook, "runScript") && run_step(script, run_hook, "settleOrder") &&
	    run_step(script, run_hook, "reportGlobals") &&
	    problems->reported_errors == errors_before) {
		seed_course(script, 0);
		run_step(script, run_hook, "extend");
	}
	script->problems = NULL;
	script->is_loading = false;

	/* Each collection halves Lua's own tables at most once, and none should shrink in a trial.
	 */
	for (size_t before = SIZE_MAX; script->heap.used < before;) {
		before = script->heap.used;
		lua_gc(script->lua, LUA_GCCOLLECT);
	}
	lua_gc(script->lua, LUA_GCSTOP);
	script->live_bytes = script->bytes_at_last_step = script->heap.used;
	if (script_has_functions(script))
		arena_reserve(&script->heap.arena, script->live_bytes + 16 * SPARE_BYTES);
	return &script->definitions;
}

void script_keep_result(struct script *script, struct value result)
{
	g_ptr_array_add(script->results, value_to_text(result));
}

struct handover {
	struct arena *arena;
	struct value *added;
};

static int conclude(lua_State *lua)
{
	const struct handover *handover = lua_touserdata(lua, 1);
	struct script *script = script_of(lua);

	push_hook(lua, "conclude");
	lua_newtable(lua);
	for (guint i = 0; i < script->results->len; i++) {
		struct value result;

		arena_reset(&script->scratch);
		value_from_text(script->results->pdata[i], &script->scratch, &result);
		script_push_value(lua, result);
		lua_rawseti(lua, -2, i + 1);
	}
	g_ptr_array_set_size(script->results, 0);
	lua_call(lua, 1, 1);
	*handover->added = script_read_value(lua, -1, handover->arena);
	return 0;
}

bool script_go_on(struct script *script, int64_t trial, struct arena *arena, struct value *added,
		  struct problems *problems)
{
	size_t errors_before = problems->reported_errors;

	script->problems = problems;
	seed_course(script, trial);
	lua_gc(script->lua, LUA_GCRESTART);
	if (run_step(script, conclude, &(struct handover){ arena, added }))
		run_step(script, run_hook, "extend");
	lua_gc(script->lua, LUA_GCSTOP);
	script->problems = NULL;
	script->live_bytes = script->bytes_at_last_step = script->heap.used;
	arena_top_up(&script->heap.arena, script->live_bytes / 2 + 8 * SPARE_BYTES);
	return problems->reported_errors == errors_before;
}

void script_rehearse(struct script *script, bool is_rehearsal)
{
	script->is_rehearsal = script->is_muted = is_rehearsal;
}

bool script_is_rehearsing(const struct script *script)
{
	return script->is_rehearsal;
}

bool script_has_prompted(const struct script *script)
{
	return script->has_prompted;
}

bool script_has_functions(const struct script *script)
{
	return script->function_count > 0 || script->definitions.adapts;
}

void script_mute(struct script *script, bool is_muted)
{
	script->is_muted = is_muted;
}

void script_set_stream(struct script *script, struct rng stream)
{
	script->rng = stream;
}

struct call {
	int64_t function;
	struct value argument, *result;
	struct arena *scratch;
	bool is_event;
};

/* A misspelt field would be nil, and its cue would silently never act. */
static void make_strict(lua_State *lua, struct value event)
{
	push_hook(lua, "eventMetatable");
	lua_getfield(lua, -1, "fields");
	for (uint32_t i = 0; i < event.count; i++) {
		lua_pushboolean(lua, true);
		lua_setfield(lua, -2, event.fields[i].name);
	}
	lua_pop(lua, 1);
	lua_setmetatable(lua, -2);
}

/* Returns a string that Lua will never collect, and that equals the one on top of the stack. */
static const char *pin_string(lua_State *lua)
{
	lua_getfield(lua, LUA_REGISTRYINDEX, SCRIPT_STRINGS);
	lua_pushvalue(lua, -2);
	if (lua_rawget(lua, -2) == LUA_TSTRING)
		return lua_tostring(lua, -1);
	lua_pushvalue(lua, -3);
	lua_pushvalue(lua, -1);
	lua_rawset(lua, -4);
	return lua_tostring(lua, -3);
}

static int call_function(lua_State *lua)
{
	const struct call *call = lua_touserdata(lua, 1);

	lua_getfield(lua, LUA_REGISTRYINDEX, SCRIPT_FUNCTIONS);
	lua_rawgeti(lua, -1, call->function);
	script_push_value(lua, call->argument);
	if (call->is_event)
		make_strict(lua, call->argument);
	lua_call(lua, 1, 1);
	if (call->scratch || lua_isnil(lua, -1) || lua_isboolean(lua, -1) ||
	    lua_type(lua, -1) == LUA_TNUMBER)
		*call->result = script_read_value(lua, -1, call->scratch);
	else if (lua_type(lua, -1) == LUA_TSTRING)
		*call->result = value_string(pin_string(lua));
	else
		luaL_error(lua, "it must return true, false, a number or text, not a %s",
			   luaL_typename(lua, -1));
	return 0;
}

bool script_call(struct script *script, int64_t function, struct value argument,
		 struct arena *scratch, struct value *result, struct error *error)
{
	struct call call = { function, argument, result, scratch, false };

	return script_protect(script, call_function, &call, CALL_ALLOWANCE_S, error);
}

bool script_test(struct script *script, int64_t function, struct value event, bool *holds,
		 struct error *error)
{
	struct value result;
	struct call call = { function, event, &result, NULL, true };

	if (!script_protect(script, call_function, &call, CALL_ALLOWANCE_S, error))
		return false;
	/* As in MATLAB, where scores are often numbers, 0 does not hold. */
	*holds = result.kind == VALUE_BOOL ? result.boolean
		 : value_is_number(result) ? value_to_double(result) != 0
					   : result.kind != VALUE_NIL;
	return true;
}

void script_collect(struct script *script)
{
	size_t used = script->heap.used;
	size_t grown = used - MIN(used, script->bytes_at_last_step);

	script->is_collecting |= used > script->live_bytes + script->live_bytes / 2 + SPARE_BYTES;
	/* More steps for more garbage, so that collecting keeps up with any script. */
	for (size_t steps = 1 + grown / 4096; script->is_collecting && steps; steps--) {
		if (lua_gc(script->lua, LUA_GCSTEP, 0)) {
			script->is_collecting = false;
			script->live_bytes = script->heap.used;
		}
	}
	script->bytes_at_last_step = script->heap.used;
}
