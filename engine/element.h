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
#include "engine/base/edition.h"
#include "engine/base/json.h"
#include "engine/base/rng.h"
#include "engine/base/suggest.h"
#include "engine/base/text_file.h"
#include "engine/base/typed_number.h"
#include "engine/design/capture.h"
#include "engine/design/conclusion.h"
#include "engine/design/motion.h"
#include "engine/design/property.h"
#include "engine/design/signal.h"
#include "engine/design/sounding.h"
#include "engine/design/units.h"
#include "engine/devices/input.h"
#include "engine/devices/keys.h"
#include "engine/handler.h"
#include "engine/media/movie_sound.h"
#include "engine/media/movie_stream.h"
#include "engine/media/movie_tally.h"
#include "engine/media/sound_file.h"
#include "engine/render/draw.h"
#include "engine/render/footprint.h"
#include "engine/render/media.h"
#include "engine/render/needs.h"
#include "engine/render/patterns.h"
#include "engine/render/pictures.h"
#include "engine/render/scene.h"
#include "engine/render/text_field.h"
#include "engine/render/triangulate.h"
#include "engine/render/typeset.h"

struct turn {
	const char *name; /* NULL for a gap */
	double length;	  /* s */
};

/* What it takes to make an element's textures. */
struct texture_load {
	size_t bytes;
	double file_px;	       /* that must be decoded */
	const char *only_file; /* its path, if they all come from one */
};

/* For `load`, `check` and `prepare`: when the bundle loads, and on the loader thread. */
struct setup {
	const struct screen *screen;
	const struct rig *rig;
	struct sound_format sound_format;
	enum edition edition;
	bool is_real;		 /* the run has real devices, so nothing may be waited for */
	struct arena *arena;	 /* lives as long as `self` */
	struct media *media;	 /* not for `load` */
	struct media_hold *hold; /* for `prepare` and `fetch` */
	bool is_preloading;	 /* `prepare` is for its textures; this `self` will not run */
	struct value given;	 /* the properties as the script set them, by name, with units */
	size_t items;		 /* `check` sets how many scene items it draws, if not 1 */
	unsigned draws;		 /* `check` may set this in place of the type's */
	int field_width, field_height; /* `check` sets these to its struct spectrum's */
	struct texture_load load;      /* `check` and `prepare` set this, if the type has `fetch` */

	/* `check` may set these, for the warnings of visibility.h. */
	struct list stand_ins; /* of struct stand_in, if it cannot draw before `prepare` */
	const char *if_cut;    /* the warning, if one that must fit passes the screen's edge */
	double amplitude;      /* of a pattern, in pixel values, unless that varies */

	struct rng stream; /* this element's own in this trial, from the run's seed */
	double length;	   /* `load` sets after how many s it ends on its own, if it does */

	struct list turns; /* `load` sets these, of struct turn, to run other elements in turn */
	const struct capture *capture;	  /* `load` sets this to have the screen saved */
	const struct sound_source *sound; /* `load` sets this to have it played */
	struct sound_listener *listener;  /* `load` sets this to hear the microphone */
	struct signal *signal;		  /* `load` sets this to have it sent at the start */
	bool shows_pointer; /* `load` sets this to have the mouse pointer drawn while it runs */
	struct adjuster *adjuster; /* if the type ADJUSTS; it is filled in after `load` */

	/* For the functions below. */
	const struct trial *trial;
	const struct element *element;
	struct value records, driven;
	struct shared_data *shared;
	struct device_needs *device_needs;
	struct problems *problems;
	const char *subject;
};

/* Whether the script sets a property, and whether it may change while the element runs. */
static inline bool setup_has(const struct setup *setup, const char *name)
{
	return value_get(setup->given, name).kind != VALUE_NIL;
}

static inline bool setup_varies(const struct setup *setup, const char *name)
{
	return value_get(value_get(setup->given, "vary"), name).kind != VALUE_NIL ||
	       value_get(setup->driven, name).kind != VALUE_NIL;
}

