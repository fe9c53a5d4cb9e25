/* What replay.c and replay_recordings.c share. */
#pragma once

#include "engine/run/live_trial.h"
#include "engine/run/recordings.h"
#include "engine/run/replay.h"

/* A time that has been through the record's six decimals still names the same flip. */
#define SLACK_NS (2 * NS_PER_US)

struct player {
	struct replay *replay;
	const struct screen *screen;
	struct error *error;
	struct encoder *video;
	size_t calls_done, files_done;

	int64_t number;		   /* of the trial in hand */
	struct live_trial *live;   /* NULL until it has to be drawn */
	struct live_trial *bridge; /* before it; likewise */
	GArray *spells, *recordings;
	const struct recorded_step *steps; /* those of the trial that have not been taken */
	size_t step_count;
	bool adjusts;
	bool has_waited;      /* for the result of the trial before */
	struct color between; /* the background during that wait */

	struct recorded_flip source; /* the flip that first showed the picture in hand */
	struct scene *scene, *drawn;
	struct arena scratch;
	uint8_t *rgb; /* of `drawn`; NULL before the first */
};

/* Builds the trial in hand, if that has not been done. `live` stays NULL after the last trial. */
bool player_need_trial(struct player *player);

/* These draw into `rgb`: one element, or all if `only` is NULL, on `ground`; or the whole picture.
 */
bool player_draw(struct player *player, const struct element *only, struct color ground);
bool player_draw_picture(struct player *player);

/* replay_recordings.c */

GArray *player_new_recordings(void);

/* Takes up the recordings of the trial in hand that the run's folder lacks. */
bool player_add_recordings(struct player *player);

/* Gives them the picture in hand, for each of their images that is due before `until_ns`. */
bool player_feed_recordings(struct player *player, int64_t until_ns);
