#include "engine/render/draw.h"

#include <math.h>

#include "engine/render/place.h"

struct brush draw_loose_marks(const struct canvas *canvas, struct color color)
{
	return (struct brush){ color, *canvas, axis_of(canvas->rotation), canvas->scene->count };
}

struct brush draw_figure_begin(const struct canvas *canvas, struct color color)
{
	return draw_loose_marks(canvas, color);
}

/* Does any item before number `end` reach into `bounds`? It may say yes when none does. */
static bool is_covered(struct scene *scene, size_t end, struct extent bounds)
{
	struct extent more =
		extent_of(scene->items + scene->covered_count, end - scene->covered_count);
	struct extent all = scene->covered_count ? extent_join(scene->covered, more) : more;

	scene->covered = all;
	scene->covered_count = end;
	return all.left - 1 < bounds.right && bounds.left - 1 < all.right &&
	       all.top - 1 < bounds.bottom && bounds.top - 1 < all.bottom;
}

/* Over one flat colour, the most covered pixel is also the lightest, or the darkest. */
static enum blend blend_of(const struct brush *brush, struct extent bounds)
{
	struct scene *scene = brush->canvas.scene;
	const float *color = scene->items[brush->first_item].color;
	bool lightens = true, darkens = true;

	if (scene->in_look || scene->in_group || is_covered(scene, brush->first_item, bounds))
		return BLEND_COVERAGE;
	for (int i = 0; i < 3; i++) {
		lightens &= color[i] >= scene->background[i] * color[3];
		darkens &= color[i] <= scene->background[i] * color[3];
	}
	return lightens ? BLEND_LIGHTEN : darkens ? BLEND_DARKEN : BLEND_COVERAGE;
}

void draw_figure_end(const struct brush *brush)
{
	struct scene *scene = brush->canvas.scene;
	struct scene_item *marks = scene->items + brush->first_item;
	size_t count = scene->count - brush->first_item;

	if (count < 2)
		return;
	marks->bounds = extent_of(marks, count);
	marks->span = (uint32_t)count - 1;

	uint8_t blend = (uint8_t)blend_of(brush, marks->bounds);

	for (size_t i = 0; i < count; i++)
		marks[i].blend = blend;
}

/* `center` and `axis` are the canvas's. NULL if there is nothing to see, or no room. */
static struct scene_item *mark(const struct brush *brush, enum item_kind kind, struct vec2 center,
			       struct vec2 axis, struct vec2 half_size)
{
	const struct canvas *canvas = &brush->canvas;

	if (!(canvas->alpha * brush->color.a > 0 && half_size.x > 0 && half_size.y > 0))
		return NULL;

	struct scene_item *item = scene_add(canvas->scene);

	if (!item)
		return NULL;
	item->kind = (uint8_t)kind;
	axis.y *= canvas->is_mirrored ? -1 : 1;
	place_rectangle(item, canvas_point(canvas, brush->turn, center), turned(axis, brush->turn),
			half_size);
	premultiply(item->color, canvas, brush->color);
	return item;
}

void draw_round_dot(const struct brush *brush, struct vec2 center, double diameter_px)
{
	if (diameter_px + 2 > LARGEST_POINT_PX)
		draw_segment(brush, center, center, diameter_px, true);
	else
		mark(brush, ITEM_ROUND_DOT, center, (struct vec2){ 1, 0 },
		     (struct vec2){ diameter_px / 2, diameter_px / 2 });
}

void draw_square_dot(const struct brush *brush, struct vec2 center, double side_px)
{
	mark(brush, (side_px + 2) * M_SQRT2 > LARGEST_POINT_PX ? ITEM_SEGMENT : ITEM_SQUARE_DOT,
	     center, (struct vec2){ 1, 0 }, (struct vec2){ side_px / 2, side_px / 2 });
}

void draw_segment(const struct brush *brush, struct vec2 from, struct vec2 to, double width_px,
		  bool round_ends)
{
	struct vec2 along = { to.x - from.x, to.y - from.y };
	double length = hypot(along.x, along.y);
	struct scene_item *item =
		mark(brush, ITEM_SEGMENT, (struct vec2){ (from.x + to.x) / 2, (from.y + to.y) / 2 },
		     length > 0 ? (struct vec2){ along.x / length, along.y / length } : axis_of(0),
		     (struct vec2){ (length + (round_ends ? width_px : 0)) / 2, width_px / 2 });

	if (item)
		item->detail[0] = round_ends;
}

void draw_ring(const struct brush *brush, double radius_px, double width_px, double square_side_px)
{
	double reach = fmin(radius_px + width_px / 2 + 1, square_side_px / 2);
	struct scene_item *item = width_px > 0 ? mark(brush, ITEM_RING, (struct vec2){ 0 },
						      axis_of(0), (struct vec2){ reach, reach })
					       : NULL;

	if (!item)
		return;
	item->detail[0] = to_px(radius_px);
	item->detail[1] = to_px(width_px / 2);
}

void draw_triangle(const struct brush *brush, struct vec2 a, struct vec2 b, struct vec2 c)
{
	struct vec2 low = { fmin(a.x, fmin(b.x, c.x)), fmin(a.y, fmin(b.y, c.y)) };
	struct vec2 high = { fmax(a.x, fmax(b.x, c.x)), fmax(a.y, fmax(b.y, c.y)) };
	struct scene_item *item = mark(
		brush, ITEM_TRIANGLE, (struct vec2){ (low.x + high.x) / 2, (low.y + high.y) / 2 },
		axis_of(0), (struct vec2){ (high.x - low.x) / 2, (high.y - low.y) / 2 });

	if (!item)
		return;

	const struct vec2 corners[] = { a, b, c };
	float *places[] = { item->detail, item->extra[0], item->extra[1] };

	for (int i = 0; i < 3; i++) {
		struct vec2 corner = canvas_point(&brush->canvas, brush->turn, corners[i]);

		places[i][0] = to_px(corner.x);
		places[i][1] = to_px(corner.y);
	}
}
