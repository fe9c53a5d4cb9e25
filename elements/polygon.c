/*
 * Closed polygons, convex or concave. The fill covers the pixels whose centres are inside. The
 * outline is antialiased, centred on the edge, and has round corners.
 */
#include <math.h>

#include "elements/items.h"
#include "engine/element.h"

#define MOST_CORNERS 10000
#define FARTHEST_PX 1e7

struct part {
	const struct vec2 *corners;
	const struct triangle *triangles;
	size_t corner_count, triangle_count;
};

/* The polygons in px, ready to draw. Each array has `room` items. */
struct mesh {
	size_t room, part_count;
	struct part *parts;
	struct vec2 *corners, *scratch;
	struct triangle *triangles;
};

struct polygon {
	struct value points;
	struct list border_widths;	   /* of double, in px */
	struct list colors, border_colors; /* of struct color */

	struct mesh *mesh;
	struct screen screen;
	bool points_vary, color_varies;
};

static const struct property properties[] = {
	PROPERTY(
		"points", VALUE, struct polygon, points, .required = true, .adjustable = true,
		.help = "Three or more corners { x, y }, as distances from position; or a list of such "
			"polygons, the first on top. A filled one must not cross itself"),
	PROPERTY("color", COLOR, struct polygon, colors, .initial = "{ 1, 1, 1 }", .many = true,
		 .adjustable = true, .help = "Fill colour; with alpha 0, only the border shows"),
	PROPERTY("borderWidth", NUMBER, struct polygon, border_widths,
		 .quantity = QUANTITY_DISTANCE, .initial = "0", .range = RANGE_NOT_NEGATIVE,
		 .many = true, .adjustable = true,
		 .help = "Width of the border, centred on the edge"),
	PROPERTY("borderColor", COLOR, struct polygon, border_colors, .initial = "{ 1, 1, 1 }",
		 .many = true, .adjustable = true, .help = "Colour of the border, over the fill"),
	{ 0 },
};

static bool is_several(struct value points)
{
	for (int depth = 0; depth < 2; depth++)
		points = value_length(points) ? value_item(points, 0) : NIL_VALUE;
	return points.kind == VALUE_LIST;
}

static size_t count_parts(struct value points)
{
	return is_several(points) ? value_length(points) : 1;
}

static struct value part_of(struct value points, size_t index)
{
	return is_several(points) ? value_item(points, index) : points;
}

static size_t count_corners(struct value points)
{
	size_t count = 0;

	for (size_t i = 0; i < count_parts(points); i++)
		count += value_length(part_of(points, i));
	return count;
}

static bool read_coordinate(const struct screen *screen, struct value pair, enum axis axis,
			    double *px)
{
	struct value number = value_length(pair) == 2 ? value_item(pair, axis) : NIL_VALUE;

	if (!value_is_number(number) || number.unit == UNIT_FRAMES)
		return false;
	*px = units_to_px(screen, value_to_double(number), number.unit, axis);
	return fabs(*px) <= FARTHEST_PX;
}

static bool read_part(const struct polygon *polygon, size_t index, size_t used, struct error *error)
{
	struct value points = part_of(polygon->points, index);
	struct mesh *mesh = polygon->mesh;
	struct vec2 *corners = mesh->corners + used;
	size_t count = value_length(points);

	if (count < 3)
		return FAIL(error, BLAME_BUNDLE,
			    "points: polygon %zu needs three or more corners, each { x, y }",
			    index + 1);
	for (size_t i = 0; i < count; i++)
		if (!read_coordinate(&polygon->screen, value_item(points, i), AXIS_X,
				     &corners[i].x) ||
		    !read_coordinate(&polygon->screen, value_item(points, i), AXIS_Y,
				     &corners[i].y))
			return FAIL(
				error, BLAME_BUNDLE,
				"points: corner %zu of polygon %zu must be { x, y }, each a distance "
				"(a bare number is in degrees; write px(...) for pixels)",
				i + 1, index + 1);
	mesh->parts[index] = (struct part){ corners, mesh->triangles + used, count, 0 };
	if (ITEM(polygon->colors, struct color, index).a == 0 && !polygon->color_varies)
		return true;
	if (polygon_crosses_itself(corners, count))
		return FAIL(error, BLAME_BUNDLE,
			    "points: polygon %zu crosses itself, and so cannot be filled; list its "
			    "corners in order round the edge, or give color an alpha of 0",
			    index + 1);
	mesh->parts[index].triangle_count =
		triangulate(corners, count, mesh->scratch, mesh->triangles + used);
	return true;
}

