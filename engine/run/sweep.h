/*
 * For a rehearsal, which jumps over most refreshes: tries `vary` on those that it leaves out, and
 * has each type check the values as it checks those that the script sets directly.
 */
#pragma once

#include "engine/run/stage.h"

struct sweep {
	struct stage *stage;
	struct problems *problems;
	GHashTable *warned; /* subjects that have had their one warning */
};

struct sweep sweep_new(struct stage *stage, struct problems *problems);
void sweep_clear(struct sweep *sweep);

bool trial_varies(const struct trial *trial);

/* From the last flip to just before `refresh_ns`. Fails the stage at the first bad value. */
void sweep_until(struct sweep *sweep, int64_t refresh_ns);
