/*
 * A layer's items are ITEM_LOOK and then one of:
 *
 *   what the type draws
 *   ITEM_GROUP if it is faded, its ground, and what the type draws
 *   ITEM_FILTERED, ITEM_DATA, and what the type draws
 */
#include "engine/render/look.h"

#include <math.h>

#include "engine/render/place.h"

/* Takes in the pixels that a soft edge touches, and no more where an edge lies between pixels. */
#define SOFT_EDGE_PX 0.498

/* In edition 1, what an element adds is clipped before its mask and alpha. */
static double most_added(const struct look *look)
{
	return look->edition == EDITION_1 ? 1 : UNCLIPPED;
}

static struct tone tone_of(const struct look *look)
{
	struct color mask = look->mask;
	double gain = look->filters ? 1 : look->intensity * look->contrast;
	double offset = look->filters ? 0 : look->contrast_mean * (1 - look->contrast);

	return (struct tone){
		.gain = (float)gain,
		.offset = (float)(look->contrast_is_first ? offset * look->intensity : offset),
		.lowest = look->adds ? (float)-most_added(look) : 0,
		.highest = look->adds ? (float)most_added(look) : 1,
		.is_set = gain != 1 || offset != 0 || mask.r != 1 || mask.g != 1 || mask.b != 1,
		.mask = { (float)mask.r, (float)mask.g, (float)mask.b },
	};
}

static struct canvas canvas_of(struct scene *scene, const struct look *look)
{
	/* A flip from left to right is one from top to bottom, and half a turn. */
	return (struct canvas){ .scene = scene,
				.position = look->position,
				.rotation = look->rotation + (look->flip_horz ? 180 : 0),
				.alpha = look->alpha,
				.is_mirrored = look->flip_horz != look->flip_vert,
				.adds = look->adds,
				.most_added = most_added(look),
				.back_color = look->back_color };
}

/*
 * Items that lie on each other must be merged before they are added, or clipped by a tone, or the
 * lower would show through the upper. Filters do that in any case. Edition 1 does not.
 */
static bool must_merge(const struct look *look, const struct tone *tone)
{
	bool clips = tone->offset < 0 || tone->gain + tone->offset > 1;

	return !look->filters && look->edition != EDITION_1 && (look->adds || clips);
}

struct layer layer_begin(struct scene *scene, const struct look *look)
{
	struct layer layer = { canvas_of(scene, look), look, .first_item = scene->count };
	struct tone tone = tone_of(look);
	bool is_changed = tone.is_set > 0 || look->adds || look->filters;

	if (!(is_changed || look->hidden_eyes || look->has_ground) || !(look->alpha > 0))
		return layer;
	if (scene->count + LAYER_ITEMS > SCENE_CAPACITY) {
		scene->overflowed = true;
		return layer;
	}

	struct scene_item *item = scene_add(scene);

	item->kind = ITEM_LOOK;
	item->tone = tone;
	item->blend = look->adds ? BLEND_ADD : BLEND_OVER;
	item->hidden_eyes = (uint16_t)look->hidden_eyes;
	layer.is_open = scene->in_look = true;
	scene->keeps_fractions = is_changed;
	scene->adds |= look->adds;
	layer.canvas.must_merge = must_merge(look, &tone);
	if (look->filters) {
		scene_add(scene);
		layer.canvas.alpha = 1;
	} else if (look->has_ground) {
		layer.group = draw_group_begin(&layer.canvas, 2);
		layer.canvas = layer.group.canvas;
	}
	if (look->filters || look->has_ground)
		scene_add(scene);
	layer.first_drawn = scene->count;
	return layer;
}

