#include "engine/render/scene_item.h"

#include <glib.h>
#include <math.h>
#include <string.h>

struct scene *scene_new(void)
{
	return g_new0(struct scene, 1);
}

void scene_free(struct scene *scene)
{
	g_free(scene);
}

void scene_set_output(struct scene *scene, const struct output_options *output)
{
	scene->output = *output;
}

double scene_top_level(const struct scene *scene)
{
	return scene->output.bits == 10 ? 1023 : 255;
}

float scene_level(const struct scene *scene, double value)
{
	double top = scene_top_level(scene);

	if (scene->output.dithers || scene->keeps_fractions)
		return (float)value;
	return (float)(round(top * CLAMP(value, 0, 1)) / top);
}

void scene_begin(struct scene *scene, struct color background)
{
	scene->overflowed = scene->adds = scene->in_look = scene->in_group =
		scene->keeps_fractions = false;
	scene->count = scene->covered_count = 0;
	scene->background[0] = scene_level(scene, background.r);
	scene->background[1] = scene_level(scene, background.g);
	scene->background[2] = scene_level(scene, background.b);
}

struct scene_item *scene_add(struct scene *scene)
{
	if (scene->count == SCENE_CAPACITY) {
		scene->overflowed = true;
		return NULL;
	}
	return memset(&scene->items[scene->count++], 0, sizeof(struct scene_item));
}

bool scene_same_ground(const struct scene *a, const struct scene *b)
{
	for (size_t i = 0; i < G_N_ELEMENTS(a->background); i++)
		if (a->background[i] != b->background[i])
			return false;
	return a->output.flip_horz == b->output.flip_horz &&
	       a->output.flip_vert == b->output.flip_vert &&
	       a->output.dithers == b->output.dithers && a->output.stereo == b->output.stereo &&
	       a->adds == b->adds;
}

bool scene_equal(const struct scene *a, const struct scene *b)
{
	return scene_same_ground(a, b) && a->overflowed == b->overflowed && a->count == b->count &&
	       same_bytes(a->items, b->items, a->count * sizeof *a->items);
}

void scene_copy(struct scene *to, const struct scene *from)
{
	memmove(to, from, offsetof(struct scene, items) + from->count * sizeof *from->items);
}

struct color canvas_ground(const struct canvas *canvas)
{
	const float *background = canvas->scene->background;

	if (canvas->back_color.a > 0)
		return canvas->back_color;
	if (canvas->adds)
		return (struct color){ .a = 1 };
	return (struct color){ background[0], background[1], background[2], 1 };
}
