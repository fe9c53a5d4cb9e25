#include "elements/swing.h"

#include <math.h>

/* A phase is worth a warning if one refresh is over 5% of it, and over one in ten is odd. */
#define BRIEF_REFRESHES 20
#define UNEVEN_REFRESHES 0.1

const struct record_property swing_records[] = {
	{ "maxAmplitude", "The most that meanIntensity allows without clipping" },
	{ "maxContrast", "The same, as a contrast" },
	{ 0 },
};

void swing_load(struct swing *swing, struct setup *setup)
{
	double most = fmin(swing->mean, 1 - swing->mean);

	if (!setup_has(setup, "contrast"))
		swing->contrast = NAN;
	if (most >= 0)
		setup_record(setup, "maxAmplitude", value_number(most));
	if (most >= 0 && swing->mean > 0)
		setup_record(setup, "maxContrast", value_number(most / swing->mean));
}

static double amplitude_of(const struct swing *swing)
{
	return isnan(swing->contrast) ? swing->amplitude : swing->contrast * swing->mean;
}

/* Its default then says nothing of what is shown. */
static bool only_varies(const struct setup *setup, const char *name)
{
	return setup_varies(setup, name) && !setup_has(setup, name);
}

static void check_clipping(const struct swing *swing, struct setup *setup)
{
	bool adds = value_equal(value_get(setup->given, "addDisplay"), value_bool(true));
	double most = adds ? 1 : fmin(swing->mean, 1 - swing->mean);

	if (only_varies(setup, "meanIntensity") ||
	    (isnan(swing->contrast) &&
	     (only_varies(setup, "amplitude") || only_varies(setup, "contrast"))))
		return;
	if (amplitude_of(swing) > most + 1e-9)
		setup_warn(
			setup,
			"its pixel values pass 0 or 1 and are clipped, which changes its mean and "
			"contrast; see meanIntensity, and amplitude or contrast");
}

void swing_check_rate(struct setup *setup, const char *name, double hz, double fps)
{
	double refresh_hz = 1e9 / setup->screen->period_ns;

	if (fabs(hz) > 0.501 * fmin(fps, refresh_hz))
		setup_warn(setup, "%s is over half %s, and will alias", name,
			   fps < refresh_hz ? "of fps" : "the refresh rate");
}

void swing_check_evenness(struct setup *setup, const char *name, double hz, int per_cycle,
			  const char *what)
{
	double fastest_hz = 1e9 / setup->screen->period_ns / per_cycle, refreshes = fastest_hz / hz;

	if (refreshes > 1 && refreshes < BRIEF_REFRESHES && !setup_varies(setup, name) &&
	    fabs(refreshes - round(refreshes)) > UNEVEN_REFRESHES)
		setup_warn(
			setup,
			"with %s = %g, %s lasts now %.0f and now %.0f refreshes on this screen; the "
			"nearest rates that fit are %.4g and %.4g Hz",
			name, hz, what, floor(refreshes), ceil(refreshes),
			fastest_hz / ceil(refreshes), fastest_hz / floor(refreshes));
}

double swing_fixed_amplitude(const struct setup *setup, double amplitude, struct color color,
			     const char *const *names)
{
	for (; *names; names++)
		if (setup_varies(setup, *names))
			return 0;
	return setup_varies(setup, "color") ? 0 : amplitude * fmax(color.r, fmax(color.g, color.b));
}

void swing_check(const struct swing *swing, int drift_count, struct setup *setup)
{
	bool has_contrast = setup_has_or_varies(setup, "contrast");

	if (has_contrast && swing->mean <= 0 && !setup_varies(setup, "meanIntensity"))
		setup_error(setup, "contrast needs a meanIntensity above 0; set amplitude instead");
	if (has_contrast && setup_has_or_varies(setup, "amplitude"))
		setup_warn(setup, "contrast is set, and takes the place of amplitude");
	check_clipping(swing, setup);
	if (drift_count + (swing->flicker_hz > 0) > 1)
		setup_error(setup, "it can flicker or drift in one way, but not in several; leave "
				   "all but one of its temporal frequencies at 0");
	swing_check_rate(setup, "flickerFrequency", swing->flicker_hz, INFINITY);
	swing_check_evenness(setup, "flickerFrequency", swing->flicker_hz, 2, "each polarity");
	setup->amplitude =
		swing_fixed_amplitude(setup, amplitude_of(swing), swing->color,
				      KEYWORDS("amplitude", "contrast", "meanIntensity"));
}

double whole_steps(double count)
{
	return floor(count + 1e-9);
}

struct modulation swing_at(const struct swing *swing, double t)
{
	double amplitude = amplitude_of(swing);
	bool is_reversed = fmod(whole_steps(2 * swing->flicker_hz * t), 2) != 0;

	return (struct modulation){ swing->mean, is_reversed ? -amplitude : amplitude,
				    swing->color };
}
