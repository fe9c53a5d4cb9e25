/*
 * The simulated participant and scanner: an input that watches the stage, and answers by each
 * handler's autoResponse or by an input script. For the frame thread; only `participant_new`
 * allocates.
 */
#pragma once

#include "engine/run/stage.h"

struct participant {
	struct input input;
	struct display *display; /* a simulated one */
	struct stage *stage;	 /* set by whoever runs it */
	bool is_reluctant;	 /* answers only when nothing else would happen */
	bool is_hasty;		 /* gives its first answer to a handler almost at once */
	int attempt;		 /* each gives other answers */
	int64_t delay_ns;	 /* before its first answer to a handler */

	bool has_given_up;
	bool awaits_turn; /* it means to answer a handler that is asleep */

	const GArray *script; /* of struct scripted_input; NULL to answer by itself */
	guint unreached;      /* the first row of a trial that has not started */
	GArray *pending;      /* of struct input_event, earliest first */
	guint first_pending;  /* those before it have happened */
	bool must_yield;

	/* Of its own answers. */
	uint16_t typed_key; /* that the last character took */
	bool is_shifted;

	/* Of the script: the trial whose rows were scheduled last, and rows that missed their
	 * trial. */
	guint first_row;
	int64_t scheduled_trial, trial_start_ns;
	const struct scripted_input *first_stray;
	int64_t stray_count;
	int stray_line; /* of the last one counted */

	int64_t last_trial, delayed_trial, futile_answers;
};

/* Close its `input` to free it. */
struct participant *participant_new(struct display *display, const GArray *script);

/* After a plan: a scripted miss at time 0 takes the refresh that the trial was to start on. */
void participant_see_plan(struct participant *participant, int64_t refresh_ns);

/* Just before a flip, and after it. These fail the stage if a trial would wait for ever. */
void participant_see_last_plan(struct participant *participant);
void participant_see_flip(struct participant *participant);

/* After a complete run: warns of the script's rows that did not happen in their trial. */
void participant_report_strays(struct participant *participant, const char *script_name,
			       struct problems *problems);

/* The time of its next input, or NEVER. */
int64_t participant_next_ns(struct participant *participant);
