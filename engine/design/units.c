#include "engine/design/units.h"

#include <math.h>

static double px_per_cm(const struct screen *screen)
{
	return screen->height_px / screen->height_cm;
}

double units_to_px(const struct screen *screen, double distance, enum unit unit, enum axis axis)
{
	double eye_px = screen->distance_cm * px_per_cm(screen);

	switch (unit) {
	case UNIT_DEG_LINEAR:
		return eye_px * distance * M_PI / 180;
	case UNIT_CM:
		return distance * px_per_cm(screen);
	case UNIT_MM:
		return distance * px_per_cm(screen) / 10;
	case UNIT_WW:
		return distance * screen->width_px;
	case UNIT_WH:
		return distance * screen->height_px;
	case UNIT_WWH:
		return distance * (axis == AXIS_X ? screen->width_px : screen->height_px);
	case UNIT_AREA:
		return units_to_px(screen,
				   axis == AXIS_X ? distance - screen->area_width / 2
						  : screen->area_height / 2 - distance,
				   UNIT_DEG_LINEAR, axis);
	case UNIT_PX:
	case UNIT_PX_OF_AREA:
		return distance;
	default:
		/* The extent that subtends this angle when centred on the line of sight. */
		if (fabs(distance) >= 180)
			return copysign(INFINITY, distance);
		return 2 * eye_px * tan(distance * M_PI / 360);
	}
}

double units_px_to_deg(const struct screen *screen, double distance_px)
{
	return 360 / M_PI * atan(distance_px / (2 * screen->distance_cm * px_per_cm(screen)));
}

double units_from_px(const struct screen *screen, double distance_px, enum unit unit,
		     enum axis axis)
{
	double zero_px = units_to_px(screen, 0, unit, axis);

	if (unit == UNIT_NONE || unit == UNIT_DEG)
		return units_px_to_deg(screen, distance_px);
	return (distance_px - zero_px) / (units_to_px(screen, 1, unit, axis) - zero_px);
}
