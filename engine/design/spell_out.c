#include "engine/design/spell_out.h"

#include <math.h>

#include "engine/base/color.h"
#include "engine/base/value_text.h"

/* The way to px and back leaves an error in the last digits. */
#define KEPT_DECIMALS 1e10

static struct value list_of(const double *numbers, size_t count, uint16_t unit, struct arena *arena)
{
	struct value *items = ARENA_NEW(arena, struct value, count);
	struct value list = value_list(items, count);

	for (size_t i = 0; i < count; i++)
		items[i] = value_number(numbers[i]);
	list.unit = unit;
	return list;
}

struct value spell_out(const struct property *property, struct value value, bool adds,
		       struct arena *arena)
{
	bool is_color =
		property->kind == PROPERTY_COLOR || strcmp(property->name, "backColor") == 0;
	struct color color;
	struct error error;

	if (is_color && value.kind == VALUE_STRING && color_parse(value.string, &color, &error))
		return list_of((double[]){ color.r, color.g, color.b, color.a },
			       color.a < 1 ? 4 : 3, UNIT_NONE, arena);
	if (!value_is_number(value))
		return value;

	double number = value_to_double(value);

	if (is_color)
		return list_of((double[]){ number, number, number }, 3, UNIT_NONE, arena);
	if (strcmp(property->name, "contrastMult") == 0)
		return list_of((double[]){ number, adds ? 0 : 0.5 }, 2, UNIT_NONE, arena);
	if (property->kind == PROPERTY_SIZE || property->kind == PROPERTY_EXTENT)
		return list_of((double[]){ number, number }, 2, value.unit, arena);
	return value;
}

void spell_out_area_points(struct value *value, const struct screen *screen, enum unit unit)
{
	bool is_of_area = value->unit == UNIT_PX_OF_AREA;

	for (size_t i = 0; value->kind == VALUE_LIST && i < value->count; i++) {
		struct value *item = (struct value *)&value->items[i];

		*item = value_item(*value, i);
		if (unit == UNIT_AREA && item->unit == UNIT_PX_OF_AREA && value_is_number(*item)) {
			double number = units_from_px(screen, value_to_double(*item), UNIT_AREA,
						      i ? AXIS_Y : AXIS_X);

			*item = value_number(round(number * KEPT_DECIMALS) / KEPT_DECIMALS + 0.0);
			item->unit = UNIT_AREA;
		}
		spell_out_area_points(item, screen, unit);
	}
	if (is_of_area)
		value->unit = (uint16_t)unit;
}
