/* The wave that gratings and Gabors share. Their structs start with one. */
#pragma once

#include "elements/swing.h"

struct carrier {
	struct swing swing;
	struct vec2 size; /* px */
	double frequency; /* cycles/px */
	double orientation, phase, drift_hz;
};

#define CARRIER_PROPERTIES                                                                         \
	PROPERTY("size", SIZE, struct carrier, size, .quantity = QUANTITY_DISTANCE,                \
		 .initial = "5", .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,    \
		 .help = "Width and height of its rectangle, which is opaque"),                    \
		PROPERTY("frequency", NUMBER, struct carrier, frequency,                           \
			 .quantity = QUANTITY_FREQUENCY, .initial = "2",                           \
			 .range = RANGE_NOT_NEGATIVE, .adjustable = true,                          \
			 .help = "Cycles per deg; px(1 / 32) is a period of 32 px"),               \
		PROPERTY("orientation", NUMBER, struct carrier, orientation, .initial = "0",       \
			 .adjustable = true,                                                       \
			 .help = "Degrees clockwise from vertical bars, within the rectangle"),    \
		PROPERTY("phase", NUMBER, struct carrier, phase, .initial = "0",                   \
			 .adjustable = true,                                                       \
			 .help = "Cycles of a sine at the centre: 0.25 puts a peak there"),        \
		PROPERTY("temporalFrequency", NUMBER, struct carrier, drift_hz, .initial = "0",    \
			 .adjustable = true,                                                       \
			 .help = "Hz of drift; positive is rightward at orientation 0"),           \
		SWING_PROPERTIES(struct carrier, RANGE_ANY)

bool carrier_load(void *self, struct setup *setup, struct error *error);
void carrier_check(const void *self, struct setup *setup);

struct wave carrier_at(const struct carrier *carrier, double t);
