/*
 * A dry run of a design that jumps from one change to the next, and draws and stores nothing. It
 * finds what reading the definitions cannot: functions that fail, and trials that get stuck. It
 * calls the script's functions, so the design is not fit for a real run afterwards.
 */
#pragma once

#include "config/rig.h"
#include "engine/design/design.h"

enum rehearsal_manner {
	REHEARSE_WILLINGLY,   /* the participant answers every handler */
	REHEARSE_RELUCTANTLY, /* the participant lets everything time out that can */
};

/* Each `attempt`, from 0, gives other answers. Returns how long the run took, in simulated ns. */
int64_t rehearse(const struct design *design, const struct rig *rig, enum rehearsal_manner manner,
		 int attempt, struct problems *problems);
