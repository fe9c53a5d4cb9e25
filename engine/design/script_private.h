/* What script.c and the files that give Lua its functions share. */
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
	const char *file_name; /* for a message that has no line */
	void *owner;	       /* of a state that runs an element type */
	struct script_heap heap;
	struct rng rng;
	struct definitions definitions;
	struct problems *problems; /* at load, and between trials */
	GPtrArray *results;	   /* that Lua has not had yet, as text */
	struct arena scratch;
	int64_t function_count;

	struct arena arena;
	GHashTable *interned; /* equal parts of definitions are stored once */
	size_t interned_bytes;

	int64_t allowance_ns, deadline_ns; /* of this thread's processor time */
	size_t live_bytes, bytes_at_last_step;
	bool is_loading, is_collecting, is_muted, is_rehearsal, follows_repeats;
	bool has_prompted, must_retry;
};

static inline struct script *script_of(lua_State *lua)
{
	return *(struct script **)lua_getextraspace(lua);
}

/* A state that `furnish` sets up in place of the experiment's modules. It is given `data`. */
struct script *script_new_with(const struct script_options *options, lua_CFunction furnish,
			       void *data);

/* For `furnish`: opens Lua's own libraries, and pushes the host. */
void script_open_libraries(lua_State *lua);

/* Calls `body` with `data`, within a limit of processor time. */
bool script_protect(struct script *script, lua_CFunction body, void *data, int seconds,
		    struct error *error);

/* Pushes the table of C functions that our own Lua is built on. */
void script_push_host(lua_State *lua);

/* Puts the library functions that could run on by themselves under the time limit. */
void script_guard_libraries(lua_State *lua);

/* Raises the error of the time limit, which nothing can catch. */
void script_time_out(lua_State *lua);

/* These add more to that table, which is on top of the stack. */
void script_add_course(lua_State *lua);
void script_add_order(lua_State *lua);
void script_add_debug(lua_State *lua);
void script_add_tables(lua_State *lua);

/* The text of one of the bundle's Lua files. A guessed code page is warned of. */
char *script_read_source(struct script *script, const struct bundle_file *file,
			 struct error *error);

/* Fields of a Definition, which host.lua describes. They last as long as the script. */
const char *script_string_field(lua_State *lua, int index, const char *name);
struct value script_given_field(lua_State *lua, int index);

const struct element_type *script_type_named(lua_State *lua, const char *name);

/* Pushes "file:line" of the innermost code of the bundle's own. */
const char *script_push_where(lua_State *lua);

/* One lasting copy of these bytes. */
const void *script_intern(struct script *script, const void *bytes, size_t size);
GHashTable *script_intern_table_new(void);

/* Reads a Lua value into `scratch`, or for good if that is NULL. Raises a Lua error if it cannot.
 */
struct value script_read_value(lua_State *lua, int index, struct arena *scratch);

void script_push_value(lua_State *lua, struct value value);
