/* Straight, antialiased segments with square ends. Segments of one colour merge. */
#include "elements/items.h"
#include "elements/marks.h"

struct line {
	struct list points; /* of struct box: x1, y1, x2, y2 in px */
	struct list widths; /* of double, in px */
	struct list colors; /* of struct color */
};

static const struct property properties[] = {
	PROPERTY(
		"points", BOX, struct line, points, .quantity = QUANTITY_DISTANCE,
		.initial = "{ -5, 0, 5, 0 }", .many = true, .adjustable = true,
		.help = "Each segment's ends as { x1, y1, x2, y2 }, from position; the first is on top"),
	PROPERTY("width", NUMBER, struct line, widths, .quantity = QUANTITY_DISTANCE,
		 .initial = "0.075", .range = RANGE_POSITIVE, .many = true, .adjustable = true,
		 .help = "Width of the segments"),
	PROPERTY("color", COLOR, struct line, colors, .initial = "{ 1, 1, 1 }", .opaque = true,
		 .many = true, .adjustable = true, .help = "Colour of the segments"),
	{ 0 },
};

static bool has_length(struct box ends)
{
	return ends.left != ends.right || ends.top != ends.bottom;
}

static void line_check(const void *self, struct setup *setup)
{
	const struct line *line = self;

	items_check_count_of(setup, "width", line->widths, line->points.count, "segment");
	items_check_count_of(setup, "color", line->colors, line->points.count, "segment");
	for (size_t i = 0; i < line->points.count; i++)
		if (!has_length(ITEM(line->points, struct box, i)))
			setup_error(setup, "points: segment %zu starts where it ends", i + 1);
	setup->items = draw_group_items(line->points.count);
}

static void line_frame(const void *self, const struct frame *frame)
{
	const struct line *line = self;
	struct marks marks;

	marks_begin(&marks, frame->canvas, line->colors, line->points.count);
	for (size_t i = line->points.count; i-- > 0;) {
		struct box ends = ITEM(line->points, struct box, i);

		if (has_length(ends))
			draw_segment(marks_brush(&marks, i), (struct vec2){ ends.left, ends.top },
				     (struct vec2){ ends.right, ends.bottom },
				     ITEM(line->widths, double, i), false);
	}
	marks_end(&marks);
}

const struct element_type line_type = {
	.name = "line",
	.help = "One or more straight segments",
	.example = "points = { { -4, 0, 4, 0 }, { -4, 0, -2, -2 }, { -4, 0, -2, 2 } }, width = 0.2",
	.size = sizeof(struct line),
	.properties = properties,
	.check = line_check,
	.frame = line_frame,
	.draws = DRAWS_SEGMENTS,
};
