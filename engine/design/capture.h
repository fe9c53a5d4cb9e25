/* What an element can ask to have saved of the screen while it runs. Plain data. */
#pragma once

#include <stdbool.h>

#include "engine/base/geometry.h"

struct capture {
	enum {
		CAPTURE_IMAGE,
		CAPTURE_SERIES,
		CAPTURE_MOVIE
	} kind;
	const char *stem, *extension; /* of its file; the stem may have folders */
	bool is_numbered;
	int digits, image_digits;
	const char *target;	  /* an element's name, or NULL */
	struct vec2 center, size; /* px; the size may be infinite */
	int width_px;		  /* of the file; 0 for that of the area */
	int width_step_px;
	int rate; /* images per second */
};
