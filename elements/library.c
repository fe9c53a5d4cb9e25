#include "elements/library.h"

static const struct element_type *const types[] = {
	&back_color_type,      &bml_walker_type, &checkerboard_type,  &checkerboard_retinotopy_type,
	&circle_type,	       &cross_type,	 &dartboard_type,     &dartboard_retinotopy_type,
	&dot_path_type,	       &dots_type,	 &fixation_grid_type, &gabor_type,
	&gaussian_type,	       &grating_type,	 &key_press_type,     &line_type,
	&linear_dot_mask_type, &mask_type,	 &noise_type,	      &photodiode_patch_type,
	&picture_type,	       &polygon_type,	 &random_dots_type,   &rectangle_type,
	&screen_recorder_type, &sequence_type,	 &text_type,	      NULL,
};

const struct element_library element_library = {
	.types = types,
	.templates = elements_templates_lua,
};
