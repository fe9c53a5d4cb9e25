/*
 * How far a slow call has come, and the way to stop it.
 *
 * Every call in this folder that takes a progress blocks, and belongs to one worker thread. Any
 * other thread may read the counts and set `cancel`; the call then fails within a fraction of a
 * second, and leaves nothing half done. Each call starts the counts afresh, and none clears
 * `cancel`. NULL is a progress that nobody watches.
 */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

#include "engine/base/error.h"

struct progress {
	/* Reading back counts too, so show the ratio. The total is 0 while it is not known. */
	_Atomic int64_t done_bytes, total_bytes;
	atomic_bool cancel;
};

void progress_start(struct progress *progress, int64_t total_bytes);

/* Fails if the call is to stop. The count never passes the total. */
bool progress_add(struct progress *progress, int64_t bytes, struct error *error);
bool progress_check(struct progress *progress, struct error *error);

void progress_finish(struct progress *progress);
