/* What fields of moving dots share: the dots' state, their number, and how they are drawn. */
#pragma once

#include <math.h>

#include "elements/history.h"
#include "elements/screen_size.h"

struct field_dot {
	float x, y;		    /* from -1 to 1 across the field, so they stretch with it */
	float age;		    /* as a share of its lifetime */
	float heading_x, heading_y; /* a unit vector of its own */
	float lots[3];		    /* more that it drew at birth, from -1 to 1 */
};

struct field_state {
	size_t count;
	double spread; /* degrees; what linearDotMask's headings were worked out for */
	struct field_dot dots[];
};

/* The first member of a type's struct. */
struct dot_field {
	struct vec2 size, screen; /* px */
	double count, seed;
	double dot_size; /* px */
	struct color color;

	size_t room;
	struct rng stream;
	struct history *history;
};

/* For a type's table. */
#define DOT_FIELD_PROPERTIES                                                                                \
	PROPERTY(                                                                                           \
		"numDots", NUMBER, struct dot_field, count, .initial = "250",                               \
		.range = RANGE_NOT_NEGATIVE, .whole = true, .adjustable = true,                             \
		.help = "Number of dots; vary can raise it to 20000, or to its own value if that is more"), \
		PROPERTY("dotSize", NUMBER, struct dot_field, dot_size,                                     \
			 .quantity = QUANTITY_DISTANCE, .initial = "0.2", .range = RANGE_POSITIVE,          \
			 .adjustable = true,                                                                \
			 .help = "Diameter of a dot; one at the edge is drawn whole"),                      \
		PROPERTY("color", COLOR, struct dot_field, color, .initial = "{ 1, 1, 1 }",                 \
			 .opaque = true, .adjustable = true, .help = "Colour of the dots"),                 \
		PROPERTY(                                                                                   \
			"seed", NUMBER, struct dot_field, seed, .range = RANGE_NOT_NEGATIVE,                \
			.whole = true,                                                                      \
			.help = "Gives the same dots in every trial and run; without it, each trial has its own")

/* How many dots to make room for, when the property `name` is `count`. */
size_t dot_field_room(const struct setup *setup, const char *name, double count);

/* `vary` can give the property `name` more than there is room for. */
bool dot_field_fits(const char *name, double count, size_t room, struct error *error);

/* The stream of `seed` if the property `name` is set, or else the element's own. */
struct rng dot_field_stream(const struct setup *setup, const char *name, double seed);

bool dot_field_load(void *self, struct setup *setup, struct error *error);
void dot_field_check(const void *self, struct setup *setup);
void dot_field_prepare(struct dot_field *field, struct setup *setup, history_step *step);
void dot_field_frame(const void *self, const struct frame *frame);

static inline struct vec2 dot_field_size(const struct dot_field *field)
{
	return size_or_screen(field->size, field->screen);
}

/* The number of dots that a step is to make. */
static inline size_t dot_field_count(const struct dot_field *field)
{
	return MIN((size_t)field->count, field->room);
}

/* Uniform from -1 to 1. */
static inline float dot_field_lot(struct rng *rng)
{
	return (float)(2 * rng_uniform(rng) - 1);
}

/* What has left -half to half comes back in at the other end. */
static inline double dot_field_wrap(double place, double half)
{
	return fabs(place) <= half ? place : place - 2 * half * floor(place / (2 * half) + 0.5);
}
