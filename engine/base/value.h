/*
 * Data as a script wrote it or as the record holds it. A value does not own what it points to:
 * that lives in an arena and never changes, so any thread may read it.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#include "engine/base/arena.h"

enum value_kind {
	VALUE_NIL,
	VALUE_BOOL,
	VALUE_INTEGER,
	VALUE_NUMBER,
	VALUE_TIME, /* a measured time in ns, written as seconds with six decimals */
	VALUE_STRING,
	VALUE_LIST,
	VALUE_MAP,
	VALUE_FUNCTION, /* `integer` identifies a function of the script */
};

enum unit {
	UNIT_NONE,
	UNIT_DEG,
	UNIT_DEG_LINEAR,
	UNIT_CM,
	UNIT_MM,
	UNIT_WW,
	UNIT_WH,
	UNIT_WWH,
	UNIT_PX,
	UNIT_FRAMES,
	UNIT_COUNT,	 /* of those that a script has a function for */
	UNIT_PX_OF_AREA, /* px that `pa` has made */
	UNIT_AREA, /* the same as written: linear degrees from the presentation area's corner */
};

struct value {
	uint16_t kind;	/* enum value_kind */
	uint16_t unit;	/* enum unit; a list's unit holds for the items that have none */
	uint32_t count; /* of a list's items or a map's fields */
	union {
		bool boolean;
		int64_t integer;
		double number;
		const char *string; /* UTF-8 */
		const struct value *items;
		const struct field *fields;
	};
};

struct field {
	const char *name;
	struct value value;
};

#define NIL_VALUE ((struct value){ .kind = VALUE_NIL })

struct value value_bool(bool boolean);
struct value value_integer(int64_t integer);
struct value value_number(double number);
struct value value_time(int64_t time_ns);
struct value value_string(const char *string); /* NULL gives nil */
struct value value_list(const struct value *items, size_t count);
struct value value_map(const struct field *fields, size_t count);

/* Builds a map in `arena`, starting from nil. `name` and `value` are not copied. */
void value_put(struct value *map, struct arena *arena, const char *name, struct value value);

/* The same, but in place of a field of that name if there is one. */
void value_set(struct value *map, struct arena *arena, const char *name, struct value value);

/* Nil if `map` is no map or has no such field. */
struct value value_get(struct value map, const char *name);

/* For what takes one item or a list: nil has none, and anything else but a list is its own one. */
size_t value_length(struct value value);
struct value value_item(struct value value, size_t index);

bool value_is_number(struct value value);
double value_to_double(struct value value);

/* Deep comparison, in which 1 equals 1.0 and NaN equals NaN. */
bool value_equal(struct value a, struct value b);

/* Whether it is a function, or has one at any depth. */
bool value_holds_function(struct value value);

/* The name of the script function that gives this unit. */
const char *unit_name(enum unit unit);

/* For a message, such as `the text "red"` or `a list of 3`. Returns `text`; does not allocate. */
#define VALUE_DESCRIPTION_SIZE 80
const char *value_describe(struct value value, char text[static VALUE_DESCRIPTION_SIZE]);
