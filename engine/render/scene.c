#include "engine/render/scene_item.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#define TOP_LEVEL 255

struct scene *scene_new(void)
{
	return g_new0(struct scene, 1);
}

void scene_free(struct scene *scene)
{
	g_free(scene);
}

float scene_level(double value)
{
	return (float)(round(TOP_LEVEL * fmin(fmax(value, 0), 1)) / TOP_LEVEL);
}

void scene_begin(struct scene *scene, struct color background)
{
	scene->background[0] = scene_level(background.r);
	scene->background[1] = scene_level(background.g);
	scene->background[2] = scene_level(background.b);
	scene->overflowed = false;
	scene->count = 0;
}

struct scene_item *scene_add(struct scene *scene)
{
	if (scene->count == SCENE_CAPACITY) {
		scene->overflowed = true;
		return NULL;
	}
	scene->items[scene->count] = (struct scene_item){ 0 };
	return &scene->items[scene->count++];
}

bool scene_equal(const struct scene *a, const struct scene *b)
{
	for (size_t i = 0; i < G_N_ELEMENTS(a->background); i++)
		if (a->background[i] != b->background[i])
			return false;
	return a->overflowed == b->overflowed && a->count == b->count &&
	       !memcmp(a->items, b->items, a->count * sizeof *a->items);
}

void scene_copy(struct scene *to, const struct scene *from)
{
	memmove(to, from, offsetof(struct scene, items) + from->count * sizeof *from->items);
}