static inline bool setup_has_or_varies(const struct setup *setup, const char *name)
{
	return setup_has(setup, name) || setup_varies(setup, name);
}

/* For `check`. The engine puts the file, the line and the element in front. */
void setup_error(struct setup *setup, const char *format, ...) PRINTF_LIKE(2);
void setup_warn(struct setup *setup, const char *format, ...) PRINTF_LIKE(2);

/* Warns if the script sets or varies a property that is not used. `when` ends the sentence. */
static inline void setup_warn_unless(struct setup *setup, bool is_used, const char *name,
				     const char *when)
{
	if (!is_used && setup_has_or_varies(setup, name))
		setup_warn(setup, "%s has no effect %s", name, when);
}

/* For `load`: sets one of the type's `records`. What the value points to must be in the arena. */
void setup_record(struct setup *setup, const char *name, struct value value);

/* For `load`: the run needs the rig's port of this name. */
enum port_use {
	PORT_RECEIVES = 1,
	PORT_SENDS = 2,
	PORT_IS_CEDRUS = 4,
};
void setup_use_port(struct setup *setup, const char *name, enum port_use use);

/*
 * Data that every element of the bundle can share, such as a file's contents. `make` is called the
 * first time that `key` is asked for, and builds it in an arena that lasts. NULL if that fails.
 */
typedef const void *shared_maker(const void *context, struct arena *arena, struct error *error);
const void *setup_share(struct setup *setup, const char *key, shared_maker *make,
			const void *context, struct error *error);

struct frame {
	const struct canvas *canvas;
	double t;      /* s from the element's start to the middle of this frame */
	int64_t index; /* refreshes since its start, missed ones too: t is (index + 0.5) periods */
	double period; /* s */

	/*
	 * Puts into `self` what `vary` gives at refresh `index`, for a type that must step through
	 * refreshes that were not drawn. It asks for this frame's own index last. May be NULL.
	 */
	void (*recall)(const struct frame *frame, int64_t index);

	/* See frame_refuse. May be NULL. */
	void (*refuse)(const struct frame *frame, const struct error *error);
};

/* Fails the run, for a value from `vary` that the table allows but that cannot be drawn. */
static inline void frame_refuse(const struct frame *frame, const struct error *error)
{
	if (frame->refuse)
		frame->refuse(frame, error);
}

/* One refresh, for a type whose state moves on with each. */
struct tick {
	int64_t index; /* as in struct frame */
	double t;
	int64_t onset_ns; /* its start from that of trial 1, as far as it is known; or NEVER */
	bool is_waking;	  /* the refreshes since the last tick were slept through */
	bool is_sleeping; /* this refresh will not show it, and is ticked again if it wakes on it */
	bool ends;	  /* a type that `may_end` sets this to be gone on this refresh */
};

/* What is measured or worked out of an object, for `report`. */
struct record_property {
	const char *name;
	const char *help;
};

/* Something more that a response handler records of each input that it takes. */
struct input_record {
	const char *name;
	const char *help;
	/* It may point into the event. Without it, the value is the next of the `details`. */
	struct value (*of)(const struct input_event *event);
};

struct element_type {
	const char *name;
	const char *help;
	const char *example;		   /* of a visual type: Lua properties, for the gallery */
	size_t size;			   /* of `self` */
	const struct property *properties; /* ends with a zeroed entry */

	const struct record_property *records; /* optional; ends with a zeroed entry */

	/*
	 * Optional. Runs first for every element whose properties are valid, also when nothing will
	 * be drawn. It reads data files, and sets `length` and records. It should be quick.
	 */
	bool (*load)(void *self, struct setup *setup, struct error *error);

	/* Optional. Finds what the table cannot. Runs only if every property was valid. */
	void (*check)(const void *self, struct setup *setup);

	/* Optional. Does the slow work for `frame`, and is skipped when nothing will be drawn. */
	bool (*prepare)(void *self, struct setup *setup, struct error *error);

