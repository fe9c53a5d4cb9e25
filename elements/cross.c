/* An upright plus sign with hard edges. */
#include "engine/element.h"

struct cross {
	double size, line_width; /* px */
	struct color color;
};

static const struct property properties[] = {
	PROPERTY("size", NUMBER, struct cross, size, .quantity = QUANTITY_DISTANCE,
		 .initial = "1.5", .range = RANGE_NOT_NEGATIVE, .infinite = true,
		 .adjustable = true, .help = "Length of each bar"),
	PROPERTY("lineWidth", NUMBER, struct cross, line_width, .quantity = QUANTITY_DISTANCE,
		 .initial = "0.075", .range = RANGE_POSITIVE, .adjustable = true,
		 .help = "Width of each bar; at least one pixel is drawn"),
	PROPERTY("color", COLOR, struct cross, color, .initial = "{ 1, 1, 1 }", .opaque = true,
		 .adjustable = true, .help = "Colour of the bars"),
	{ 0 },
};

static void cross_check(const void *self, struct setup *setup)
{
	const struct cross *cross = self;

	if (cross->line_width < 1)
		setup_warn(setup, "lineWidth is %.2g px on this screen, and is drawn as 1 px",
			   cross->line_width);
}

static void cross_frame(const void *self, const struct frame *frame)
{
	const struct cross *cross = self;

	draw_cross(frame->canvas, cross->size, cross->line_width, cross->color);
}

const struct element_type cross_type = {
	.name = "cross",
	.help = "A fixation cross, not antialiased",
	.example = "size = 3, lineWidth = 0.25",
	.size = sizeof(struct cross),
	.properties = properties,
	.check = cross_check,
	.frame = cross_frame,
};
