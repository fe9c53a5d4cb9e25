/*
 * Warnings of times that will not be as the script reads: an element that the trial's stop cuts
 * short, and lengths that rounding to whole refreshes changes much, or makes equal.
 */
#pragma once

#include "engine/design/trial.h"

/* The times that the trials so far have asked for, by the line that asked. */
struct asked_times;

struct asked_times *asked_times_new(void);
void asked_times_free(struct asked_times *asked); /* takes NULL */

/* For a valid trial. `asked` may be NULL. */
void time_check(struct trial *trial, struct asked_times *asked, struct problems *problems);

/* Warns where one line asks for two times that come to the same number of refreshes. */
void asked_times_compare(const struct asked_times *asked, double period_ns,
			 struct problems *problems);
