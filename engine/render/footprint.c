#include "engine/render/footprint.h"

#include <math.h>

#include "engine/render/place.h"

/* Edges closer than this differ only by rounding. */
#define SLACK_PX 0.01

/* No element is drawn with textures here, so that kind of item is free. */
#define ITEM_STAND_IN ITEM_FILTERED_TEXTURE

struct layer footprint_begin(struct scene *scene, struct look *look, struct color background)
{
	/* Dithering keeps colours from being rounded. */
	scene_set_output(scene, &(struct output_options){ .dithers = true });
	scene_begin(scene, background);
	/* Within a look, a backdrop is an item like any other. */
	scene->in_look = true;
	look->filters = NULL;
	look->alpha = 1;
	return layer_begin(scene, look);
}

void footprint_stand_in(const struct canvas *canvas, const struct stand_in *stand_in)
{
	struct scene_item *item =
		place(canvas, ITEM_STAND_IN, stand_in->center, stand_in->size, stand_in->rotation);

	if (!item)
		return;
	premultiply(item->color, canvas, stand_in->color);
	item->detail[0] = (float)stand_in->finest_px;
	item->detail[1] = stand_in->must_fit;
	item->blend = stand_in->is_solid ? BLEND_REPLACE : BLEND_OVER;
}

static bool is_shape(const struct scene_item *item)
{
	return item->kind == ITEM_RECTANGLE || item->kind == ITEM_ELLIPSE;
}

static bool has_border(const struct scene_item *item)
{
	return is_shape(item) && item->detail[0] > 0 && item->extra[0][3] > 0;
}

static bool has_many_colors(const struct scene_item *item)
{
	return item->kind == ITEM_STAND_IN ? item->color[3] == 0 : item->kind > ITEM_WINDOW;
}

static double finest_px(const struct scene_item *item)
{
	double across = 2 * fminf(item->half_size[0], fabsf(item->half_size[1]));

	if (item->kind == ITEM_TRIANGLE)
		return INFINITY;
	if (item->kind == ITEM_SEGMENT)
		return 2 * item->half_size[1];
	if (item->kind == ITEM_RING)
		return 2 * item->detail[1];
	if (has_border(item) || (item->kind == ITEM_STAND_IN && item->detail[0] > 0))
		return fmin(across, item->detail[0]);
	return across;
}

/* An element's ground is a cross with bars that fill it. */
static bool is_solid(const struct scene_item *item)
{
	return item->blend == BLEND_REPLACE ||
	       (item->color[3] >= 1 &&
		(is_shape(item) || (item->kind == ITEM_CROSS && item->detail[0] >= FAR_PX)));
}

static void add_color(struct footprint *footprint, const float premultiplied[4])
{
	double alpha = premultiplied[3];

	if (alpha == 0)
		return;

	struct color color = { premultiplied[0] / alpha, premultiplied[1] / alpha,
			       premultiplied[2] / alpha, fmax(alpha, footprint->color.a) },
		     before = footprint->color;

	if (before.a > 0 &&
	    fabs(color.r - before.r) + fabs(color.g - before.g) + fabs(color.b - before.b) > 1e-6)
		footprint->is_one_color = false;
	footprint->color = color;
}

static void add_place(struct footprint *footprint, const struct scene_item *item,
		      struct vec2 screen_px, double margin_px)
{
	struct patch_outline outline = { { item->center[0], item->center[1] },
					 { item->axis[0], item->axis[1] },
					 { item->half_size[0], fabsf(item->half_size[1]) },
					 item->kind == ITEM_ELLIPSE };
	struct vec2 half = outline.half_size, center = outline.center,
		    edge = { screen_px.x / 2, screen_px.y / 2 };
	struct vec2 reach = { fabs(outline.axis.x) * half.x + fabs(outline.axis.y) * half.y,
			      fabs(outline.axis.y) * half.x + fabs(outline.axis.x) * half.y };
	struct vec2 low = { fmax(center.x - reach.x - margin_px, -edge.x),
			    fmax(center.y - reach.y - margin_px, -edge.y) };
	struct vec2 high = { fmin(center.x + reach.x + margin_px, edge.x),
			     fmin(center.y + reach.y + margin_px, edge.y) };

