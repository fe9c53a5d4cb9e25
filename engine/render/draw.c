#include "engine/render/draw.h"

#include <math.h>

#include "engine/render/place.h"
#include "engine/render/texture.h"

static void draw_shape(const struct canvas *canvas, enum item_kind kind, const struct shape *shape)
{
	struct scene_item *item = place(canvas, kind, shape->center, shape->size, 0);

	if (!item)
		return;
	item->detail[0] = to_px(shape->border_px);
	premultiply(item->color, canvas, shape->fill);
	premultiply(item->extra[0], canvas, shape->border);
	for (int i = 0; i < 4; i++)
		item->extra[0][i] += item->color[i] * (float)(1 - shape->border.a);
}

void draw_rectangle(const struct canvas *canvas, const struct shape *shape)
{
	draw_shape(canvas, ITEM_RECTANGLE, shape);
}

void draw_ellipse(const struct canvas *canvas, const struct shape *shape)
{
	draw_shape(canvas, ITEM_ELLIPSE, shape);
}

void draw_cross(const struct canvas *canvas, double length_px, double width_px, struct color color)
{
	if (!(length_px > 0))
		return;

	/* Bars that are wider than they are long make the same figure with the two swapped. */
	double reach = fmax(fmax(length_px, width_px), 1);
	struct scene_item *item =
		place(canvas, ITEM_CROSS, (struct vec2){ 0 }, (struct vec2){ reach, reach }, 0);

	if (!item)
		return;
	item->detail[0] = to_px(fmax(fmin(length_px, width_px), 1) / 2);
	premultiply(item->color, canvas, color);
}

void draw_backdrop(const struct canvas *canvas, struct color color)
{
	struct canvas screen = { .scene = canvas->scene, .alpha = canvas->alpha };

	if (color.a * canvas->alpha >= 1 && !canvas->scene->in_look)
		scene_begin(canvas->scene, color);
	else
		draw_rectangle(&screen,
			       &(struct shape){ .size = { FAR_PX, FAR_PX }, .fill = color });
}

void draw_sprite(const struct canvas *canvas, const struct sprite *sprite)
{
	const struct texture *texture = sprite->texture;
	double rotation = canvas->rotation + (canvas->is_mirrored ? -1 : 1) * sprite->rotation;
	bool copied = fabs(sprite->size.x - texture->width) < TEXTURE_SIZE_TOLERANCE_PX &&
		      fabs(sprite->size.y - texture->height) < TEXTURE_SIZE_TOLERANCE_PX &&
		      fmod(rotation, 90) == 0;
	struct vec2 size = copied ? (struct vec2){ texture->width, texture->height } : sprite->size;
	struct scene_item *item =
		place(canvas, copied ? ITEM_COPIED_TEXTURE : ITEM_FILTERED_TEXTURE, sprite->center,
		      size, sprite->rotation);

	if (!item)
		return;
	item->detail[0] = (float)texture->width;
	item->detail[1] = (float)texture->height;
	item->extra[0][0] = (float)texture_stored_side(texture->width);
	item->extra[0][1] = (float)texture_stored_side(texture->height);
	item->texture = texture->name;
	item->texture_serial = texture->serial;
	premultiply(item->color, canvas, sprite->tint);
	if (copied && texture->is_opaque && item->color[3] >= 1)
		item->blend = BLEND_REPLACE;
}

void draw_shader_numbers(const struct canvas *canvas, const float *numbers, size_t count)
{
	struct scene *scene = canvas->scene;
	struct vec2 axis = axis_of(canvas->rotation);
	double sense = canvas->is_mirrored ? -1 : 1;
	union shader_inputs inputs = { .axes = { (float)axis.x, (float)axis.y,
						 (float)(-sense * axis.y),
						 (float)(sense * axis.x) } };

	/* A layer that is still empty ends with items that have no kind or bounds yet. */
	if (!scene->in_look || scene->items[scene->count - 1].half_size[0] == 0)
		return;

	struct extent bounds = scene->items[scene->count - 1].bounds;

	memcpy(inputs.numbers, numbers, count * sizeof *numbers);
	for (size_t i = 0; i < SHADER_NUMBER_ITEMS; i++) {
		struct scene_item *item = scene_add(scene);

		if (!item)
			return;
		item->kind = ITEM_DATA;
		item->bounds = bounds;
		memcpy(item->data, inputs.items[i], sizeof item->data);
	}
}

struct group draw_group_begin(const struct canvas *canvas, size_t item_count)
{
	struct group group = { .canvas = *canvas, .alpha = 1, .first_item = canvas->scene->count };

	if (item_count > 1 && canvas->alpha > 0 && (canvas->alpha < 1 || canvas->must_merge) &&
	    scene_add(canvas->scene)) {
		group.alpha = canvas->alpha;
		group.is_open = true;
		group.canvas.alpha = 1;
		group.canvas.must_merge = false;
		canvas->scene->in_group = true;
	}
	return group;
}

void draw_group_end(const struct group *group)
{
	struct scene *scene = group->canvas.scene;

	if (!group->is_open)
		return;
	scene->items[group->first_item].kind = ITEM_GROUP;
	scene->items[group->first_item].color[3] = (float)group->alpha;
	scene->in_group = false;
	place_close(scene, group->first_item);
}

size_t draw_group_items(size_t item_count)
{
	return item_count > 1 ? item_count + 1 : item_count;
}
