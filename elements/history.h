/*
 * For what moves by steps, one for each refresh, so that a change of speed or direction carries on
 * from where things are. The state at a refresh depends only on the settings up to it, whichever
 * refreshes were drawn and in whatever order. The last few states are kept to step on from.
 * After history_new, it is the frame thread's.
 */
#pragma once

#include "engine/element.h"

struct history;

/*
 * Makes the state at refresh `index` from the one before, which is NULL at 0 and may be `state`
 * itself. `self` holds the settings of that refresh.
 */
typedef void history_step(const void *self, void *state, const void *before, int64_t index,
			  double period);

struct history *history_new(struct arena *arena, size_t state_size, history_step *step);

/* The state for `frame`. It lasts until the next call. */
const void *history_at(struct history *history, const void *self, const struct frame *frame);
