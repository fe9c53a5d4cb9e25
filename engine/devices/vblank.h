/*
 * Counts refreshes and predicts them, from the stamps of finished flips. A stamp that cannot be
 * true is an error. Pure: it reads no clock and does not allocate. For one thread at a time.
 */
#pragma once

#include "engine/devices/display.h"

enum pacing {
	PACING_COUNTED,	  /* a flip waits for a refresh, and the driver numbers it */
	PACING_UNCOUNTED, /* a flip waits for a refresh, and only its time tells which */
	PACING_TIMER,	  /* a flip is done at once, so we ask for it on a fixed grid */
};

struct vblank_stamp {
	int64_t asked_ns, read_ns; /* by our clock: before the commit, and after its event */
	int64_t time_ns;	   /* from the driver */
	uint32_t counter;	   /* from the driver */
};

struct vblank_track {
	enum pacing pacing;
	double period_ns;
	int64_t noise_ns;   /* how far a stamp may lie from where the counter puts it */
	int64_t predate_ns; /* how long before it was asked for a flip may be stamped */
	int64_t anchor_ns, anchor_sequence; /* a refresh whose time is known */
	int64_t sequence;		    /* of the last flip */
	bool counting;			    /* false until the first flip after the start */
};

/* Set the first four fields, then start from any finished flip. */
void vblank_start(struct vblank_track *track, const struct vblank_stamp *stamp);

int64_t vblank_time_ns(const struct vblank_track *track, int64_t sequence);

/* The first refresh at or after `time_ns` that is still to come. */
int64_t vblank_first_from(const struct vblank_track *track, int64_t time_ns);

/* The refresh nearest `target_ns`, or the first one from `now_ns` if that is later. */
int64_t vblank_aim(const struct vblank_track *track, int64_t target_ns, int64_t now_ns);

/* Takes the stamp of a flip that was aimed at the refresh `aimed`. */
bool vblank_count(struct vblank_track *track, const struct vblank_stamp *stamp, int64_t aimed,
		  struct flip *flip, struct error *error);
