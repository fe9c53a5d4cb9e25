#include "engine/base/value.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

struct value value_bool(bool boolean)
{
	return (struct value){ .kind = VALUE_BOOL, .boolean = boolean };
}

struct value value_integer(int64_t integer)
{
	return (struct value){ .kind = VALUE_INTEGER, .integer = integer };
}

struct value value_number(double number)
{
	return (struct value){ .kind = VALUE_NUMBER, .number = number };
}

struct value value_time(int64_t time_ns)
{
	return (struct value){ .kind = VALUE_TIME, .integer = time_ns };
}

struct value value_string(const char *string)
{
	return string ? (struct value){ .kind = VALUE_STRING, .string = string } : NIL_VALUE;
}

struct value value_list(const struct value *items, size_t count)
{
	return (struct value){ .kind = VALUE_LIST, .count = (uint32_t)count, .items = items };
}

struct value value_map(const struct field *fields, size_t count)
{
	return (struct value){ .kind = VALUE_MAP, .count = (uint32_t)count, .fields = fields };
}

void value_put(struct value *map, struct arena *arena, const char *name, struct value value)
{
	size_t count = map->count;
	struct field *fields = (struct field *)map->fields;

	/* The capacity is the count rounded up to a power of two. */
	if ((count & (count - 1)) == 0) {
		fields = ARENA_NEW(arena, struct field, count ? 2 * count : 1);
		if (count)
			memcpy(fields, map->fields, count * sizeof *fields);
	}
	fields[count] = (struct field){ name, value };
	*map = value_map(fields, count + 1);
}

void value_set(struct value *map, struct arena *arena, const char *name, struct value value)
{
	for (size_t i = 0; i < map->count; i++) {
		if (strcmp(map->fields[i].name, name) == 0) {
			((struct field *)map->fields)[i].value = value;
			return;
		}
	}
	value_put(map, arena, name, value);
}

struct value value_get(struct value map, const char *name)
{
	for (size_t i = 0; map.kind == VALUE_MAP && i < map.count; i++)
		if (strcmp(map.fields[i].name, name) == 0)
			return map.fields[i].value;
	return NIL_VALUE;
}

size_t value_length(struct value value)
{
	return value.kind == VALUE_LIST ? value.count : value.kind != VALUE_NIL;
}

struct value value_item(struct value value, size_t index)
{
	if (value.kind != VALUE_LIST)
		return value;

	struct value item = value.items[index];

	if (item.unit == UNIT_NONE)
		item.unit = value.unit;
	return item;
}

bool value_is_number(struct value value)
{
	return value.kind == VALUE_INTEGER || value.kind == VALUE_NUMBER;
}

double value_to_double(struct value value)
{
	if (value.kind == VALUE_TIME)
		return (double)value.integer / 1e9;
	return value.kind == VALUE_INTEGER ? (double)value.integer : value.number;
}

bool value_equal(struct value a, struct value b)
{
	if (a.unit != b.unit || a.count != b.count)
		return false;
	if (a.kind != b.kind)
		return value_is_number(a) && value_is_number(b) &&
		       value_to_double(a) == value_to_double(b);
	switch (a.kind) {
	case VALUE_NIL:
		return true;
	case VALUE_BOOL:
		return a.boolean == b.boolean;
	case VALUE_NUMBER:
		return a.number == b.number || (isnan(a.number) && isnan(b.number));
	case VALUE_STRING:
		return strcmp(a.string, b.string) == 0;
	case VALUE_LIST:
		for (size_t i = 0; i < a.count; i++)
			if (!value_equal(a.items[i], b.items[i]))
				return false;
		return true;
	case VALUE_MAP:
		for (size_t i = 0; i < a.count; i++)
			if (!value_equal(a.fields[i].value, value_get(b, a.fields[i].name)) ||
			    (b.fields[i].value.kind != VALUE_NIL &&
			     value_get(a, b.fields[i].name).kind == VALUE_NIL))
				return false;
		return true;
	default:
		return a.integer == b.integer;
	}
}

const char *unit_name(enum unit unit)
{
	static const char *const names[] = {
		[UNIT_NONE] = "",	  [UNIT_DEG] = "deg",	    [UNIT_DEG_LINEAR] = "degLinear",
		[UNIT_CM] = "cm",	  [UNIT_MM] = "mm",	    [UNIT_WW] = "ww",
		[UNIT_WH] = "wh",	  [UNIT_WWH] = "wwh",	    [UNIT_PX] = "px",
		[UNIT_FRAMES] = "frames", [UNIT_PX_OF_AREA] = "px", [UNIT_AREA] = "pa",
	};

	return names[unit];
}

const char *value_describe(struct value value, char text[static VALUE_DESCRIPTION_SIZE])
{
	const size_t size = VALUE_DESCRIPTION_SIZE;

	switch (value.kind) {
	case VALUE_NIL:
		return "nil";
	case VALUE_BOOL:
		return value.boolean ? "true" : "false";
	case VALUE_FUNCTION:
		return "a function";
	case VALUE_MAP:
		return "a table with named fields";
	case VALUE_STRING:
		snprintf(text, size, "the text \"%.60s\"", value.string);
		return text;
	case VALUE_LIST:
		if (value.count == 0)
			return "an empty list";
		snprintf(text, size, "a list of %u", value.count);
		return text;
	default:
		if (value.unit == UNIT_NONE)
			snprintf(text, size, "%.10g", value_to_double(value));
		else
			snprintf(text, size, "%s(%.10g)", unit_name(value.unit),
				 value_to_double(value));
		return text;
	}
}

bool value_holds_function(struct value value)
{
	for (size_t i = 0; i < value.count; i++)
		if (value_holds_function(value.kind == VALUE_MAP ? value.fields[i].value
								 : value.items[i]))
			return true;
	return value.kind == VALUE_FUNCTION;
}
