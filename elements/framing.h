/* `crop` and `height`, which pictures and movies share. */
#pragma once

#include "engine/element.h"

/* What a property's entry has beside its name and member. */
#define FRAMING_CROP                                                                               \
	.initial = "{ 0, 0, inf, inf }", .range = RANGE_NOT_NEGATIVE, .infinite = true,            \
	.help = "Left, top, right and bottom edges of the part shown, in the file's pixels"
#define FRAMING_HEIGHT                                                                             \
	.quantity = QUANTITY_DISTANCE, .initial = "\"px\"", .range = RANGE_POSITIVE,               \
	.keywords = KEYWORDS("px", "fit", "fill", "fitw", "fith"), .adjustable = true,             \
	.help = "Height after cropping; or pixel for pixel, inside the screen, covering it, "      \
		"as wide as it or as high as it"

/* The end of a warning. */
#define FRAMING_IF_CUT                                                                             \
	"is cut off by the screen's edge; set a smaller height or \"fit\", another position or a crop, or height = \"fill\" to cover the screen"

/* Rounds `crop` and limits it to an image of this size. It fails if nothing is left. */
bool framing_crop(struct box *crop, int width, int height, struct error *error);

/* Does this `height` leave it to the screen's shape whether the image passes the edges? */
bool framing_may_overflow(struct measure height);

/* Screen pixels to one pixel of an image that has this size after cropping. */
double framing_scale(struct measure height, struct vec2 size, const struct screen *screen);
