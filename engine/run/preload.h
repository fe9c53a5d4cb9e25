/* Makes the textures that `preload` asks for before the first trial, and keeps them. For the
 * loader. */
#pragma once

#include <stdatomic.h>

#include "engine/design/trial.h"

#define PRELOAD_BUDGET_MIB 1024

struct preload {
	struct media_hold hold;
	int64_t first_left_out; /* the trial at which the budget ran out, or 0 */
};

/* For the trials from `first` on. Release `hold` afterwards, also on failure. */
bool preload_trials(struct preload *preload, const struct design *design, struct media *media,
		    int64_t first, atomic_uint *heartbeat, struct error *error);