/* Makes `cover` the rectangle, turned as the element is, round all that the type has drawn. */
static void enclose(struct scene_item *cover, const struct layer *layer, double margin_px)
{
	const struct scene *scene = layer->canvas.scene;
	/* Upright, it has no turn, so that its edges round as a pattern's do. */
	struct vec2 axis = axis_of(fmod(layer->canvas.rotation, 90)), back = { axis.x, -axis.y };
	struct vec2 low = { INFINITY, INFINITY }, high = { -INFINITY, -INFINITY };

	for (size_t i = layer->first_drawn; i < scene->count; i++) {
		const struct scene_item *item = &scene->items[i];

		if (item->kind >= DRAWN_KIND_COUNT)
			continue;

		struct vec2 center =
			turned((struct vec2){ item->center[0], item->center[1] }, back);
		struct vec2 turn = turned((struct vec2){ item->axis[0], item->axis[1] }, back);
		double width = item->half_size[0], height = fabsf(item->half_size[1]);
		double soft = item_is_pattern(item) ? 0 : SOFT_EDGE_PX;
		struct vec2 reach = { fabs(turn.x) * width + fabs(turn.y) * height + soft,
				      fabs(turn.y) * width + fabs(turn.x) * height + soft };

		low = (struct vec2){ fmin(low.x, center.x - reach.x),
				     fmin(low.y, center.y - reach.y) };
		high = (struct vec2){ fmax(high.x, center.x + reach.x),
				      fmax(high.y, center.y + reach.y) };
	}
	margin_px *= fabs(axis.x) + fabs(axis.y);
	place_rectangle(cover,
			turned((struct vec2){ (low.x + high.x) / 2, (low.y + high.y) / 2 }, axis),
			axis,
			(struct vec2){ (high.x - low.x) / 2 + margin_px,
				       (high.y - low.y) / 2 + margin_px });
}

/* A cross with endlessly wide bars is a rectangle with hard edges. */
static void finish_ground(const struct layer *layer, struct scene_item *ground)
{
	ground->kind = ITEM_CROSS;
	enclose(ground, layer, 0);
	ground->detail[0] = FAR_PX;
	premultiply(ground->color, &layer->canvas, canvas_ground(&layer->canvas));
}

static void finish_filters(const struct layer *layer, struct scene_item *item)
{
	const struct look *look = layer->look;
	const struct filters *filters = look->filters;
	struct scene_item *more = item + 1;

	item->kind = ITEM_FILTERED;
	item->filters = filters;
	item->span = (uint32_t)(layer->canvas.scene->count - layer->first_drawn + 1);
	item->color[3] = (float)look->alpha;
	enclose(item, layer, filters->blurs && !look->has_ground ? filters->reach_px : 0);
	more->kind = ITEM_DATA;
	more->bounds = item->bounds;
	more->filter_inputs = (struct filter_inputs){
		.intensity = (float)look->intensity,
		.contrast = (float)look->contrast,
		.contrast_mean = (float)look->contrast_mean,
		.t = filters->reads_time ? (float)look->t : 0,
		.position = { to_px(look->position.x), to_px(look->position.y) },
	};
	if (look->has_ground || filters->needs_ground)
		premultiply(more->filter_inputs.ground, &layer->canvas,
			    canvas_ground(&layer->canvas));
	if (filters->steps[filters->count - 1].kind == FILTER_ENCODE_EDGES) {
		more->filter_inputs.adds = look->adds;
		memcpy(more->filter_inputs.background, layer->canvas.scene->background,
		       sizeof more->filter_inputs.background);
	}
	/* What changes anywhere under a filter may change all of its result. */
	for (size_t i = 1; i < item->span; i++)
		more[i].bounds = extent_join(more[i].bounds, item->bounds);
}

void layer_end(const struct layer *layer)
{
	struct scene *scene = layer->canvas.scene;

	if (!layer->is_open)
		return;
	if (scene->count == layer->first_drawn) {
		scene->count = layer->first_item;
	} else {
		if (layer->look->filters) {
			finish_filters(layer, &scene->items[layer->first_item + 1]);
		} else if (layer->look->has_ground) {
			finish_ground(layer, &scene->items[layer->first_drawn - 1]);
			draw_group_end(&layer->group);
		}
		place_close(scene, layer->first_item);
	}
	scene->in_look = scene->in_group = scene->keeps_fractions = false;
}
