#include "elements/shapes.h"

#include "elements/items.h"

const struct property shapes_properties[] = {
	PROPERTY("positions", POINT, struct shapes, positions, .quantity = QUANTITY_DISTANCE,
		 .initial = "{ 0, 0 }", .many = true, .adjustable = true,
		 .help = "Centre of each item, from position; the first is on top"),
	PROPERTY("size", SIZE, struct shapes, sizes, .quantity = QUANTITY_DISTANCE, .initial = "5",
		 .range = RANGE_POSITIVE, .infinite = true, .many = true, .adjustable = true,
		 .help = "Outer width and height, border included"),
	PROPERTY("color", COLOR, struct shapes, colors, .initial = "{ 1, 1, 1 }", .many = true,
		 .adjustable = true, .help = "Fill colour; with alpha 0, only the border shows"),
	PROPERTY("borderWidth", NUMBER, struct shapes, border_widths, .quantity = QUANTITY_DISTANCE,
		 .initial = "0", .range = RANGE_NOT_NEGATIVE, .many = true, .adjustable = true,
		 .help = "Width of the border, inward from the edge"),
	PROPERTY("borderColor", COLOR, struct shapes, border_colors, .initial = "{ 1, 1, 1 }",
		 .many = true, .adjustable = true, .help = "Colour of the border, over the fill"),
	{ 0 },
};

void shapes_check(const void *self, struct setup *setup)
{
	const struct shapes *shapes = self;
	size_t count = shapes->positions.count;

	items_check_count(setup, "size", shapes->sizes, count);
	items_check_count(setup, "color", shapes->colors, count);
	items_check_count(setup, "borderWidth", shapes->border_widths, count);
	items_check_count(setup, "borderColor", shapes->border_colors, count);
	setup_warn_unless(setup, setup_has_or_varies(setup, "borderWidth"), "borderColor",
			  "without a borderWidth");
	setup->items = draw_group_items(count);
}

void shapes_draw(const struct shapes *shapes, const struct canvas *canvas,
		 void (*draw)(const struct canvas *canvas, const struct shape *shape))
{
	if (!shapes->sizes.count || !shapes->colors.count || !shapes->border_widths.count ||
	    !shapes->border_colors.count)
		return;

	struct group group = draw_group_begin(canvas, shapes->positions.count);

	for (size_t i = shapes->positions.count; i-- > 0;) {
		struct shape shape = {
			.center = ITEM(shapes->positions, struct vec2, i),
			.size = ITEM(shapes->sizes, struct vec2, i),
			.fill = ITEM(shapes->colors, struct color, i),
			.border = ITEM(shapes->border_colors, struct color, i),
			.border_px = ITEM(shapes->border_widths, double, i),
		};

		draw(&group.canvas, &shape);
	}
	draw_group_end(&group);
}
