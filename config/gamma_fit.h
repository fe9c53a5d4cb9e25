/* From a photometer's readings to the correction that makes light linear in a pixel's value. */
#pragma once

#include "config/gamma.h"

#define LEAST_READINGS 5

struct reading_row {
	double level; /* from 0 to 1 */
	double luminances[3];
};

struct readings {
	struct reading_row *rows; /* by rising level, from 0 to 1 */
	size_t count;
	int channels; /* 1 for grey, or 3 */
};

/* Luminance is taken to be black + gain * level ^ exponent. */
struct gamma_fit {
	double exponents[3];
	double worst_error; /* of any reading, as a share of its channel's range */
};

/* Fails for readings that no correction could straighten. */
bool gamma_fit(const struct readings *readings, struct gamma_fit *fit, struct error *error);

/* The level that gives this share of a channel's range, going through the readings themselves. */
double gamma_fit_invert(const struct readings *readings, const struct gamma_fit *fit, int channel,
			double share);
