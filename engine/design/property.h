/*
 * Property tables. A property is declared once, and its declaration drives checking, unit
 * conversion, `vary`, the record, `stimrig help` and the reference pages.
 */
#pragma once

#include <stddef.h>

#include "engine/base/geometry.h"
#include "engine/base/value.h"

/* Each kind, and the C type of the struct member that receives it. */
enum property_kind {
	PROPERTY_BOOL,	  /* bool */
	PROPERTY_NUMBER,  /* double */
	PROPERTY_POINT,	  /* struct vec2, from { x, y } */
	PROPERTY_SIZE,	  /* struct vec2, from { width, height } or one number for both */
	PROPERTY_MEASURE, /* struct measure: a number, or one of `keywords` */
	PROPERTY_EXTENT,  /* struct measure: a size, or one of `keywords` */
	PROPERTY_BOX,	  /* struct box, from { left, top, right, bottom } */
	PROPERTY_COLOR,	  /* struct color */
	PROPERTY_STRING,  /* const char * */
	PROPERTY_CHOICE,  /* int: an index into `keywords` */
	PROPERTY_FILE,	  /* struct file_name: a file that is in the bundle */
	PROPERTY_KEY,	  /* uint16_t: an evdev code, from a key's name or number */
	PROPERTY_VALUE,	  /* struct value: as the script gave it, for its owner to check */
};

enum quantity {
	QUANTITY_PLAIN,
	QUANTITY_DISTANCE,  /* deg or any unit of distance, received in px */
	QUANTITY_TIME,	    /* s or frames, received in s */
	QUANTITY_FREQUENCY, /* cycles per deg or any unit of distance, received per px */
};

enum range {
	RANGE_ANY,
	RANGE_POSITIVE,
	RANGE_NOT_NEGATIVE,
	RANGE_FRACTION, /* 0 to 1 */
	RANGE_ONE_OR_MORE,
};

#define NO_KEYWORD (-1)

struct measure {
	int keyword;	  /* an index into `keywords`, or NO_KEYWORD */
	struct vec2 size; /* a single number is in both x and y */
};

struct box {
	double left, top, right, bottom;
};

struct file_name {
	const char *name; /* within the bundle, for messages; NULL if the property is not set */
	const char *path; /* to open */
};

/* What a property with `many` receives: items of its kind's C type. */
struct list {
	const void *items;
	size_t count;
};

struct property {
	const char *name;
	const char *alias; /* an older name, accepted too */
	enum property_kind kind;
	enum quantity quantity;
	size_t offset;
	const char *initial; /* the default, in Lua; without one, the member is left zero */
	enum range range;
	const char *const *keywords; /* ends with NULL; matched in any case */
	bool whole;		     /* a number must be an integer */
	bool infinite;		     /* a number may be inf */
	bool opaque;		     /* a colour may have no alpha */
	bool many;		     /* one item or a list of them: the member is a struct list */
	bool required;
	bool adjustable; /* `vary` may set it before each frame */
	const char *help;
};

/* A table's entry: PROPERTY("size", SIZE, struct cross, size, .initial = "1.5", ...) */
#define PROPERTY(name_, kind_, type, member, ...)                                                  \
	{                                                                                          \
		.name = (name_), .kind = PROPERTY_##kind_, .offset = offsetof(type, member),       \
		__VA_ARGS__                                                                        \
	}

#define KEYWORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* Item `index` of a `many` property, where a single item stands for all. */
#define LIST_ITEM(list, type, index)                                                               \
	(((__typeof__(type) const *)(list).items)[(list).count > 1 ? (index) : 0])
