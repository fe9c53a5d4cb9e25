/* One or more rectangles, filled, outlined or both. Their properties are in shapes.c. */
#include "elements/shapes.h"

static void rectangle_frame(const void *self, const struct frame *frame)
{
	shapes_draw(self, frame->canvas, draw_rectangle);
}

const struct element_type rectangle_type = {
	.name = "rectangle",
	.help = "One or more rectangles, filled, outlined or both",
	.example = "size = { 7, 4 }, color = \"navy\", borderWidth = 0.3, rotation = 15",
	.size = sizeof(struct shapes),
	.properties = shapes_properties,
	.check = shapes_check,
	.frame = rectangle_frame,
};
