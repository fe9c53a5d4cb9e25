/*
 * The trials that the frame thread has in hand: the one that runs, the next, and those that have
 * ended but may still have an input on its way. It takes inputs and flips, gives scenes and notes,
 * and knows no device. Between `stage_init` and `stage_clear`, it does not allocate.
 */
#pragma once

#include "engine/devices/display.h"
#include "engine/run/cursor.h"
#include "engine/run/note.h"

/* No more trials than this exist at once, from being prepared to being stored. */
#define MOST_LIVE_TRIALS 12

struct stage {
	/* Set before `stage_init`. */
	const struct design *design;
	void (*note)(void *context, const struct note *note);
	void (*wake_loader)(void *context); /* for errands; NULL if nothing is drawn */
	void *context;
	int64_t coming; /* the number of the trial that runs, or runs next */
	bool has_origin;
	int64_t origin_ns; /* the start of trial 1, on the display's clock */

	struct timeline timeline;
	struct flip last_flip;
	bool is_simulated;
	int64_t opened_ns;
	struct cursor cursor;
	struct presses held;			      /* tagged with their times */
	struct live_trial *closing[MOST_LIVE_TRIALS]; /* oldest first */
	size_t closing_count;
	struct color between;	   /* the background while no trial is ready */
	struct live_trial *bridge; /* what shows on it, or has just shown, or NULL: see bridge.h */
	struct arena scratch;
	bool is_stopped; /* by the operator */
	int64_t last;	 /* the number of the last trial, or NEVER while that is not known */
	bool is_holding; /* it takes no trial but from hold.c */
	bool is_pausing; /* the same, but the trial that has started runs to its end */
	bool has_failed;
	struct error error; /* the first failure */
};

void stage_init(struct stage *stage, struct display *display);
void stage_clear(struct stage *stage);

void stage_fail(struct stage *stage, const struct error *error);

bool stage_has_room(const struct stage *stage);
void stage_add(struct stage *stage, struct live_trial *live);

/* Offers the input's waiting events to the handlers, and closes trials. True if one was taken. */
bool stage_read(struct stage *stage, struct input *input);

/* Closes the trials that have ended, with no wait for further inputs. */
void stage_close_ended(struct stage *stage);

/* Plans the refresh at `refresh_ns`, and puts what it shows into `scene`, which may be NULL. */
void stage_compose(struct stage *stage, int64_t refresh_ns, struct scene *scene);

/* The last plan was drawn, at this cost. */
void stage_drew(struct stage *stage, int64_t cost_ns);

/* The last plan was shown, with a picture that was composed for `picture_ns`. */
void stage_flipped(struct stage *stage, const struct flip *flip, int64_t picture_ns,
		   int64_t work_ns);

/* Have all trials ended? Some may not be closed yet. */
bool stage_is_over(const struct stage *stage);
