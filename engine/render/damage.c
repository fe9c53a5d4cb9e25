#include "engine/render/damage.h"

#include "engine/render/place.h"

static bool same_item(const struct scene_item *a, const struct scene_item *b)
{
	return same_bytes(a, b, sizeof *a);
}

static bool changed_in_place(const struct scene_item *a, const struct scene_item *b)
{
	return a->kind == b->kind && a->span == b->span &&
	       (a->kind == ITEM_DATA || (a->blend == BLEND_REPLACE && b->blend == BLEND_REPLACE &&
					 same_bytes(a, b, offsetof(struct scene_item, detail))));
}

/* Outside these bounds, the same items draw in the same order. */
static struct extent compare(const struct scene *a, const struct scene *b, bool *is_in_place)
{
	struct extent bounds = extent_of(NULL, 0);
	size_t first = 0, a_end = a->count, b_end = b->count;

	*is_in_place = a_end == b_end;
	if (*is_in_place) {
		for (size_t i = 0; i < a_end; i++) {
			if (same_item(&a->items[i], &b->items[i]))
				continue;
			bounds = extent_join(bounds,
					     extent_join(a->items[i].bounds, b->items[i].bounds));
			*is_in_place &= changed_in_place(&a->items[i], &b->items[i]);
		}
		return bounds;
	}
	while (first < MIN(a_end, b_end) && same_item(&a->items[first], &b->items[first]))
		first++;
	while (first < MIN(a_end, b_end) && same_item(&a->items[a_end - 1], &b->items[b_end - 1])) {
		a_end--;
		b_end--;
	}
	return extent_join(extent_of(a->items + first, a_end - first),
			   extent_of(b->items + first, b_end - first));
}

struct damage damage_take(struct damage_log *log, const struct scene *scene, int buffer,
			  int width_px, int height_px)
{
	const struct damage whole = { .area = { 0, 0, width_px, height_px } };
	bool is_comparable = log->has_newest && scene_same_ground(log->newest, scene);
	struct damage change = whole;

	if (is_comparable)
		change.area = area_of(compare(log->newest, scene, &change.is_in_place), width_px,
				      height_px, AREA_MAYBE);
	for (int i = 0; i < DAMAGE_MOST_BUFFERS; i++) {
		struct damage *damage = &log->buffers[i];

		damage->area = area_meet(area_join(damage->area, change.area), whole.area);
		damage->is_in_place &= change.is_in_place;
	}
	scene_copy(log->newest, scene);
	log->has_newest = true;
	if (buffer < 0 || buffer >= DAMAGE_MOST_BUFFERS)
		return whole;
	change = log->buffers[buffer];
	log->buffers[buffer] = (struct damage){ .is_in_place = true };
	return change;
}
