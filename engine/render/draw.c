#include "engine/render/draw.h"

#include <math.h>

#include "engine/render/scene_item.h"
#include "engine/render/texture.h"

/* Beyond any screen, and small enough that a float still tells fractions of a pixel apart. */
#define FAR_PX 1e6

static float to_px(double length)
{
	return (float)fmin(fmax(length, -FAR_PX), FAR_PX);
}

/* Exact at quarter turns, where sin and cos are not. */
static struct vec2 axis_of(double degrees)
{
	static const struct vec2 quarters[] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
	double turned = fmod(degrees, 360);

	if (fmod(turned, 90) == 0)
		return quarters[((int)turned / 90 + 4) % 4];
	return (struct vec2){ cos(turned * M_PI / 180), sin(turned * M_PI / 180) };
}

/* NULL if there is nothing to see, or no room. */
static struct scene_item *place(const struct canvas *canvas, enum item_kind kind,
				struct vec2 center, struct vec2 size, double rotation)
{
	if (!(canvas->alpha > 0 && size.x > 0 && size.y > 0))
		return NULL;

	struct scene_item *item = scene_add(canvas->scene);
	struct vec2 turn = axis_of(canvas->rotation), axis = axis_of(canvas->rotation + rotation);

	if (!item)
		return NULL;
	item->kind = kind;
	item->center[0] = to_px(canvas->position.x + center.x * turn.x - center.y * turn.y);
	item->center[1] = to_px(canvas->position.y + center.x * turn.y + center.y * turn.x);
	item->axis[0] = (float)axis.x;
	item->axis[1] = (float)axis.y;
	item->half_size[0] = to_px(size.x / 2);
	item->half_size[1] = to_px(size.y / 2);
	return item;
}

static void premultiply(float out[4], struct color color, double alpha)
{
	out[3] = (float)(color.a * alpha);
	out[0] = scene_level(color.r) * out[3];
	out[1] = scene_level(color.g) * out[3];
	out[2] = scene_level(color.b) * out[3];
}

static void draw_shape(const struct canvas *canvas, enum item_kind kind, const struct shape *shape)
{
	struct scene_item *item = place(canvas, kind, shape->center, shape->size, 0);

	if (!item)
		return;
	item->detail[0] = to_px(shape->border_px);
	premultiply(item->color, shape->fill, canvas->alpha);
	premultiply(item->border_color, shape->border, canvas->alpha);
	for (int i = 0; i < 4; i++)
		item->border_color[i] += item->color[i] * (float)(1 - shape->border.a);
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
	premultiply(item->color, color, canvas->alpha);
}

void draw_backdrop(const struct canvas *canvas, struct color color)
{
	struct canvas screen = { .scene = canvas->scene, .alpha = canvas->alpha };

	if (color.a * canvas->alpha >= 1)
		scene_begin(canvas->scene, color);
	else
		draw_rectangle(&screen,
			       &(struct shape){ .size = { FAR_PX, FAR_PX }, .fill = color });
}

void draw_sprite(const struct canvas *canvas, const struct sprite *sprite)
{
	const struct texture *texture = sprite->texture;
	bool copied = fabs(sprite->size.x - texture->width) < TEXTURE_SIZE_TOLERANCE_PX &&
		      fabs(sprite->size.y - texture->height) < TEXTURE_SIZE_TOLERANCE_PX &&
		      fmod(canvas->rotation + sprite->rotation, 90) == 0;
	struct vec2 size = copied ? (struct vec2){ texture->width, texture->height } : sprite->size;
	struct scene_item *item =
		place(canvas, copied ? ITEM_COPIED_TEXTURE : ITEM_FILTERED_TEXTURE, sprite->center,
		      size, sprite->rotation);

	if (!item)
		return;
	item->detail[0] = (float)texture->width;
	item->detail[1] = (float)texture->height;
	item->texture = texture->name;
	item->texture_serial = texture->serial;
	premultiply(item->color, sprite->tint, canvas->alpha);
}

/*
 * A faded group is alpha * (items over ground) + (1 - alpha) * ground. So the ground is saved, the
 * items are drawn at full strength, and the ground is blended back: no second target is needed.
 */
struct group draw_group_begin(const struct canvas *canvas, size_t item_count)
{
	struct group group = { .canvas = *canvas, .alpha = 1 };

	if (item_count > 1 && canvas->alpha > 0 && canvas->alpha < 1 && scene_add(canvas->scene)) {
		group.alpha = canvas->alpha;
		group.canvas.alpha = 1;
		group.first_item = canvas->scene->count;
	}
	return group;
}

/* Makes `cover` an upright rectangle round `items`, with room for their soft or moved edges. */
static void enclose(struct scene_item *cover, const struct scene_item *items, size_t count)
{
	for (int axis = 0; axis < 2; axis++) {
		float low = INFINITY, high = -INFINITY;

		for (const struct scene_item *item = items; item < items + count; item++) {
			float reach = fabsf(item->axis[0]) * item->half_size[axis] +
				      fabsf(item->axis[1]) * item->half_size[1 - axis] + 1;

			low = fminf(low, item->center[axis] - reach);
			high = fmaxf(high, item->center[axis] + reach);
		}
		cover->center[axis] = (low + high) / 2;
		cover->half_size[axis] = (high - low) / 2;
	}
	cover->axis[0] = 1;
}

void draw_group_end(const struct group *group)
{
	struct scene *scene = group->canvas.scene;

	if (group->alpha >= 1)
		return;
	if (scene->count == group->first_item) {
		scene->count--;
		return;
	}

	struct scene_item *save = &scene->items[group->first_item - 1], *restore;

	save->kind = ITEM_SAVE;
	enclose(save, save + 1, scene->count - group->first_item);
	if (!(restore = scene_add(scene)))
		return;
	*restore = *save;
	restore->kind = ITEM_RESTORE;
	restore->color[3] = (float)(1 - group->alpha);
}

size_t draw_group_items(size_t item_count)
{
	return item_count > 1 ? item_count + 2 : item_count;
}
