/* The built-in element types. They are constant, so any thread may read them. */
#pragma once

#include "engine/element.h"

extern const struct element_library element_library;

extern const char elements_templates_lua[];

extern const struct element_type back_color_type, bml_walker_type, circle_type, cross_type,
	dot_path_type, dots_type, fixation_grid_type, key_press_type, line_type,
	linear_dot_mask_type, photodiode_patch_type, picture_type, polygon_type, random_dots_type,
	rectangle_type, screen_recorder_type, sequence_type, text_type;
extern const struct element_type gaussian_type, mask_type, grating_type, gabor_type,
	checkerboard_type, checkerboard_retinotopy_type, dartboard_type, dartboard_retinotopy_type,
	noise_type;
