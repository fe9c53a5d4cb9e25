/* The core options of a visual element, from its properties to what the renderer takes. */
#pragma once

#include "engine/design/property.h"
#include "engine/render/look.h"
#include "engine/render/needs.h"

struct look_settings {
	struct list eyes, contrast; /* of double */
	bool flip_horz, flip_vert, adds, filters_grey;
	struct color mask;
	double intensity, filter_resolution, channel_bits;
	struct value convolution, shader, filter_gamma, back_color;
	struct list filter_order; /* of const char * */

	/* Worked out from those. */
	const struct filters *filters;
	bool contrast_is_first;
	enum edition edition;
	struct color ground;
};

struct reading;
struct setup;
struct trial;
struct element;

/* Checks the options together and makes the element's filters. False if anything was wrong. */
bool look_read(const struct reading *reading, struct trial *trial, struct element *element);

/* For the frame thread, after `vary`, whose values may still be refused here. */
bool look_of(const struct element *element, double t, struct look *look, struct error *error);

/* Notes what it will ask of the renderer, once its type has checked it with `setup`. */
void look_add_needs(const struct element *element, const struct setup *setup, struct needs *bundle,
		    struct trial_needs *trial);
