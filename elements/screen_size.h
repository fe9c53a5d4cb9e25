/* For types that divide up their size, so that a side of inf has to be the screen's own. */
#pragma once

#include <math.h>

#include "engine/element.h"

/* In px, and in stereo that of one eye's picture. */
static inline struct vec2 screen_size(const struct setup *setup)
{
	const struct screen *screen = setup->screen;

	return (struct vec2){ eye_width(screen->output.stereo, screen->width_px),
			      screen->height_px };
}

static inline struct vec2 size_or_screen(struct vec2 size, struct vec2 screen)
{
	return (struct vec2){ isinf(size.x) ? screen.x : size.x,
			      isinf(size.y) ? screen.y : size.y };
}