static bool build_mesh(const struct polygon *polygon, struct error *error)
{
	struct mesh *mesh = polygon->mesh;
	size_t count = count_parts(polygon->points), used = 0;

	if (count_corners(polygon->points) > mesh->room)
		return FAIL(error, BLAME_BUNDLE, "points has %zu corners, and the most is %zu",
			    count_corners(polygon->points), mesh->room);
	for (size_t i = 0; i < count; used += mesh->parts[i++].corner_count)
		if (!read_part(polygon, i, used, error))
			return false;
	mesh->part_count = count;
	return true;
}

static bool polygon_load(void *self, struct setup *setup, struct error *error)
{
	const size_t room_to_vary = 1000;
	struct polygon *polygon = self;
	struct mesh *mesh = polygon->mesh = ARENA_NEW(setup->arena, struct mesh, 1);

	polygon->screen = *setup->screen;
	polygon->points_vary = setup_varies(setup, "points");
	polygon->color_varies = setup_varies(setup, "color");
	mesh->room = CLAMP(count_corners(polygon->points), polygon->points_vary ? room_to_vary : 1,
			   MOST_CORNERS);
	mesh->parts = ARENA_NEW(setup->arena, struct part, mesh->room);
	mesh->corners = ARENA_NEW(setup->arena, struct vec2, mesh->room);
	mesh->scratch = ARENA_NEW(setup->arena, struct vec2, mesh->room);
	mesh->triangles = ARENA_NEW(setup->arena, struct triangle, mesh->room);
	return build_mesh(polygon, error);
}

static void polygon_check(const void *self, struct setup *setup)
{
	const struct polygon *polygon = self;
	struct error error;

	if (polygon->points_vary && !build_mesh(polygon, &error))
		setup_error(setup, "%s", error.text);

	size_t count = polygon->mesh->part_count;

	items_check_count_of(setup, "color", polygon->colors, count, "polygon");
	items_check_count_of(setup, "borderWidth", polygon->border_widths, count, "polygon");
	items_check_count_of(setup, "borderColor", polygon->border_colors, count, "polygon");
	setup_warn_unless(setup, setup_has_or_varies(setup, "borderWidth"), "borderColor",
			  "without a borderWidth");
	setup->items = draw_group_items(2 * polygon->mesh->room);
}

static void draw_fill(const struct canvas *canvas, const struct part *part, struct color color)
{
	struct brush brush = draw_loose_marks(canvas, color);

	for (size_t i = 0; i < part->triangle_count && color.a > 0; i++)
		draw_triangle(&brush, part->triangles[i].a, part->triangles[i].b,
			      part->triangles[i].c);
}

static void draw_border(const struct canvas *canvas, const struct part *part, double width_px,
			struct color color)
{
	struct brush brush = draw_figure_begin(canvas, color);

	for (size_t i = 0; i < part->corner_count && width_px > 0; i++)
		draw_segment(&brush, part->corners[i], part->corners[(i + 1) % part->corner_count],
			     width_px, true);
	draw_figure_end(&brush);
}

static void polygon_frame(const void *self, const struct frame *frame)
{
	const struct polygon *polygon = self;
	const struct mesh *mesh = polygon->mesh;
	struct error error;

	if (polygon->points_vary && !build_mesh(polygon, &error)) {
		frame_refuse(frame, &error);
		return;
	}

	struct group group = draw_group_begin(frame->canvas, 2 * mesh->room);

	for (size_t i = mesh->part_count; i-- > 0;) {
		draw_fill(&group.canvas, &mesh->parts[i], ITEM(polygon->colors, struct color, i));
		draw_border(&group.canvas, &mesh->parts[i], ITEM(polygon->border_widths, double, i),
			    ITEM(polygon->border_colors, struct color, i));
	}
	draw_group_end(&group);
}

const struct element_type polygon_type = {
	.name = "polygon",
	.help = "One or more polygons, filled, outlined or both",
	.example =
		"points = { { -4, -3 }, { 4, 0 }, { -4, 3 }, { -2, 0 } }, color = \"teal\", borderWidth = 0.2",
	.size = sizeof(struct polygon),
	.properties = properties,
	.load = polygon_load,
	.check = polygon_check,
	.frame = polygon_frame,
	.draws = DRAWS_TRIANGLES | DRAWS_SEGMENTS,
};
