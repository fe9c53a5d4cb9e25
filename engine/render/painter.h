/* Draws one eye's picture of a scene into a view. Private to engine/render. */
#pragma once

#include "engine/render/damage.h"
#include "engine/render/fields.h"
#include "engine/render/filtering.h"

struct painter {
	struct gpu gpu;
	struct filtering filtering;
	struct fields fields;
	struct target group, coverage;
};

/* The scene's items must have been sent. Eye 0 is the left. */
void painter_paint(struct painter *painter, const struct scene *scene, const struct view *view,
		   int eye, struct damage damage);

/* A format with finer steps than this output shows, and room beyond 0 and 1. */
GLenum deep_format_for(const struct gpu *gpu, const struct output_options *output);
