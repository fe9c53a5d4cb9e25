/*
 * A design is a bundle's script, run and checked for one screen, seed and participant.
 * Once it is loaded, any thread may read it. Its `script` has one owner: see script.h.
 */
#pragma once

#include "engine/design/core.h"
#include "engine/design/device_needs.h"
#include "engine/design/script.h"

struct design {
	struct script_options options;
	struct media *media;
	struct script *script;
	const struct definitions *definitions;
	struct experiment_settings settings;
	struct gamma gamma;
	char **marks;	    /* the names in the rig's [photodiode], and then NULL */
	bool preloads;	    /* some element does */
	GPtrArray *columns; /* the names in results.csv, after its three fixed ones */

	struct needs *needs; /* of the renderer */
	struct device_needs *device_needs;

	struct asked_times *asked_times; /* see time_check.h */
	GHashTable *defaults;		 /* from a property to its default value */
	struct shared_data *shared;	 /* for whichever thread builds trials, one at a time */
	struct arena arena;
};

/* NULL if there was an error. Every mistake goes to `problems`. `media` checks fonts and pictures.
 */
struct design *design_load(const struct script_options *options, struct media *media,
			   struct problems *problems);
void design_free(struct design *design); /* takes NULL */

/* As planned. Results can make a run shorter or longer. */
int64_t design_trial_count(const struct design *design);

/*
 * How many trials are known, and the number of the last: NEVER while results may add more. During a
 * run, these and `design_trial` change between stretches: see course.h.
 */
int64_t design_known_count(const struct design *design);
int64_t design_last_trial(const struct design *design);

/* Has a function still to build some of its trials, whose needs are not known? */
bool design_builds_trials(const struct design *design);

/*
 * Checks a trial that was made during the run, and does nothing for others. With `notes_needs`,
 * what it needs of the renderer is added to the design's.
 */
void design_check_late(const struct design *design, int64_t number, bool notes_needs,
		       struct problems *problems);

/* Warns of conditions that rounding makes equal, among the trials that have been checked so far. */
void design_compare_times(const struct design *design, struct problems *problems);

/* Trials count from 1. Trial 0 is the opening screen. NULL past the last that is known. */
const struct trial_definition *design_trial(const struct design *design, int64_t number);

/* As the script set it, or else its default, or else nil. */
struct value design_property(const struct design *design, const struct property *property,
			     struct value given);
