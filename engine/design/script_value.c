/* Between Lua's values and ours. */
#include <stdlib.h>

#include "engine/design/script_private.h"

#define DEEPEST 16
#define MOST_ITEMS 4000000

struct blob {
	const void *bytes;
	size_t size;
};

struct reader {
	lua_State *lua;
	struct arena *scratch;
	int64_t items_left;
};

static guint blob_hash(const void *key)
{
	const struct blob *blob = key;
	guint hash = 5381;

	for (size_t i = 0; i < blob->size; i++)
		hash = hash * 33 + ((const guchar *)blob->bytes)[i];
	return hash;
}

static gboolean blob_equal(const void *a, const void *b)
{
	const struct blob *first = a, *second = b;

	return first->size == second->size && !memcmp(first->bytes, second->bytes, first->size);
}

GHashTable *script_intern_table_new(void)
{
	return g_hash_table_new(blob_hash, blob_equal);
}

const void *script_intern(struct script *script, const void *bytes, size_t size)
{
	struct blob *blob = g_hash_table_lookup(script->interned, &(struct blob){ bytes, size });

	if (blob)
		return blob->bytes;
	script->interned_bytes += size + sizeof *blob;
	if (script->interned_bytes > (size_t)SCRIPT_MEMORY_LIMIT_MIB << 20)
		luaL_error(script->lua, "the trials take more than %d MiB",
			   SCRIPT_MEMORY_LIMIT_MIB);
	blob = ARENA_NEW(&script->arena, struct blob, 1);
	*blob = (struct blob){ memcpy(arena_alloc(&script->arena, size, 1), bytes, size), size };
	g_hash_table_add(script->interned, blob);
	return blob->bytes;
}

static const void *keep(struct reader *reader, const void *bytes, size_t size)
{
	if (reader->scratch)
		return memcpy(arena_alloc(reader->scratch, size, 1), bytes, size);
	return script_intern(script_of(reader->lua), bytes, size);
}

/* Pushes zeroed memory that Lua frees, so that an error on the way leaks nothing. */
static void *push_buffer(struct reader *reader, int64_t count, size_t size)
{
	if (count > reader->items_left)
		luaL_error(reader->lua, "it has more than %d items", MOST_ITEMS);
	reader->items_left -= count;
	size *= (size_t)count;
	return memset(lua_newuserdatauv(reader->lua, size, 0), 0, size);
}

static const char *read_string(struct reader *reader, int index)
{
	size_t length;
	const char *string = lua_tolstring(reader->lua, index, &length);

	if (!g_utf8_validate_len(string, length, NULL))
		luaL_error(reader->lua,
			   "its text is not valid UTF-8 (was a character cut in two?)");
	return keep(reader, string, length + 1);
}

static int64_t function_id(lua_State *lua, int index)
{
	lua_getfield(lua, LUA_REGISTRYINDEX, SCRIPT_FUNCTIONS);
	lua_pushvalue(lua, index);

	int64_t id = lua_rawget(lua, -2) == LUA_TNIL ? ++script_of(lua)->function_count
						     : lua_tointeger(lua, -1);

	lua_pushvalue(lua, index);
	lua_rawseti(lua, -3, id);
	lua_pushvalue(lua, index);
	lua_pushinteger(lua, id);
	lua_rawset(lua, -4);
	lua_pop(lua, 2);
	return id;
}

static struct value read_value(struct reader *reader, int index, int depth);

static struct value read_list(struct reader *reader, int index, int64_t count, int depth)
{
	struct value *items = push_buffer(reader, count, sizeof *items);

	for (int64_t i = 0; i < count; i++) {
		lua_rawgeti(reader->lua, index, i + 1);
		items[i] = read_value(reader, lua_gettop(reader->lua), depth + 1);
		lua_pop(reader->lua, 1);
	}

	struct value list =
		value_list(keep(reader, items, (size_t)count * sizeof *items), (size_t)count);

	lua_pop(reader->lua, 1);
	return list;
}

static int compare_fields(const void *a, const void *b)
{
	return strcmp(((const struct field *)a)->name, ((const struct field *)b)->name);
}

/* Lua keeps no order among named fields, so they are sorted by name. */
static struct value read_map(struct reader *reader, int index, int64_t count, int depth)
{
	lua_State *lua = reader->lua;
	struct field *fields = push_buffer(reader, count, sizeof *fields);
	size_t filled = 0;

	for (lua_pushnil(lua); lua_next(lua, index); lua_pop(lua, 1))
		fields[filled++].name = read_string(reader, -2);
	qsort(fields, filled, sizeof *fields, compare_fields);
	for (size_t i = 0; i < filled; i++) {
		lua_pushstring(lua, fields[i].name);
		lua_rawget(lua, index);
		fields[i].value = read_value(reader, lua_gettop(lua), depth + 1);
		lua_pop(lua, 1);
	}

