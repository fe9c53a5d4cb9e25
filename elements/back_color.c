/* The colour of the screen behind all other elements, for as long as it runs. */
#include "engine/element.h"

struct back_color {
	struct color color;
};

static const struct property properties[] = {
	PROPERTY("color", COLOR, struct back_color, color, .initial = "{ 0, 0, 0 }", .opaque = true,
		 .adjustable = true, .help = "Colour of the screen"),
	{ 0 },
};

static void back_color_frame(const void *self, const struct frame *frame)
{
	const struct back_color *back = self;

	draw_backdrop(frame->canvas, back->color);
}

const struct element_type back_color_type = {
	.name = "backColor",
	.help = "Fills the screen, behind all other elements",
	.example = "color = \"midnightblue\"",
	.size = sizeof(struct back_color),
	.properties = properties,
	.frame = back_color_frame,
	.backdrop = true,
};
