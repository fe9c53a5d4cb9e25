/* The Lua state of one custom element, in the sandbox that the experiment's script has. */
#include "engine/design/custom_private.h"

extern const char engine_design_host_lua[], engine_design_sandbox_lua[],
	engine_design_mistakes_lua[], engine_design_quantities_lua[], engine_design_lists_lua[],
	engine_design_random_lua[], engine_design_strings_lua[], engine_design_custom_element_lua[],
	engine_design_custom_type_lua[];

/* The last is only for reading a declaration. */
static const char *const modules[] = {
	engine_design_host_lua,	       engine_design_sandbox_lua,
	engine_design_mistakes_lua,    engine_design_quantities_lua,
	engine_design_lists_lua,       engine_design_random_lua,
	engine_design_strings_lua,     engine_design_custom_element_lua,
	engine_design_custom_type_lua,
};

struct custom_code {
	struct list chunks[G_N_ELEMENTS(modules)]; /* of bytes */
};

static int append_bytes(lua_State *lua G_GNUC_UNUSED, const void *bytes, size_t size, void *array)
{
	g_byte_array_append(array, bytes, (guint)size);
	return 0;
}

const struct custom_code *custom_compile(struct arena *arena)
{
	struct custom_code *code = ARENA_NEW(arena, struct custom_code, 1);
	lua_State *lua = luaL_newstate();

	for (size_t i = 0; i < G_N_ELEMENTS(modules); i++) {
		g_autoptr(GByteArray) bytes = g_byte_array_new();

		if (luaL_loadbufferx(lua, modules[i], strlen(modules[i]), "=stimrig", "t") !=
		    LUA_OK)
			g_error("a bug in stimrig's own Lua: %s", lua_tostring(lua, -1));
		lua_dump(lua, append_bytes, bytes, false);
		code->chunks[i] = (struct list){ memcpy(arena_alloc(arena, bytes->len, 1),
							bytes->data, bytes->len),
						 bytes->len };
	}
	lua_close(lua);
	return code;
}

static int read_shared(lua_State *lua)
{
	struct arena *arena = lua_touserdata(lua, 2);
	struct value *value = ARENA_NEW(arena, struct value, 1);

	*value = script_read_value(lua, 1, arena);
	lua_pushlightuserdata(lua, value);
	return 1;
}

static const void *make_shared(const void *context, struct arena *arena, struct error *error)
{
	lua_State *lua = (lua_State *)context;

	if (lua_gettop(lua) < 2)
		return NULL;
	lua_pushcfunction(lua, read_shared);
	lua_pushvalue(lua, 2);
	lua_pushlightuserdata(lua, arena);
	if (lua_pcall(lua, 2, 1, 0) == LUA_OK)
		return lua_touserdata(lua, -1);
	error_set(error, BLAME_BUNDLE, "%s", lua_tostring(lua, -1));
	return NULL;
}

/* Takes a key, and a value if it is to be kept. Gives whether there is one, and a copy of it. */
static int host_share(lua_State *lua)
{
	const struct custom_element *custom = custom_of(lua);
	const struct screen *screen = custom->setup->screen;
	struct error error = { 0 };

	/* What is shared outlasts a load, and the next may be for another screen. */
	const char *key = arena_printf(&script_of(lua)->arena, "type %s %d %d %a %s",
				       custom->type->type.name, screen->width_px, screen->height_px,
				       screen->period_ns, luaL_checkstring(lua, 1));
	const struct value *value = setup_share(custom->setup, key, make_shared, lua, &error);

	if (error.text[0])
		luaL_error(lua, "shared: %s", error.text);
	lua_pushboolean(lua, value != NULL);
	script_push_value(lua, value ? *value : NIL_VALUE);
	return 2;
}

/* Calls a function with the random stream of a key, which is the same for every element. */
static int host_with_stream(lua_State *lua)
{
	struct script *script = script_of(lua);
	struct rng own = script->rng;

	script->rng = rng_branch(
		rng_stream((uint64_t)script->options.seed, 0, luaL_checkstring(lua, 1)), 1);
	lua_call(lua, 0, 1);
	script->rng = own;
	return 1;
}

static int host_finish(lua_State *lua)
{
	custom_of(lua)->has_finished = true;
	return 0;
}

/* Gives the first and the last line of a function. */
static int host_lines_of(lua_State *lua)
{
	lua_Debug function;

	luaL_checktype(lua, 1, LUA_TFUNCTION);
	lua_settop(lua, 1);
	lua_getinfo(lua, ">S", &function);
	lua_pushinteger(lua, function.linedefined);
	lua_pushinteger(lua, function.lastlinedefined);
	return 2;
}

struct furnishing {
	const struct custom_code *code;
	struct custom_element *owner;
};

static int furnish(lua_State *lua)
{
	static const luaL_Reg functions[] = {
		{ "share", host_share },
		{ "withStream", host_with_stream },
		{ "finish", host_finish },
		{ "linesOf", host_lines_of },
		{ NULL, NULL },
	};
	const struct furnishing *furnishing = lua_touserdata(lua, 1);

	script_of(lua)->owner = furnishing->owner;
	script_of(lua)->heap.keeps_middling = true;
	script_open_libraries(lua);
	luaL_setfuncs(lua, functions, 0);
	custom_add_drawing(lua);
	custom_add_textures(lua);
	custom_add_input(lua);
	for (size_t i = 0; i < G_N_ELEMENTS(modules) - (furnishing->owner != NULL); i++) {
		struct list chunk = furnishing->code->chunks[i];

		if (luaL_loadbufferx(lua, chunk.items, chunk.count, "=stimrig", "b") != LUA_OK)
			lua_error(lua);
		lua_pushvalue(lua, -2);
		lua_call(lua, 1, 0);
	}
	return 0;
}

struct script *custom_state_new(const struct script_options *options,
				const struct custom_code *code, const char *file_name,
				struct custom_element *owner)
{
	struct script_options own = *options;

	own.debugs_on_error = false;

	struct script *script = script_new_with(&own, furnish, &(struct furnishing){ code, owner });

	script->file_name = file_name;
	script->is_muted = true;
	return script;
}

static int call_hook(lua_State *lua)
{
	const struct custom_call *call = lua_touserdata(lua, 1);

	lua_getfield(lua, LUA_REGISTRYINDEX, SCRIPT_HOOKS);
	lua_getfield(lua, -1, call->hook);
	script_push_value(lua, call->argument);
	lua_call(lua, 1, 1);
	if (call->result)
		*call->result = script_read_value(lua, -1, call->arena);
	return 0;
}

bool custom_state_call(struct script *script, struct custom_call call, struct error *error)
{
	if (script_protect(script, call_hook, &call, call.seconds, error))
		return true;
	/* What is found wrong after the type's function has returned has no line. */
	if (!strstr(error->text, ".lua:"))
		error_prefix(error, "%s: ", script->file_name);
	return false;
}
