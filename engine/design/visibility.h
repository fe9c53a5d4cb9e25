/* Warns of visual elements that are off the screen, too fine or faint for it, or never seen. */
#pragma once

#include "engine/design/trial.h"

/* For a valid trial. `setups` has one for each element, as its type's `check` left it. */
void visibility_check(struct trial *trial, struct setup *setups);
