/*
 * One run of one trial: its elements' settings in px and seconds, and its timeline.
 * It passes from thread to thread (loader, frame, scribe), and has one owner at a time.
 */
#pragma once

#include "engine/design/design.h"
#include "engine/timeline/timeline.h"

/* A property that a function of time sets. */
struct variation {
	const struct property *property;
	void *object;
	int64_t function;
};

/* A row of translateResponse. */
struct translation {
	struct value raw, translated;
};

/* What an element draws random numbers for. Each has streams of its own. */
enum randomness {
	RANDOM_PARTICIPANT,
	RANDOM_VARY,
	RANDOM_ANSWER,
	RANDOM_TYPE,
};

struct element {
	const struct element_definition *definition;
	const struct element_type *type;
	const char *subject; /* for messages: `experiment.lua:12: text "word"` */
	struct element_settings settings;
	void *self;
	struct span *span;
	struct rng stream; /* never drawn from: each use takes a branch */
	double length;	   /* s until it ends on its own, or INFINITY */
	struct list turns;
	struct texture_load load; /* once it has been checked or prepared */
	const struct capture *capture;
	const struct sound_source *sound;
	struct sound_listener *listener;
	struct signal *signal;
	const struct element *target; /* of the capture, or NULL */
	struct value records;	      /* those that its type has set */
	struct variation *variations;
	size_t variation_count;
	struct value driven;  /* a map with the names of the properties that adjusters change */
	struct drive *drives; /* those properties */
	struct adjuster *adjuster;
	bool places_pointer;
	struct translation *translations;
	size_t translation_count;
	struct value right, wrongs; /* for autoCorrect: raw responses; nil without it */
	bool is_marked;		    /* by the rig's photodiode patch */
	bool is_valid;		    /* its properties are */
};

struct trial {
	struct arena arena; /* holds all of this */
	const struct design *design;
	const struct trial_definition *definition;
	int64_t number;
	const char *label, *subject;
	struct trial_settings settings;
	struct element *elements;
	size_t element_count;
	struct element **layers; /* the visual elements, back to front */
	size_t layer_count;
	struct trial_timeline timeline;
	struct color next_back_color; /* shows after it, until the next trial is ready */
	struct media_hold hold;
	bool is_valid;	     /* its properties and cues are */
	const char *trouble; /* why an element could not be loaded, or NULL */
};

/* The trial at this place in the order of a loaded design. Any thread but the frame thread. */
struct trial *trial_new(const struct design *design, int64_t number);

/*
 * One of stimrig's own, which is in no order and has the number 0. Its elements draw the random
 * numbers of trial `drawing_as`.
 */
struct trial *trial_new_aside(const struct design *design,
			      const struct trial_definition *definition, int64_t drawing_as);

/* Builds a definition as far as its mistakes allow, and reports them. */
struct trial *trial_check(const struct design *design, const struct trial_definition *definition,
			  struct media *media, struct problems *problems);

/* Does its types' slow work, but for `fetch`. Release `hold` afterwards, also on failure. */
bool trial_prepare(struct trial *trial, struct media *media, struct error *error);

/* The same for the elements that have `preload`. */
bool trial_prepare_preloaded(struct trial *trial, struct media *media, struct error *error);

/* Once it is prepared: makes the textures of an element whose type has `fetch`, and no others. */
bool element_fetch(struct trial *trial, const struct element *element, struct media *media,
		   struct media_hold *hold, struct error *error);

void trial_free(struct trial *trial);

const char *definition_label(const struct trial_definition *definition, struct arena *arena);

/* The stream for the `index`th use of its kind, which does not depend on the uses before. */
struct rng element_stream(const struct element *element, enum randomness use, int64_t index);

/* A raw response in the terms of the element's translateResponse. */
struct value element_translate(const struct element *element, struct value raw);

/* The direction on the screen of a visual element's +x, and a point of the screen on its canvas. */
struct vec2 element_x_axis(const struct element *element);
struct vec2 element_local_point(const struct element *element, struct vec2 point);
