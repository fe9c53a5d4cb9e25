/* For dots and lines with one colour for all, which merge into one figure, or one for each. */
#pragma once

#include "engine/element.h"

struct marks {
	struct list colors; /* of struct color */
	struct group group;
	struct brush brush;
};

/* They take draw_group_items(count) items of the scene. */
void marks_begin(struct marks *marks, const struct canvas *canvas, struct list colors,
		 size_t count);
const struct brush *marks_brush(struct marks *marks, size_t index);
void marks_end(const struct marks *marks);
