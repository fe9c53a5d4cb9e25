/*
 * One thing that an element with state is told. A run takes steps and records those that change
 * what is shown, and a replay takes them again.
 */
#pragma once

#include "engine/design/trial.h"
#include "engine/record/record.h"

enum step_kind {
	STEP_BEGIN,
	STEP_EVENT,
	STEP_WAKE,
	STEP_ORDER,
	STEP_ADOPT,
	STEP_ADJUST, /* an adjuster's knobs were set */
	STEP_TICK,   /* it had been ticked up to the refresh before `ticks` */
	STEP_NAP,
	STEP_ROUSE, /* its next tick is `ticks` */
	STEP_ONSET, /* its ticks are told `onset_ns` from here on */
	STEP_KIND_COUNT,
};

struct step {
	enum step_kind kind;
	size_t element;
	int64_t after_ns; /* the last flip before it */
	int64_t t_ns;
	struct vec2 pointer, local;
	union {
		struct input_event event;
		int64_t ticks, onset_ns;
		double numbers[MOST_KNOBS];
	};
};

/*
 * Calls the element's `begin`, `handle` or `wake`, and says whether that changed anything. The
 * caller has set `give` and `wake_ns`. It does not allocate.
 */
bool step_take(const struct trial *trial, const struct step *step, struct handling *handling);

/* `offset_ns` leads from the display's clock to the run's. */
struct recorded_step step_to_record(const struct trial *trial, const struct step *step,
				    int64_t offset_ns, struct arena *arena);

/* False if it does not fit the trial. */
bool step_from_record(const struct trial *trial, const struct recorded_step *recorded,
		      struct step *step);
