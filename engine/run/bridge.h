/*
 * The bridge keeps a fixation cross on the screen while the next trial is being made.
 *
 * A trial that waits for the result of the one before cannot be ready when that one ends, so what
 * it shows in its pre-trial interval would come late, or blink. The bridge shows those elements in
 * its place, and the trial takes them over, with their true start, when it comes.
 *
 * The result may lead to another trial than the expected one. So the bridge has only the elements
 * that the ending trial had in its own pre-trial interval too, which give nothing away.
 */
#pragma once

#include "engine/run/live_trial.h"

/*
 * A trial of stimrig's own, with copies of the elements of `ending` whose places are in `places`.
 * Any thread but the frame thread. It still has to be prepared.
 */
struct live_trial *bridge_new(const struct trial *ending, const size_t *places, size_t count);

/* The same for the elements that can bridge the wait after `ending`, or NULL if there are none. */
struct live_trial *bridge_after(const struct trial *ending);

/* The rest is for the frame thread. Its elements show from this refresh on. */
void bridge_begin(struct live_trial *bridge, int64_t time_ns);

/* Marks the elements of `next` that the bridge has been showing as started. */
void bridge_hand_over(const struct live_trial *bridge, struct trial *next);
