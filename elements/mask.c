/* A sheet with a window, through which the elements behind it show. */
#include "engine/element.h"

enum window_shape {
	RECTANGLE,
	SQUARE,
	CIRCLE,
	OVAL,
	GAUSSIAN,
};

struct mask {
	int shape;
	struct vec2 size, sigma, back_size; /* px */
	struct color color;		    /* transparent unless it is set */
};

static const struct property properties[] = {
	PROPERTY("shape", CHOICE, struct mask, shape, .initial = "\"rectangle\"",
		 .keywords = KEYWORDS("rectangle", "square", "circle", "oval", "gaussian"),
		 .help = "Of the window"),
	PROPERTY("size", SIZE, struct mask, size, .quantity = QUANTITY_DISTANCE, .initial = "5",
		 .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,
		 .help = "Of a window with hard edges"),
	PROPERTY("sigma", SIZE, struct mask, sigma, .quantity = QUANTITY_DISTANCE,
		 .initial = "0.75", .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,
		 .help = "SD of a Gaussian window in x and y"),
	PROPERTY("backSize", SIZE, struct mask, back_size, .quantity = QUANTITY_DISTANCE,
		 .initial = "inf", .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,
		 .help = "Of the sheet"),
	PROPERTY("color", COLOR, struct mask, color, .opaque = true, .adjustable = true,
		 .help = "Of the sheet. Default: the background"),
	{ 0 },
};

static void mask_check(const void *self, struct setup *setup)
{
	bool is_soft = ((const struct mask *)self)->shape == GAUSSIAN;

	setup_warn_unless(setup, !is_soft, "size", "with this shape; set sigma");
	setup_warn_unless(setup, is_soft, "sigma", "with this shape; set size");
	setup->draws = is_soft ? DRAWS_GAUSSIAN : DRAWS_WINDOW;
}

static void mask_frame(const void *self, const struct frame *frame)
{
	const struct mask *mask = self;
	struct color color = mask->color.a > 0 ? mask->color : canvas_ground(frame->canvas);

	if (mask->shape == GAUSSIAN)
		draw_gaussian(frame->canvas, mask->back_size, mask->sigma, color, true);
	else
		draw_window(frame->canvas, mask->back_size, mask->size, color,
			    mask->shape >= CIRCLE);
}

const struct element_type mask_type = {
	.name = "mask",
	.help = "A sheet with a window, in front of all other elements unless its depth is set",
	.example = "shape = \"circle\", size = 5, backSize = 8, color = \"navy\"",
	.size = sizeof(struct mask),
	.properties = properties,
	.check = mask_check,
	.frame = mask_frame,
	.in_front = true,
};
