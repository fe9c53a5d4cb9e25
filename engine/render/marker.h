/* A square in a corner of the glass, wherever flips and stereo send the rest of the picture. */
#pragma once

#include "engine/render/output.h"
#include "engine/render/scene.h"

struct marker {
	int corner; /* as for corner_center */
	double size_px;
	bool is_lit;
};

/* In an anaglyph it has the two eyes' colours only. */
void draw_marker(struct scene *scene, const struct output_options *output, int screen_width_px,
		 int screen_height_px, const struct marker *marker);
