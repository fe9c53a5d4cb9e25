/* What is done to the whole picture on its way to the screen. Plain data. */
#pragma once

#include <stdbool.h>

/* In the order of Psychtoolbox's mode numbers. A pair names the left eye's part first. */
enum stereo {
	STEREO_OFF,
	STEREO_SEQUENTIAL, /* the left eye on even refreshes */
	STEREO_TOP_BOTTOM,
	STEREO_BOTTOM_TOP,
	STEREO_SIDE_BY_SIDE,
	STEREO_CROSSED,
	STEREO_RED_GREEN,
	STEREO_GREEN_RED,
	STEREO_RED_BLUE,
	STEREO_BLUE_RED,
};

struct output_options {
	bool flip_horz, flip_vert;
	bool dithers;
	enum stereo stereo;
	int bits; /* of each channel of the back buffer: 8, or 10 */
};

/* Of one eye's picture, which is always as high as the screen. */
int eye_width(enum stereo stereo, int screen_width_px);
