/* Pictures of the screen at chosen moments of a simulation. For the frame thread. */
#pragma once

#include "engine/render/renderer.h"
#include "engine/run/stage.h"

/* A simulated display has one back buffer. Only what has changed in it is drawn, as in a real run.
 */
#define SIMULATED_BUFFER 0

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

/*
 * Saves `shown` for each snapshot from before `until_ns`, when that picture leaves the screen.
 * `buffer` is as for renderer_update.
 */
bool snapshots_take(GArray *snapshots, const struct design *design, struct renderer *renderer,
		    const struct scene *shown, int buffer, int64_t until_ns, struct error *error);

/*
 * What showed while no trial was ready. That time is part of the next trial's interval, but which
 * moments it holds is known only once that trial has come. Zeroed is empty; free `scene` at the
 * end.
 */
struct blank_screen {
	struct scene *scene;
	int64_t from_ns, until_ns;
};

/*
 * After the flip that showed `shown`: works out the moments of the current trial's snapshots, and
 * takes those that have passed on the blank screen before it.
 */
bool snapshots_flipped(GArray *snapshots, const struct stage *stage, struct renderer *renderer,
		       const struct scene *shown, struct blank_screen *blank, struct error *error);
