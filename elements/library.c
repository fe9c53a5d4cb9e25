#include "elements/library.h"

static const struct element_type *const types[] = {
	&back_color_type,
	&circle_type,
	&cross_type,
	&key_press_type,
	&picture_type,
	&rectangle_type,
	&photodiode_patch_type,
	&screen_recorder_type,
	&sequence_type,
	&text_type,
	&gaussian_type,
	&mask_type,
	&grating_type,
	&gabor_type,
	&checkerboard_type,
	&checkerboard_retinotopy_type,
	&dartboard_type,
	&dartboard_retinotopy_type,
	&noise_type,
	NULL,
};

const struct element_library element_library = {
	.types = types,
	.templates = elements_templates_lua,
};
