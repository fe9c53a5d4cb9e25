/* Rectangles of whole pixels. Private to engine/render. */
#pragma once

#include <glib.h>
#include <math.h>

#include "engine/render/scene_item.h"

/* From the top left of one eye's picture, without the right and bottom edges. */
struct area {
	int left, top, right, bottom;
};

static inline bool area_is_empty(struct area area)
{
	return area.left >= area.right || area.top >= area.bottom;
}

static inline struct area area_meet(struct area a, struct area b)
{
	return (struct area){ MAX(a.left, b.left), MAX(a.top, b.top), MIN(a.right, b.right),
			      MIN(a.bottom, b.bottom) };
}

static inline struct area area_join(struct area a, struct area b)
{
	if (area_is_empty(a) || area_is_empty(b))
		return area_is_empty(a) ? b : a;
	return (struct area){ MIN(a.left, b.left), MIN(a.top, b.top), MAX(a.right, b.right),
			      MAX(a.bottom, b.bottom) };
}

static inline bool area_holds(struct area outer, struct area inner)
{
	return outer.left <= inner.left && outer.top <= inner.top && outer.right >= inner.right &&
	       outer.bottom >= inner.bottom;
}

static inline struct area area_grow(struct area area, int by)
{
	return (struct area){ area.left - by, area.top - by, area.right + by, area.bottom + by };
}

/* The GPU's floats may differ from ours by this much. */
#define AREA_MAYBE 0.0005
#define AREA_SURELY (-AREA_MAYBE)

/* Edges round as in item_vertex.glsl. `doubt` says which way those in doubt go. */
static inline struct area area_of(struct extent bounds, int width_px, int height_px, double doubt)
{
	double x = width_px / 2.0 + 0.501, y = height_px / 2.0 + 0.501;

	if (!(bounds.left <= bounds.right && bounds.top <= bounds.bottom))
		return (struct area){ 0 };
	return (struct area){ (int)floor(bounds.left + x - doubt),
			      (int)floor(bounds.top + y - doubt),
			      (int)floor(bounds.right + x + doubt),
			      (int)floor(bounds.bottom + y + doubt) };
}