	struct value map = value_map(keep(reader, fields, filled * sizeof *fields), filled);

	lua_pop(lua, 1);
	return map;
}

static struct value read_quantity(struct reader *reader, int index, int depth)
{
	lua_Integer unit = lua_tointeger(reader->lua, -1);

	lua_pushliteral(reader->lua, "value");
	lua_rawget(reader->lua, index);

	struct value value = read_value(reader, lua_gettop(reader->lua), depth + 1);

	if (unit > UNIT_NONE && unit < UNIT_COUNT)
		value.unit = (uint16_t)unit;
	lua_pushliteral(reader->lua, "inArea");
	if (lua_rawget(reader->lua, index) != LUA_TNIL)
		value.unit = UNIT_PX_OF_AREA;
	lua_pop(reader->lua, 3);
	return value;
}

static struct value read_table(struct reader *reader, int index, int depth)
{
	lua_State *lua = reader->lua;
	int64_t last = 0, named = 0;

	if (depth > DEEPEST)
		luaL_error(lua, "its tables nest more than %d deep, or hold themselves", DEEPEST);
	luaL_checkstack(lua, 8, NULL);
	if (luaL_getmetafield(lua, index, "unit") != LUA_TNIL)
		return read_quantity(reader, index, depth);
	if (luaL_getmetafield(lua, index, "elementType") != LUA_TNIL)
		luaL_error(lua, "an element is no value: refer to one by its name");
	for (lua_pushnil(lua); lua_next(lua, index); lua_pop(lua, 1)) {
		if (lua_type(lua, -2) == LUA_TSTRING)
			named++;
		else if (lua_isinteger(lua, -2) && lua_tointeger(lua, -2) > 0)
			last = MAX(last, lua_tointeger(lua, -2));
		else
			luaL_error(lua, "a table's keys must be names, or count from 1");
	}
	if (named && last)
		luaL_error(lua, "a table must be a list or have named fields, not both");
	return named ? read_map(reader, index, named, depth)
		     : read_list(reader, index, last, depth);
}

static struct value read_value(struct reader *reader, int index, int depth)
{
	lua_State *lua = reader->lua;
	struct value value = { .kind = VALUE_NIL, .integer = 0 };

	switch (lua_type(lua, index)) {
	case LUA_TNIL:
		return value;
	case LUA_TBOOLEAN:
		/* All its bytes are set, so that equal values are equal bytes. */
		value.kind = VALUE_BOOL;
		memset(&value.integer, lua_toboolean(lua, index), sizeof value.boolean);
		return value;
	case LUA_TNUMBER:
		return lua_isinteger(lua, index) ? value_integer(lua_tointeger(lua, index))
						 : value_number(lua_tonumber(lua, index));
	case LUA_TSTRING:
		return value_string(read_string(reader, index));
	case LUA_TFUNCTION:
		return (struct value){ .kind = VALUE_FUNCTION, .integer = function_id(lua, index) };
	case LUA_TTABLE:
		return read_table(reader, index, depth);
	default:
		luaL_error(lua, "a %s is no value", luaL_typename(lua, index));
		return value;
	}
}

struct value script_read_value(lua_State *lua, int index, struct arena *scratch)
{
	struct reader reader = { lua, scratch, MOST_ITEMS };

	luaL_checkstack(lua, 8, NULL);
	return read_value(&reader, lua_absindex(lua, index), 0);
}

void script_push_value(lua_State *lua, struct value value)
{
	luaL_checkstack(lua, 4, NULL);
	switch (value.kind) {
	case VALUE_BOOL:
		lua_pushboolean(lua, value.boolean);
		break;
	case VALUE_INTEGER:
		lua_pushinteger(lua, value.integer);
		break;
	case VALUE_NUMBER:
	case VALUE_TIME:
		lua_pushnumber(lua, value_to_double(value));
		break;
	case VALUE_STRING:
		lua_pushstring(lua, value.string);
		break;
	case VALUE_LIST:
		lua_createtable(lua, (int)value.count, 0);
		for (uint32_t i = 0; i < value.count; i++) {
			script_push_value(lua, value.items[i]);
			lua_rawseti(lua, -2, i + 1);
		}
		break;
	case VALUE_MAP:
		lua_createtable(lua, 0, (int)value.count);
		for (uint32_t i = 0; i < value.count; i++) {
			script_push_value(lua, value.fields[i].value);
			lua_setfield(lua, -2, value.fields[i].name);
		}
		break;
	default:
		lua_pushnil(lua);
	}
}
