/* Dots that stay where they are put. Dots of one colour merge, and their edges do not build up. */
#include "elements/items.h"
#include "elements/marks.h"

#define LAST_TYPE 5

struct dots {
	struct list positions; /* of struct vec2, in px */
	struct list sizes;     /* of double, in px */
	struct list colors;    /* of struct color */
	double type;
};

static const struct property properties[] = {
	PROPERTY("positions", POINT, struct dots, positions, .quantity = QUANTITY_DISTANCE,
		 .initial = "{ 0, 0 }", .many = true, .adjustable = true,
		 .help = "Centre of each dot, from position; the first is on top"),
	PROPERTY("size", NUMBER, struct dots, sizes, .quantity = QUANTITY_DISTANCE,
		 .initial = "0.2", .range = RANGE_POSITIVE, .many = true, .adjustable = true,
		 .help = "Diameter, or a square dot's side"),
	PROPERTY("color", COLOR, struct dots, colors, .initial = "{ 1, 1, 1 }", .many = true,
		 .adjustable = true, .help = "Colour of the dots"),
	PROPERTY("type", NUMBER, struct dots, type, .initial = "2", .range = RANGE_ONE_OR_MORE,
		 .whole = true, .help = "1 and 5 are square; 2, 3 and 4 are round"),
	{ 0 },
};

static void dots_check(const void *self, struct setup *setup)
{
	const struct dots *dots = self;

	items_check_count(setup, "size", dots->sizes, dots->positions.count);
	items_check_count(setup, "color", dots->colors, dots->positions.count);
	if (dots->type > LAST_TYPE)
		setup_error(setup, "type must be from 1 to %d, not %g", LAST_TYPE, dots->type);
	setup->items = draw_group_items(dots->positions.count);
}

static void dots_frame(const void *self, const struct frame *frame)
{
	const struct dots *dots = self;
	bool is_square = dots->type == 1 || dots->type == LAST_TYPE;
	struct marks marks;

	marks_begin(&marks, frame->canvas, dots->colors, dots->positions.count);
	for (size_t i = dots->positions.count; i-- > 0;)
		(is_square ? draw_square_dot : draw_round_dot)(
			marks_brush(&marks, i), ITEM(dots->positions, struct vec2, i),
			ITEM(dots->sizes, double, i));
	marks_end(&marks);
}

const struct element_type dots_type = {
	.name = "dots",
	.help = "One or more still dots",
	.example =
		"positions = { { -3, 2 }, { 0, -2 }, { 3, 2 } }, size = { 0.5, 1, 2 }, color = \"gold\"",
	.size = sizeof(struct dots),
	.properties = properties,
	.check = dots_check,
	.frame = dots_frame,
	.draws = DRAWS_DOTS,
};
