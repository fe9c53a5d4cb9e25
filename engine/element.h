/*
 * All that an element type sees of the engine.
 *
 * A type is a struct of its settings and a table of properties that fill it. The engine makes one
 * zeroed struct for each element of each trial, fills it in px and seconds, and passes it as
 * `self`. Cues, position, scoring and the like are the engine's business, and a type does not see
 * them.
 */
#pragma once

#include "engine/base/color.h"
#include "engine/base/json.h"
#include "engine/base/rng.h"
#include "engine/base/suggest.h"
#include "engine/base/text_file.h"
#include "engine/design/property.h"
#include "engine/design/units.h"
#include "engine/devices/input.h"
#include "engine/devices/keys.h"
#include "engine/render/draw.h"
#include "engine/render/media.h"
#include "engine/render/pictures.h"
#include "engine/render/scene.h"
#include "engine/render/typeset.h"

/* For `check`, at load, and for `prepare`, on the loader thread shortly before the trial. */
struct setup {
	const struct screen *screen;
	struct arena *arena; /* lives as long as `self` */
	struct media *media;
	struct media_hold *hold; /* for `prepare` alone */
	struct value given;	 /* the properties as the script set them, by name, with units */
	size_t items;		 /* `check` sets how many scene items it draws, if not 1 */

	/* For the two functions below. */
	struct problems *problems;
	const char *subject;
};

/* For `check`. The engine puts the file, the line and the element in front. */
void setup_error(struct setup *setup, const char *format, ...) PRINTF_LIKE(2);
void setup_warn(struct setup *setup, const char *format, ...) PRINTF_LIKE(2);

struct frame {
	const struct canvas *canvas;
	double t; /* s from the element's start to the middle of this frame */
};

/* Something more that a response handler records of each input that it takes. */
struct input_record {
	const char *name;
	const char *help;
	struct value (*of)(const struct input_event *event); /* may point into the event */
};

struct element_type {
	const char *name;
	const char *help;
	size_t size;			   /* of `self` */
	const struct property *properties; /* ends with a zeroed entry */

	/* Optional. Finds what the table cannot. Runs only if every property was valid. */
	void (*check)(const void *self, struct setup *setup);

	/* Optional. Does the slow work for `frame`, and is skipped when nothing will be drawn. */
	bool (*prepare)(void *self, struct setup *setup, struct error *error);

	/*
	 * Makes the type visual. It runs on the frame thread, so it must not allocate, lock or
	 * wait. It may run more than once for a refresh, and must draw the same for the same `t`.
	 */
	void (*frame)(const void *self, const struct frame *frame);
	bool backdrop; /* fills the screen behind all others, and has no position or rotation */

	/* Makes the type a response handler: is this event a response, and which? Frame thread. */
	bool (*respond)(const void *self, const struct input_event *event, struct value *raw);

	/*
	 * The event by which a simulated participant gives the response `raw`, or any response if
	 * `raw` is nil. False if there is no such response. Frame thread.
	 */
	bool (*simulate)(const void *self, struct value raw, struct rng *rng,
			 struct input_event *event);
	const struct input_record *input_records; /* optional; ends with a zeroed entry */
};

/* The types that the engine is handed. It names none of them. */
struct element_library {
	const struct element_type *const *types; /* ends with NULL */
	const char *templates;			 /* Lua that runs before each script */
};
