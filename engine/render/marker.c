#include "engine/render/marker.h"

#include "engine/render/look.h"

/* `corner` is before the flips, which move the halves of the screen with their contents. */
static unsigned eyes_away_from(int corner, enum stereo stereo)
{
	bool is_right = corner & 1, is_bottom = corner & 2;

	if (stereo == STEREO_SIDE_BY_SIDE || stereo == STEREO_CROSSED)
		return is_right == (stereo == STEREO_CROSSED) ? 2 : 1;
	if (stereo == STEREO_TOP_BOTTOM || stereo == STEREO_BOTTOM_TOP)
		return is_bottom == (stereo == STEREO_BOTTOM_TOP) ? 2 : 1;
	return 0;
}

void draw_marker(struct scene *scene, const struct output_options *output, int screen_width_px,
		 int screen_height_px, const struct marker *marker)
{
	int corner = marker->corner ^ (output->flip_horz ? 1 : 0) ^ (output->flip_vert ? 2 : 0);
	bool is_squeezed =
		output->stereo == STEREO_TOP_BOTTOM || output->stereo == STEREO_BOTTOM_TOP;
	struct vec2 eye = { eye_width(output->stereo, screen_width_px), screen_height_px };
	struct shape shape = { .size = { marker->size_px, marker->size_px * (is_squeezed ? 2 : 1) },
			       .fill = { marker->is_lit, marker->is_lit, marker->is_lit, 1 } };
	struct look look = PLAIN_LOOK;

	shape.center = corner_center(corner, shape.size, eye);
	look.hidden_eyes = eyes_away_from(corner, output->stereo);

	struct layer layer = layer_begin(scene, &look);

	draw_rectangle(&layer.canvas, &shape);
	layer_end(&layer);
}
