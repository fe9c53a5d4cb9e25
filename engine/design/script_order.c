/* The C side of order.lua, random.lua and counterbalance.lua. */
#include "engine/design/balanced_shuffle.h"
#include "engine/design/limited_shuffle.h"
#include "engine/design/script_private.h"

/* A list of numbers that count from 1, as an array that counts from 0. Lua frees it. */
static int *push_integers(lua_State *lua, int index)
{
	size_t count = lua_rawlen(lua, index);
	int *integers = lua_newuserdatauv(lua, count * sizeof *integers, 0);

	for (size_t i = 0; i < count; i++) {
		lua_rawgeti(lua, index, (lua_Integer)i + 1);
		integers[i] = (int)lua_tointeger(lua, -1) - 1;
		lua_pop(lua, 1);
	}
	return integers;
}

/* Into the first argument. */
static void give_back_order(lua_State *lua, const int *order, int count)
{
	for (int i = 0; i < count; i++) {
		lua_pushinteger(lua, order[i] + 1);
		lua_rawseti(lua, 1, i + 1);
	}
}

static int host_shuffle_balanced(lua_State *lua)
{
	int count = (int)lua_rawlen(lua, 1), *order = push_integers(lua, 1);
	struct balance balance = { .count = count,
				   .factor_count = (int)lua_rawlen(lua, 3) / MAX(count, 1) };

	balance.values = push_integers(lua, 2);
	balance.levels = push_integers(lua, 3);
	balanced_shuffle(order, &balance, &script_of(lua)->rng);
	give_back_order(lua, order, count);
	return 0;
}

static int host_shuffle_limited(lua_State *lua)
{
	static const char *const outcomes[] = { [SHUFFLE_DONE] = "done",
						[SHUFFLE_IMPOSSIBLE] = "impossible",
						[SHUFFLE_NOT_FOUND] = "not found" };
	int count = (int)lua_rawlen(lua, 1), *order = push_integers(lua, 1);
	struct run_limit limit = { .levels = push_integers(lua, 2),
				   .feature_count = (int)lua_rawlen(lua, 2) / MAX(count, 1),
				   .most = (int)lua_tointeger(lua, 3) };
	enum shuffle_outcome outcome = limited_shuffle(order, count, &limit, &script_of(lua)->rng);

	give_back_order(lua, order, count);
	lua_pushstring(lua, outcomes[outcome]);
	return 1;
}

static bool has(struct value given, const char *name)
{
	return value_get(given, name).kind != VALUE_NIL;
}

/* A text or a picture that a key dismisses, with no choice of keys, and nothing is kept of that. */
static int host_is_message(lua_State *lua)
{
	const struct trial_definition *trial = lua_touserdata(lua, 1);
	bool shows = false, waits = false, does_more = trial->is_built;

	for (size_t i = 0; i < trial->element_count; i++) {
		const struct element_definition *element = &trial->elements[i];
		bool is_key = strcmp(element->type->name, "keyPress") == 0;

		waits |= is_key;
		shows |= !is_key;
		does_more |= !g_strv_contains(KEYWORDS("keyPress", "text", "picture"),
					      element->type->name) ||
			     has(element->given, "report") ||
			     has(element->given, "scoreResponse") ||
			     value_length(value_get(element->given, "listenKeyNames")) > 1;
	}
	lua_pushboolean(lua, shows && waits && !does_more);
	return 1;
}

void script_add_order(lua_State *lua)
{
	static const luaL_Reg functions[] = {
		{ "shuffleLimited", host_shuffle_limited },
		{ "shuffleBalanced", host_shuffle_balanced },
		{ "isMessage", host_is_message },
		{ NULL, NULL },
	};

	luaL_setfuncs(lua, functions, 0);
}
