/* The parts of bmlWalker: its settings, what is worked out from them, and the steps that do so. */
#pragma once

#include "elements/history.h"
#include "elements/player.h"
#include "elements/scramble.h"

struct walker_dot {
	size_t marker; /* of the motion, from 0 */
	bool is_shown;
	struct scramble_lots lots;
	struct vec2 place; /* px, in the frame being drawn; NaN while it is missing */
};

struct walker {
	struct player player;
	int data_format;
	struct list markers, shown_markers; /* of double, from 1; empty for all */
	struct list sticks;		    /* of struct vec2: two markers, from 1 */
	double azimuth, elevation, azimuth_velocity, translation_velocity;
	double dot_size, stick_width; /* px */
	struct color color;
	bool translate, show_numbers;
	struct value invert, scramble, scramble_phases;
	bool scramble_horizontal, scramble_vertical, scramble_periods;
	struct measure scramble_area;
	double mask_count, period_delta, seed;

	/* From walker_load. Lengths are in the data's units. */
	size_t marker_count;
	struct vec3 center;
	double extent;
	struct vec2 fitted_area;
	double local_sign, global_sign; /* -1 where z is inverted */
	bool is_mask, has_sticks;
	size_t room;

	/* From walker_prepare: a dot for each marker in turn, or those of a mask. */
	struct walker_dot *dots;
	struct sprite *numbers;	  /* one for each dot, or NULL */
	struct history *progress; /* of struct walker_progress */
};

/* What adds up over time. */
struct walker_progress {
	double played;	  /* s of the data */
	double turned;	  /* degrees */
	double travelled; /* px */
};

/* Of true, false or a number from 0 to 1; the error is for anything else. */
bool walker_level(struct value value, const char *name, double *level, struct error *error);

bool walker_load(void *self, struct setup *setup, struct error *error);
void walker_check(const void *self, struct setup *setup);
bool walker_prepare(struct walker *walker, struct setup *setup, struct error *error);
