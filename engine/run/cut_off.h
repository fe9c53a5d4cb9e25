/* Warnings of the elements that a scanner's schedule has cut short, for `check` and the record. */
#pragma once

#include "engine/design/trial.h"

/* For a trial that has ended. */
void cut_off_warnings(const struct trial *trial, GPtrArray *warnings);
