/* What script.c, script_host.c and script_value.c share. */
#pragma once

#include <lauxlib.h>
#include <lua.h>

#include "engine/design/script.h"
#include "engine/design/script_heap.h"

/* Registry keys. */
#define SCRIPT_FUNCTIONS "stimrig.functions" /* id to function, and function to id */
#define SCRIPT_STRINGS "stimrig.strings"     /* keeps the strings that results point into */
#define SCRIPT_HOOKS "stimrig.hooks"	     /* what our own Lua offers to C */

struct script {
	lua_State *lua;
	struct script_options options;
	struct script_heap heap;
	struct rng rng;
	struct definitions definitions;
	struct problems *problems; /* while the script runs at load */
	int64_t function_count;

	struct arena arena;
	GHashTable *interned; /* equal parts of definitions are stored once */
	size_t interned_bytes;

	int64_t allowance_ns, deadline_ns; /* of this thread's processor time */
	size_t live_bytes, bytes_at_last_step;
	bool is_collecting, is_muted;
};

static inline struct script *script_of(lua_State *lua)
{
	return *(struct script **)lua_getextraspace(lua);
}

/* Pushes the table of C functions that our own Lua is built on. */
void script_push_host(lua_State *lua);

/* Pushes "file:line" of the innermost code of the bundle's own. */
const char *script_push_where(lua_State *lua);

/* One lasting copy of these bytes. */
const void *script_intern(struct script *script, const void *bytes, size_t size);
GHashTable *script_intern_table_new(void);

/* Reads a Lua value into `scratch`, or for good if that is NULL. Raises a Lua error if it cannot.
 */
struct value script_read_value(lua_State *lua, int index, struct arena *scratch);

void script_push_value(lua_State *lua, struct value value);
