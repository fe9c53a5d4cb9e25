/* A correction from a pixel's value to what is sent to the monitor. Plain data. */
#pragma once

#include "engine/base/error.h"
#include "engine/base/value.h"

#define GAMMA_MOST_ROWS 1025
#define GAMMA_LEAST_EXPONENT 0.1
#define GAMMA_MOST_EXPONENT 10

struct gamma_row {
	float input, outputs[3];
};

/* Zeroed, it changes nothing. */
struct gamma {
	double exponents[3]; /* the monitor's own, which the correction undoes; or 0 */
	size_t row_count;    /* of a table, whose inputs rise from 0 to 1 */
	struct gamma_row rows[GAMMA_MOST_ROWS];
};

bool gamma_is_set(const struct gamma *gamma);

/* From 0 to 1, as `input` is. A table is interpolated. */
double gamma_apply(const struct gamma *gamma, int channel, double input);

/* Corrects 8-bit pixels of `stride` bytes each, of which the first three are R, G and B. */
void gamma_apply_to_pixels(const struct gamma *gamma, uint8_t *pixels, size_t count, size_t stride);

/* Each of these takes one number for all three channels, or one for each. */
bool gamma_set_exponents(struct gamma *gamma, const double *numbers, size_t count,
			 struct error *error);
bool gamma_add_row(struct gamma *gamma, double input, const double *numbers, size_t count,
		   struct error *error);

/* After the last row. */
bool gamma_check(const struct gamma *gamma, struct error *error);

/* Nil, three exponents, or rows of input and outputs. */
struct value gamma_describe(const struct gamma *gamma, struct arena *arena);
