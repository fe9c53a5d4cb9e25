/* Units of distance and time, as they come out on one screen. Nothing here allocates. */
#pragma once

#include "engine/base/value.h"
#include "engine/render/output.h"

struct screen {
	int width_px, height_px;
	double height_cm, distance_cm;
	double period_ns;
	double area_width, area_height; /* of the presentation area, in linear degrees */
	struct output_options output;
};

enum axis {
	AXIS_X,
	AXIS_Y
};

/* UNIT_NONE is deg. The axis matters only to wwh and pa. Not finite for 180 deg or more. */
double units_to_px(const struct screen *screen, double distance, enum unit unit, enum axis axis);

double units_from_px(const struct screen *screen, double distance_px, enum unit unit,
		     enum axis axis);

double units_px_to_deg(const struct screen *screen, double distance_px);
