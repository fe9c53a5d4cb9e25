/* The frequencies of a periodic field of noise, for scaling any spectrum to an SD of 1. */
#pragma once

#include "engine/element.h"

struct noise_field;

/* The smallest that has this many cells across and down. NULL if that is too many. */
const struct noise_field *noise_field_share(struct setup *setup, struct vec2 cell_count,
					    struct error *error);

/* Sets the size and the gain, which is 0 if the field has none of its frequencies. Frame thread. */
void noise_field_scale(const struct noise_field *field, struct spectrum *spectrum);
