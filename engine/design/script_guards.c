/*
 * The time limit is kept by a hook between Lua's instructions, so it cannot stop a library function
 * that runs on by itself. These stand in front of the ones that could.
 */
#include <lualib.h>
#include <pthread.h>

#include "engine/design/script_private.h"

/* Of a pattern's worst case, or items to move: about a second's work. */
#define MOST_STEPS 1e8
#define LONGEST_PAUSE_NS (50 * NS_PER_MS)
#define TRIAL_ROOM_BYTES ((size_t)1 << 20)

static lua_CFunction original(lua_State *lua)
{
	return lua_tocfunction(lua, lua_upvalueindex(1));
}

/* Each repetition can end anywhere in the text, and so can the start of a match. */
static double worst_steps(const char *pattern, size_t pattern_size, size_t text_size)
{
	double places = (double)text_size + 1,
	       steps = (double)pattern_size * (*pattern == '^' ? 1 : places);

	for (size_t i = 0; i < pattern_size; i++)
		steps *= pattern[i] == '?' ? 2
			 : strchr("*+-", pattern[i]) ||
					 (i && pattern[i - 1] == '%' && pattern[i] == 'b')
				 ? places
				 : 1;
	return steps;
}

/* A search on a thread and in a Lua of its own, all in one block, so that it can be abandoned. */
struct trial_search {
	const char *text, *pattern;
	size_t text_size, pattern_size;
	bool finds_all, is_plain;
	char *room, *end;
};

static void *take_room(void *data, void *block, size_t old_size, size_t new_size)
{
	struct trial_search *search = data;
	size_t size = (new_size + 15) / 16 * 16;
	char *fresh = search->room;

	if (!size || size > (size_t)(search->end - fresh))
		return NULL;
	search->room += size;
	return block ? memcpy(fresh, block, MIN(old_size, new_size)) : fresh;
}

static int search_once(lua_State *lua)
{
	const struct trial_search *search = lua_touserdata(lua, 1);

	luaL_requiref(lua, LUA_STRLIBNAME, luaopen_string, false);
	lua_getfield(lua, -1, search->finds_all ? "gsub" : "find");
	lua_pushlstring(lua, search->text, search->text_size);
	lua_pushlstring(lua, search->pattern, search->pattern_size);
	lua_pushstring(lua, search->finds_all ? "" : "1");
	lua_pushboolean(lua, search->is_plain);
	lua_settop(lua, lua_gettop(lua) - search->finds_all);
	/* It holds no lock, and owns nothing. */
	pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
	lua_call(lua, search->finds_all ? 3 : 4, 0);
	return 0;
}

static void *run_search(void *data)
{
	lua_State *lua = lua_newstate(take_room, data);

	lua_gc(lua, LUA_GCSTOP);
	lua_pushcfunction(lua, search_once);
	lua_pushlightuserdata(lua, data);
	lua_pcall(lua, 1, 0, 0);
	pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, NULL);
	return NULL;
}

/* 0 once the thread has ended. */
static int64_t processor_time_ns(pthread_t thread)
{
	struct timespec used = { 0 };
	clockid_t clock;

	if (pthread_getcpuclockid(thread, &clock) == 0)
		clock_gettime(clock, &used);
	return used.tv_sec * NS_PER_S + used.tv_nsec;
}

/* By processor time, which stands still while the process is stopped or the machine is busy. */
static bool ends_in_time(struct trial_search *search, int64_t allowance_ns)
{
	size_t size = 8 * search->text_size + search->pattern_size + TRIAL_ROOM_BYTES;
	g_autofree char *room = search->room = g_malloc(size);
	pthread_t thread;

	search->end = room + size;
	if (pthread_create(&thread, NULL, run_search, search) != 0)
		g_error("cannot start a thread");
	for (int64_t pause_ns = 20 * NS_PER_US; processor_time_ns(thread) < allowance_ns;
	     pause_ns = MIN(pause_ns + pause_ns / 4, LONGEST_PAUSE_NS)) {
		clock_sleep_until(clock_now_ns() + pause_ns);
		if (pthread_tryjoin_np(thread, NULL) == 0)
			return true;
	}
	pthread_cancel(thread);
	pthread_join(thread, NULL);
	return false;
}

/* Nearly every search is far quicker than its worst case, so one that could be slow is tried first.
 */
static int guard_search(lua_State *lua)
{
	const char *name = lua_tostring(lua, lua_upvalueindex(2));
	struct trial_search search = { .finds_all = *name == 'g',
				       .is_plain = *name == 'f' && lua_toboolean(lua, 4) };

	search.text = luaL_checklstring(lua, 1, &search.text_size);
	search.pattern = luaL_checklstring(lua, 2, &search.pattern_size);

	lua_Integer from = search.finds_all ? 1 : luaL_optinteger(lua, 3, 1);
	size_t skipped = from > 1 ? MIN((size_t)from - 1, search.text_size) : 0;

	search.text += skipped;
	search.text_size -= skipped;
	if (worst_steps(search.pattern, search.pattern_size, search.text_size) > MOST_STEPS &&
	    !ends_in_time(&search, script_of(lua)->allowance_ns))
		script_time_out(lua);
	return original(lua)(lua);
}

static int guard_count(lua_State *lua)
{
	const char *name = lua_tostring(lua, lua_upvalueindex(2));
	double count =
		strcmp(name, "move") == 0 ? luaL_checknumber(lua, 3) - luaL_checknumber(lua, 2)
		: strcmp(name, "rep") == 0
			? (lua_rawlen(lua, 1) || lua_isnumber(lua, 1) ? 0
								      : luaL_checknumber(lua, 2))
		: lua_istable(lua, 1) ? (double)luaL_len(lua, 1)
				      : 0;

	if (count > MOST_STEPS)
		luaL_error(lua, "%s: that is more than %d items", name, (int)MOST_STEPS);
	return original(lua)(lua);
}

static void guard(lua_State *lua, const char *library, const char *name, lua_CFunction function)
{
	lua_getglobal(lua, library);
	lua_getfield(lua, -1, name);
	lua_pushstring(lua, name);
	lua_pushcclosure(lua, function, 2);
	lua_setfield(lua, -2, name);
	lua_pop(lua, 1);
}

void script_guard_libraries(lua_State *lua)
{
	guard(lua, LUA_STRLIBNAME, "find", guard_search);
	guard(lua, LUA_STRLIBNAME, "match", guard_search);
	guard(lua, LUA_STRLIBNAME, "gmatch", guard_search);
	guard(lua, LUA_STRLIBNAME, "gsub", guard_search);
	guard(lua, LUA_STRLIBNAME, "rep", guard_count);
	guard(lua, LUA_TABLIBNAME, "move", guard_count);
	guard(lua, LUA_TABLIBNAME, "insert", guard_count);
	guard(lua, LUA_TABLIBNAME, "remove", guard_count);
}
