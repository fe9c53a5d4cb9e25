/* What can happen in a trial at all, whatever the participant does. */
#pragma once

#include "engine/design/trial.h"

/*
 * Warns of elements that can never start. Returns one that can start and never end, if the trial's
 * own stop cues cannot end it either.
 */
const struct element *reach_check(struct trial *trial, struct problems *problems);