	/* Up to half a pixel is lost to rounding in any case. */
	if (item->kind == ITEM_STAND_IN && item->detail[1] > 0)
		footprint->is_cut |= fmax(fabs(center.x) + reach.x - edge.x,
					  fabs(center.y) + reach.y - edge.y) > 0.5 + SLACK_PX;
	if (low.x >= high.x || low.y >= high.y)
		return;
	footprint->low =
		(struct vec2){ fmin(footprint->low.x, low.x), fmin(footprint->low.y, low.y) };
	footprint->high =
		(struct vec2){ fmax(footprint->high.x, high.x), fmax(footprint->high.y, high.y) };
	if (is_solid(item) &&
	    half.x * half.y > footprint->solid.half_size.x * footprint->solid.half_size.y)
		footprint->solid = outline;
}

static double toned(const struct tone *tone, int channel, double value)
{
	return tone->mask[channel] * CLAMP(tone->gain * value + tone->offset, 0, 1);
}

struct footprint footprint_end(const struct layer *layer, struct vec2 screen_px, double margin_px)
{
	const struct scene *scene = layer->canvas.scene;
	struct footprint footprint = { .low = { INFINITY, INFINITY },
				       .high = { -INFINITY, -INFINITY },
				       .finest_px = INFINITY,
				       .is_one_color = true };

	layer_end(layer);
	for (const struct scene_item *item = scene->items; item < scene->items + scene->count;
	     item++) {
		if (item->kind >= DRAWN_KIND_COUNT ||
		    !(item->color[3] > 0 || has_border(item) || has_many_colors(item)))
			continue;
		footprint.is_drawn = true;
		footprint.finest_px = fmin(footprint.finest_px, finest_px(item));
		footprint.is_one_color &= !has_many_colors(item);
		add_color(&footprint, item->color);
		if (has_border(item))
			add_color(&footprint, item->extra[0]);
		add_place(&footprint, item, screen_px, margin_px);
	}
	if (scene->count && scene->items->kind == ITEM_LOOK) {
		const struct tone *tone = &scene->items->tone;
		struct color color = footprint.color;

		footprint.color = (struct color){ toned(tone, 0, color.r), toned(tone, 1, color.g),
						  toned(tone, 2, color.b), color.a };
	}
	return footprint;
}

struct footprint footprint_unknown(struct vec2 screen_px)
{
	return (struct footprint){ .is_drawn = true,
				   .low = { -screen_px.x / 2, -screen_px.y / 2 },
				   .high = { screen_px.x / 2, screen_px.y / 2 },
				   .finest_px = INFINITY };
}

bool footprint_is_on_screen(const struct footprint *footprint)
{
	return footprint->low.x < footprint->high.x;
}

bool footprints_meet(const struct footprint *a, const struct footprint *b)
{
	return a->low.x < b->high.x && b->low.x < a->high.x && a->low.y < b->high.y &&
	       b->low.y < a->high.y;
}

bool footprint_holds(const struct footprint *outer, const struct footprint *inner)
{
	const struct patch_outline *solid = &outer->solid;

	for (int corner = 0; corner < 4; corner++) {
		struct vec2 point = turned(
			(struct vec2){ (corner & 1 ? inner->high : inner->low).x - solid->center.x,
				       (corner & 2 ? inner->high : inner->low).y -
					       solid->center.y },
			(struct vec2){ solid->axis.x, -solid->axis.y });
		double x = fabs(point.x) / (solid->half_size.x + SLACK_PX),
		       y = fabs(point.y) / (solid->half_size.y + SLACK_PX);

		if (solid->half_size.x == 0 || (solid->is_round ? hypot(x, y) : fmax(x, y)) > 1)
			return false;
	}
	return true;
}
