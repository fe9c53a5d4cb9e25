/*
 * A script may write a property in short: a colour by its name, a square by one number, a point as
 * pa { x, y }. A staircase or an adjuster that changes one number of it needs it in full.
 */
#pragma once

#include "engine/design/property.h"
#include "engine/design/units.h"

/*
 * The list of numbers that `value` is short for, or else `value` itself. `value` is the property's,
 * or one item of it. `adds` is the element's addDisplay, on which the mean of contrastMult depends.
 */
struct value spell_out(const struct property *property, struct value value, bool adds,
		       struct arena *arena);

/* Changes every point that `pa` made from px into `unit`: UNIT_PX, or UNIT_AREA as it was written.
 */
void spell_out_area_points(struct value *value, const struct screen *screen, enum unit unit);
