/* What dotPath and bmlWalker share: a file of motion, its size on the screen, and its timing. */
#pragma once

#include "engine/element.h"

/* Of one marker over the loaded part, in the data's units. NaN if it is never seen. */
struct marker_extent {
	struct vec3 mean, low, high;
};

/* The first member of a type's struct. */
struct player {
	struct file_name file;
	const char *variable;
	double height, size_mult;      /* px, and px for each unit; 0 if unset */
	struct vec2 times, show_times; /* s, from x to y */
	double fps, loops, break_interval, phase, speed;

	const struct motion *motion;
	const struct marker_extent *extents; /* one for each marker */

	/* Of sampled data. */
	size_t first, count; /* the samples that are played */
	double cycle;	     /* those and the break */
	bool is_reversed;
};

/* For a type's table. */
#define PLAYER_PROPERTIES                                                                               \
	PROPERTY(                                                                                       \
		"dataExpr", STRING, struct player, variable,                                            \
		.help = "The variable, if a MAT file has several; may reach inside, as in \"a{2}.b\""), \
		PROPERTY(                                                                               \
			"fps", NUMBER, struct player, fps, .range = RANGE_POSITIVE,                     \
			.help = "Samples per second; 120 unless this or the file says otherwise"),      \
		PROPERTY("sizeMult", NUMBER, struct player, size_mult,                                  \
			 .quantity = QUANTITY_DISTANCE, .range = RANGE_POSITIVE,                        \
			 .adjustable = true,                                                            \
			 .help = "Size of one unit of the data, in place of height"),                   \
		PROPERTY("times", POINT, struct player, times, .quantity = QUANTITY_TIME,               \
			 .initial = "{ 0, inf }", .range = RANGE_NOT_NEGATIVE, .infinite = true,        \
			 .help = "From and to: the samples that are loaded, centred and scaled"),       \
		PROPERTY(                                                                               \
			"showTimes", POINT, struct player, show_times, .quantity = QUANTITY_TIME,       \
			.initial = "{ 0, inf }", .range = RANGE_NOT_NEGATIVE, .infinite = true,         \
			.help = "From and to: the samples that are played, counted within times"),      \
		PROPERTY(                                                                               \
			"maxNumLoops", NUMBER, struct player, loops, .initial = "inf",                  \
			.range = RANGE_POSITIVE, .infinite = true,                                      \
			.help = "It ends after this many passes, breaks included; may be a fraction"),  \
		PROPERTY("breakInterval", NUMBER, struct player, break_interval,                        \
			 .quantity = QUANTITY_TIME, .initial = "0", .range = RANGE_NOT_NEGATIVE,        \
			 .help = "Blank time after each pass through the samples"),                     \
		PROPERTY(                                                                               \
			"speed", NUMBER, struct player, speed, .initial = "1", .adjustable = true,      \
			.help = "Times the data's own speed; below 0 is backwards, and 0 freezes")

/* Reads the file, unless `motion` is set already, and sets the element's length. */
bool player_load(struct player *player, enum motion_form form, struct setup *setup,
		 struct error *error);
void player_check(const struct player *player, struct setup *setup);

/* px for each unit of the data, if `height` is to span `extent` units. */
double player_scale(const struct player *player, double extent);

/* The time that the step into refresh `index` covers, so that the steps add up to `t`. */
static inline double player_step_time(int64_t index, double period)
{
	return index ? period : period / 2;
}

/*
 * Where a marker is once `played` s of the data have gone by, which is `speed` summed over time.
 * `shift` is in cycles. NaN in a break, or where the marker was not seen.
 */
struct vec3 player_point(const struct player *player, size_t marker, double played, double shift);
