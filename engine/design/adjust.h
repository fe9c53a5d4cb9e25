/*
 * What an adjuster changes: numbers inside other elements' properties, each in the unit that the
 * script gave it in. Once the trial is built, this is for the frame thread, and does not allocate.
 */
#pragma once

#include "engine/design/convert.h"

#define MOST_KNOBS 16

struct element;

/* A property that is adjusted. Two adjusters may share one, each with a part of it. */
struct drive {
	struct drive *next; /* of the same element */
	const struct element *element;
	const struct property *property;
	void *object;
	struct value value;   /* a copy of the script's, whose numbers change */
	bool is_turned_whole; /* it is one number, and a knob has that */
	struct arena room;    /* for the converted items of a list */
};

/* One number of it. */
struct knob {
	struct drive *drive;
	double *number;
	enum unit unit;
	double least, most;
	double carry; /* of a whole number: what has not yet made a step */
};

/* One `what`: knobs that follow those of the one before. */
struct adjusted {
	size_t count;
	bool is_list;
};

struct adjuster {
	struct conversion conversion;
	struct knob knobs[MOST_KNOBS];
	size_t knob_count;
	struct adjusted targets[MOST_KNOBS];
	size_t target_count;
	int64_t changes;
	struct value items[2 * MOST_KNOBS]; /* for adjuster_value */
};

/* Knob k takes item k modulo `count`. */
struct deltas {
	double items[MOST_KNOBS];
	size_t count;
};

/* A number, or lists of them, as deltas. A unit is allowed only if `adjuster` has it throughout. */
bool deltas_read(struct value value, const struct adjuster *adjuster, struct deltas *deltas);

/* Is that one for all, one for each number of a target, or one for each number of all targets? */
bool adjuster_takes(const struct adjuster *adjuster, size_t count);

enum at_limit {
	AT_LIMIT_REFUSE, /* a step that would cross a limit changes nothing */
	AT_LIMIT_CUT,
};

/* Adds to the targets that are running. */
void adjuster_add(struct adjuster *adjuster, const struct deltas *deltas, enum at_limit at_limit);

/* For an adjuster of one position: where that is, and a move of it, in px. */
struct vec2 adjuster_position(const struct adjuster *adjuster);
void adjuster_move(struct adjuster *adjuster, struct vec2 by);

/* The `size` of the first target in px, or infinite if it has none. */
struct vec2 adjuster_target_size(const struct adjuster *adjuster);

/* One number for each knob. False, with nothing changed, if a property does not take them. */
bool adjuster_set(struct adjuster *adjuster, const double *numbers);

/* The adjusted value, or a list of them for several targets. It lasts until the next call. */
struct value adjuster_value(struct adjuster *adjuster);
