/*
 * A trial on its way through a run. The loader makes it, the frame thread runs it, the scribe
 * records it, and the loader frees it. Each hands it on through a queue.
 */
#pragma once

#include "engine/design/trial.h"
#include "engine/run/errand.h"
#include "engine/run/presses.h"

/* One response or trigger. */
struct answer {
	int64_t number;	    /* from 1; 0 for the default response, which has no time or event */
	int64_t time_ns;    /* from the start of trial 1; NEVER if that is not known */
	int64_t latency_ns; /* from the handler's start */
	struct value response, score;
	struct input_event event;
	struct details details;
	int64_t pressed_ns, released_ns; /* of its key or button; NEVER if not known */
};

/* What a type logs of one moment. */
struct sample {
	size_t element;
	int64_t time_ns;
	struct details details;
};

/* Real time that was spent on frames. */
struct cost {
	int64_t count, total_ns, most_ns;
};

static inline void cost_add(struct cost *cost, int64_t spent_ns)
{
	*cost = (struct cost){ cost->count + 1, cost->total_ns + spent_ns,
			       MAX(cost->most_ns, spent_ns) };
}

struct element_state {
	struct cost building, drawing;
	struct answer latest, fallback;
	bool has_fallback;
	bool is_awake;	       /* as of the last flip */
	int64_t wake_ns;       /* from its start, or NEVER */
	struct presses held;   /* that gave answers, tagged with their numbers */
	struct errand *errand; /* if its type develops */
	int64_t load_delay_ns; /* that its frames waited for its textures */

	/* If its type ticks: the next refresh to tick, and what the record last said of that. */
	int64_t ticks, noted_ticks;
	int64_t onset_ns; /* as its ticks are told, if `has_onset` */
	bool is_napping, is_waking, has_onset;

	/* The simulated participant's next input. */
	bool is_decided, was_acted_on;
	int64_t decisions, answer_due_ns;
	struct input_event decision;
	struct acting acting;

	bool was_asleep; /* as the scribe was last told */

	GArray *naps_ns; /* sleep, wake, sleep... The scribe's alone, like the next. */
	GArray *answers; /* the scribe's alone, from the moment the trial is made */
	GArray *samples; /* likewise */
};

/* The element of the trial before that an element of a bridge is a copy of. */
struct bridge_model {
	size_t place;
	const struct element_definition *definition;
};

struct live_trial {
	struct trial *trial;
	struct element_state *states; /* one for each element */
	struct stage *stage;
	struct supplies *supplies;   /* see supply.h; NULL if all is loaded before it starts */
	struct trial_sounds *sounds; /* see sounds.h; NULL if the run has no sound */
	GPtrArray *warnings;	     /* from checking it, if it was made during the run; or NULL */
	struct arena definition_arena; /* if its definition is its own */
	struct live_trial *bridge;     /* to show after it, or NULL: see bridge.h */
	struct bridge_model *models;   /* if it is a bridge: one for each element */
	size_t loaded_bytes;
	bool ends_preload; /* it is the first that did not fit the budget */
	GArray *calls;	   /* the scribe's alone, of struct note */
	GArray *steps;	   /* the scribe's alone, of struct step */
	struct arena kept; /* the frame thread's copies of texts and lists that were responses */
};

struct live_trial *live_trial_new(const struct design *design, int64_t number);
struct live_trial *live_trial_around(struct trial *trial); /* which it takes over */
void live_trial_free(struct live_trial *live);

/* For an element, once the trial has ended. It has no origin yet, and no folder to save in. */
struct conclusion live_trial_conclusion(const struct live_trial *live, size_t index,
					GPtrArray *warnings, struct error *failure);

/* The live trial that a timeline belongs to. Takes NULL. */
struct live_trial *live_trial_of(const struct trial_timeline *timeline);
