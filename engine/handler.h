/*
 * What a response handler with state sees of the engine. element.h includes this.
 *
 * Such a type must depend on nothing but its properties and what it is told here. The record keeps
 * what a visual one was told, and a replay tells it the same again. All of this is for the frame
 * thread, and does not allocate.
 */
#pragma once

#include "engine/base/clock.h"
#include "engine/base/rng.h"
#include "engine/design/adjust.h"
#include "engine/design/pointing.h"

/* What a type has of the engine's, beside the properties of every handler. */
enum traits {
	HEARS_DEVICES = 1 << 0,	 /* `device` */
	HEARS_RELEASES = 1 << 1, /* `responseReleaseTime` and `holdDuration` */
	USES_POINTER = 1 << 2,	 /* `showPointer` and `pointerStart` */
	ADJUSTS = 1 << 3,	 /* `adjust` */
	ONLY_WATCHES = 1 << 4,	 /* it sees events, but gives no responses and is no handler */
	ENDS_UNAIDED = 1 << 5,	 /* it may end itself with no input, so its trial waits for it */
};

/* The values of a type's `input_records` that have no function, or of its `sample_records`. */
#define MOST_DETAILS 3

struct details {
	struct value items[MOST_DETAILS];
};

struct handling {
	int64_t t_ns; /* from the element's start */
	const struct screen *screen;
	struct vec2 pointer;	     /* in px from the screen's centre */
	struct vec2 local;	     /* the same on the canvas of a visual element */
	struct adjuster *adjuster;   /* if the type ADJUSTS */
	int64_t wake_ns;	     /* set it to the `t_ns` at which to call `wake`, or to NEVER */
	bool ends;		     /* a type that `may_end` sets this to end now */
	const struct error *failure; /* set it to fail the run */

	/* For the functions below. */
	void (*give)(struct handling *handling, bool is_sample, struct value raw,
		     const struct details *details);
};

/* A response or trigger at this moment. The engine copies it. `details` may be NULL. */
static inline void handling_respond(struct handling *handling, struct value raw,
				    const struct details *details)
{
	handling->give(handling, false, raw, details);
}

/* Adds this moment to the first of the type's `sample_records`, and `details` to the others. */
static inline void handling_sample(struct handling *handling, const struct details *details)
{
	handling->give(handling, true, NIL_VALUE, details);
}

/*
 * A simulated participant on the way to one response. It asks for one event at a time, and each has
 * been handled before it asks for the next. The last comes after its autoResponseLatency.
 */
struct acting {
	struct value wanted; /* the raw response, or nil for any */
	struct rng rng;	     /* the same at each step */
	int64_t step;	     /* from 0 */
	int64_t memo[2];     /* the type's own, from step to step; at first 0 */
	const struct screen *screen;
	struct vec2 pointer;
	struct vec2 origin, x_axis; /* of a visual element's canvas */
	const struct adjuster *adjuster;

	/* The type sets one of these, which are false and 0 at each step. */
	bool is_last;	 /* if it is a press, the engine lets go of it */
	bool is_at_once; /* it comes at the same time as the one before */
	int64_t left;	 /* about how many more will take time */
};
