/* Pictures of the screen at chosen moments of a simulation. For the frame thread. */
#pragma once

#include "engine/render/renderer.h"
#include "engine/run/stage.h"

struct snapshot {
	int64_t trial;
	int64_t time_ns; /* from the trial's start; negative for its pre-trial interval */
	const char *path;
	enum {
		SNAPSHOT_WAITING,
		SNAPSHOT_PLACED,
		SNAPSHOT_TAKEN
	} state;
	int64_t moment_ns; /* on the display's clock, once placed */
};

/* From "TRIAL@TIME=FILE.png", into which it points. */
bool snapshot_parse(const char *text, struct snapshot *snapshot, struct error *error);

/* Works out its moment, unless that is before `earliest_ns`. */
void snapshot_place(struct snapshot *snapshot, int64_t trial_start_ns, int64_t earliest_ns);
bool snapshots_are_due(const GArray *snapshots, int64_t until_ns);

/* After a flip: works out the moments of the current trial's snapshots. */
void snapshots_place(GArray *snapshots, const struct stage *stage, int64_t flip_ns);

/*
 * Saves `shown` for each snapshot from before `until_ns`, when that picture leaves the screen.
 */
bool snapshots_take(GArray *snapshots, const struct design *design, struct renderer *renderer,
		    const struct scene *shown, int64_t until_ns, struct error *error);
