/* What gratings, Gabors, checkerboards and dartboards share: how far their pixels swing. */
#pragma once

#include "engine/element.h"

struct swing {
	double mean, amplitude;
	double contrast; /* NaN unless it is set */
	double flicker_hz;
	struct color color;
};

/* For a type whose struct has a member `swing`. */
#define SWING_PROPERTIES(type, mean_range)                                                           \
	PROPERTY("meanIntensity", NUMBER, type, swing.mean, .initial = "0.5",                        \
		 .range = (mean_range), .adjustable = true, .help = "Mean pixel value"),             \
		PROPERTY("amplitude", NUMBER, type, swing.amplitude, .initial = "0.5",               \
			 .range = RANGE_NOT_NEGATIVE, .adjustable = true,                            \
			 .help = "From mean to peak"),                                               \
		PROPERTY(                                                                            \
			"contrast", NUMBER, type, swing.contrast, .range = RANGE_NOT_NEGATIVE,       \
			.adjustable = true,                                                          \
			.help = "Michelson contrast; if set, the amplitude is this times the mean"), \
		PROPERTY("color", COLOR, type, swing.color, .initial = "{ 1, 1, 1 }",                \
			 .opaque = true, .adjustable = true, .help = "Multiplies the result"),       \
		PROPERTY("flickerFrequency", NUMBER, type, swing.flicker_hz, .initial = "0",         \
			 .range = RANGE_NOT_NEGATIVE, .adjustable = true,                            \
			 .help = "Hz of polarity reversal, with two reversals in a cycle")

extern const struct record_property swing_records[];

void swing_load(struct swing *swing, struct setup *setup);

/* Warns of a rate that cannot be shown. It moves in `fps` steps a second, or INFINITY. */
void swing_check_rate(struct setup *setup, const char *name, double hz, double fps);

/*
 * Warns if something that changes `per_cycle` times in each cycle of `hz` cannot do so evenly.
 * `what` is that which then lasts a varying number of refreshes.
 */
void swing_check_evenness(struct setup *setup, const char *name, double hz, int per_cycle,
			  const char *what);

/* The amplitude of the brightest channel, or 0 if one of `names` or the colour varies. */
double swing_fixed_amplitude(const struct setup *setup, double amplitude, struct color color,
			     const char *const *names);

/* `drift_count` is how many of the type's rates of drift are not 0. */
void swing_check(const struct swing *swing, int drift_count, struct setup *setup);

struct modulation swing_at(const struct swing *swing, double t);

/* floor, where a product that is whole but for its rounding counts as whole. */
double whole_steps(double count);
