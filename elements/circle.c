/* One or more circles or ellipses, filled, outlined or both. Their properties are in shapes.c. */
#include "elements/shapes.h"

static void circle_frame(const void *self, const struct frame *frame)
{
	shapes_draw(self, frame->canvas, draw_ellipse);
}

const struct element_type circle_type = {
	.name = "circle",
	.help = "One or more circles or ellipses, filled, outlined or both",
	.example =
		"positions = { { -3, 0 }, { 3, 0 } }, size = { { 4, 4 }, { 3, 6 } }, color = \"orange\", borderWidth = 0.2",
	.size = sizeof(struct shapes),
	.properties = shapes_properties,
	.check = shapes_check,
	.frame = circle_frame,
};