	/*
	 * Optional. After `prepare`, makes textures for `frame`, with media and a hold but no
	 * arena. It may run while the trial does, and again once the hold has been released, so it
	 * must not read what `vary` sets.
	 */
	bool (*fetch)(void *self, struct setup *setup, struct error *error);

	/*
	 * Makes the type visual. It runs on the frame thread, so it must not allocate, lock or
	 * wait. It may run more than once for a refresh, and must draw the same for the same `t`.
	 */
	void (*frame)(const void *self, const struct frame *frame);

	/*
	 * Optional. Frame thread: once for each refresh in turn, missed ones too, with what `vary`
	 * gives for it and before `frame` draws it. It is called also when nothing will be drawn.
	 */
	bool (*tick)(void *self, struct tick *tick, struct error *error);
	bool may_end;

	/* A shader of the type's own, as the `shader` option has it: see draw_shader_numbers. */
	struct value shader;
	unsigned draws;	 /* enum draws, for the renderer to make ready; 0 is shapes and sprites */
	bool is_wakeful; /* it cannot sleep between a sequence's turns */
	bool in_front;	 /* of all others, unless its depth is set */
	bool backdrop;	 /* fills the screen behind all others, and has no position or rotation */

	/* Makes the type a response handler: is this event a response, and which? Frame thread. */
	bool (*respond)(const void *self, const struct input_event *event, struct value *raw);

	/*
	 * The event by which a simulated participant gives the response `raw`, or any response if
	 * `raw` is nil. False if there is no such response. Frame thread.
	 */
	bool (*simulate)(const void *self, struct value raw, struct rng *rng,
			 struct input_event *event);
	const struct input_record *input_records; /* optional; ends with a zeroed entry */
	bool only_triggers; /* it has registerTrigger, whatever the script says */
	unsigned traits;    /* enum traits */

	/* What its `load` may ask for, so that it is open for a trial that a function builds. */
	bool may_play, may_listen;
	enum port_use port_use;

	/*
	 * In place of `respond`, for a handler with state: see handler.h. It gets every event that
	 * comes while it runs, and says whether that changed anything. The other two are optional:
	 * `begin` is called when it has started or its turn has come, and `wake` when it asked.
	 */
	bool (*handle)(void *self, const struct input_event *event, struct handling *handling);
	void (*begin)(void *self, struct handling *handling);
	void (*wake)(void *self, struct handling *handling);
	const struct record_property *sample_records; /* optional; ends with a zeroed entry */

	/* In place of `simulate`: the next event towards a response. False if there is none. */
	bool (*act)(const void *self, struct acting *acting, struct input_event *event);

	/* With `act`: is `written` a response that it can give, and as which raw value? */
	bool (*can_give)(const void *self, struct value written, struct value *raw);

	/*
	 * Optional, all or none: slow work for `frame` after its state has changed. `order` sets
	 * aside what `develop` needs, and `adopt` takes up its result; both are for the frame
	 * thread. `develop` runs between them on the loader thread, with media and a hold but no
	 * arena.
	 */
	void (*order)(void *self);
	bool (*develop)(void *self, struct setup *setup, struct error *error);
	void (*adopt)(void *self);

	/*
	 * Optional. Frame thread: the last `frame` is on the screen. It was drawn for refresh
	 * `index`, and showed at `shown_index`, which is later if that one was missed.
	 */
	void (*flipped)(void *self, int64_t index, int64_t shown_index);

	/* Optional. On the scribe's thread, once the trial has ended. */
	void (*conclude)(void *self, struct conclusion *conclusion);

	/* Optional. Frees what is not in the arena. `load` and `prepare` may not have run. */
	void (*close)(void *self);
};

static inline bool type_is_handler(const struct element_type *type)
{
	return type->respond || (type->handle && !(type->traits & ONLY_WATCHES));
}

/* The types that the engine is handed. It names none of them. */
struct element_library {
	const struct element_type *const *types; /* ends with NULL */
	const char *templates;			 /* Lua that runs before each script */
};
