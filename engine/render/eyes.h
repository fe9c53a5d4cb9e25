/* The output stage: flips, stereo and dithering. Private to engine/render. */
#pragma once

#include "engine/render/painter.h"

/* Draws each eye's picture into the back buffer, by way of `picture` if the output needs that. */
void eyes_draw(struct painter *painter, struct target *picture, const struct scene *scene,
	       struct damage damage);
