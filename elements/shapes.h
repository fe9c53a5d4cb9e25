/* What rectangle and circle share: all but their outline. */
#pragma once

#include "engine/element.h"

struct shapes {
	struct list positions, sizes;	   /* of struct vec2, in px */
	struct list border_widths;	   /* of double, in px */
	struct list colors, border_colors; /* of struct color */
};

extern const struct property shapes_properties[];

void shapes_check(const void *self, struct setup *setup);
void shapes_draw(const struct shapes *shapes, const struct canvas *canvas,
		 void (*draw)(const struct canvas *canvas, const struct shape *shape));
