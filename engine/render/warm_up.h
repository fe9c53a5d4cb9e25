/*
 * Drivers finish a shader at its first use, and again for each kind of target, blend and texture.
 * So a sample of everything that a bundle may draw is drawn once. Private to engine/render.
 */
#pragma once

#include "engine/render/painter.h"

/* `scene` has the run's output options, and is overwritten. Failures go to the painter's gpu. */
void warm_up(struct painter *painter, struct target *picture, struct scene *scene,
	     const struct needs *needs);
