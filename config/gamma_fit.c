#include "config/gamma_fit.h"

#include <math.h>

/* A photometer's noise may make the darkest readings fall by up to this share of the range. */
#define MOST_DIP 0.01

static double share_of(const struct readings *readings, int channel, size_t row)
{
	double black = readings->rows[0].luminances[channel];

	return (readings->rows[row].luminances[channel] - black) /
	       (readings->rows[readings->count - 1].luminances[channel] - black);
}

/* Of the least-squares line through the readings against level ^ exponent. */
static double squared_error(const struct readings *readings, int channel, double exponent,
			    double *worst)
{
	double n = (double)readings->count, x = 0, y = 0, xx = 0, xy = 0, sum = 0;

	for (size_t i = 0; i < readings->count; i++) {
		double power = pow(readings->rows[i].level, exponent),
		       share = share_of(readings, channel, i);

		x += power;
		y += share;
		xx += power * power;
		xy += power * share;
	}

	double gain = (n * xy - x * y) / (n * xx - x * x), black = (y - gain * x) / n;

	*worst = 0;
	for (size_t i = 0; i < readings->count; i++) {
		double miss = black + gain * pow(readings->rows[i].level, exponent) -
			      share_of(readings, channel, i);

		sum += miss * miss;
		*worst = fmax(*worst, fabs(miss));
	}
	return sum;
}

static double fit_channel(const struct readings *readings, int channel, double *worst)
{
	double low = GAMMA_LEAST_EXPONENT, high = GAMMA_MOST_EXPONENT;

	while (high - low > 1e-7) {
		double third = (high - low) / 3;

		if (squared_error(readings, channel, low + third, worst) <
		    squared_error(readings, channel, high - third, worst))
			high -= third;
		else
			low += third;
	}
	return low;
}

static bool check_channel(const struct readings *readings, int channel, struct error *error)
{
	if (readings->rows[readings->count - 1].luminances[channel] <=
	    readings->rows[0].luminances[channel])
		return FAIL(error, BLAME_USAGE,
			    "the reading at full level must be above that of black");
	for (size_t i = 1; i < readings->count; i++)
		if (share_of(readings, channel, i) < share_of(readings, channel, i - 1) - MOST_DIP)
			return FAIL(
				error, BLAME_USAGE,
				"the readings fall from %g to %g at level %.4g: is one mistyped?",
				readings->rows[i - 1].luminances[channel],
				readings->rows[i].luminances[channel], readings->rows[i].level);
	return true;
}

bool gamma_fit(const struct readings *readings, struct gamma_fit *fit, struct error *error)
{
	if (readings->count < LEAST_READINGS || readings->rows[0].level != 0 ||
	    readings->rows[readings->count - 1].level != 1)
		return FAIL(error, BLAME_USAGE,
			    "it takes at least %d readings, among them black and full level",
			    LEAST_READINGS);
	fit->worst_error = 0;
	for (int channel = 0; channel < readings->channels; channel++) {
		double worst = 0;

		if (!check_channel(readings, channel, error))
			return false;
		fit->exponents[channel] = fit_channel(readings, channel, &worst);
		fit->worst_error = fmax(fit->worst_error, worst);
	}
	return true;
}

double gamma_fit_invert(const struct readings *readings, const struct gamma_fit *fit, int channel,
			double share)
{
	double exponent = fit->exponents[channel], below = 0, below_power = 0;

	/* Against level ^ exponent the readings are nearly a line, so that is where to interpolate.
	 */
	for (size_t i = 1; share > 0 && i < readings->count; i++) {
		double above = fmax(below, share_of(readings, channel, i));
		double power = pow(readings->rows[i].level, exponent);

		if (above >= share)
			return pow(below_power + (power - below_power) * (share - below) /
							 (above - below),
				   1 / exponent);
		below = above;
		below_power = power;
	}
	return share > 0 ? 1 : 0;
}
