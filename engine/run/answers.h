/* Translation, scoring and `when`: what happens to an input that a handler takes. Frame thread. */
#pragma once

#include "engine/record/record.h"
#include "engine/run/live_trial.h"

/* The id of the element's scoreResponse function, or 0. */
int64_t answer_score_function(const struct element *element);

/* Sets the answer's response, from `raw`, and its score. */
bool answer_complete(struct live_trial *live, size_t element, struct value raw,
		     struct answer *answer, struct error *error);

/* Calls the `when` function `condition`. */
bool answer_meets(struct live_trial *live, size_t element, const struct answer *answer,
		  int64_t condition, bool *meets, struct error *error);

/* Makes a run's recorded calls again, which brings the script's own state back. */
bool answers_replay(const struct design *design, const struct recorded_call *calls, size_t count,
		    struct error *error);
