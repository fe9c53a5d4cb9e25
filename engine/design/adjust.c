#include "engine/design/adjust.h"

#include <math.h>

#include "engine/design/trial.h"

/* Ten steps of 0.1 must come to 1, and not cross a limit there. */
#define KEPT_DECIMALS 1e10
#define LARGEST_TIDIED 1e5

static bool has_unit(const struct adjuster *adjuster, enum unit unit)
{
	for (size_t i = 0; adjuster && i < adjuster->knob_count; i++) {
		enum unit own = adjuster->knobs[i].unit;

		if (own != unit && !(own == UNIT_NONE && unit == UNIT_DEG) &&
		    !(own == UNIT_AREA && unit == UNIT_DEG_LINEAR) &&
		    !(own == UNIT_PX && unit == UNIT_PX_OF_AREA))
			return false;
	}
	return adjuster != NULL;
}

static bool gather(struct value value, const struct adjuster *adjuster, struct deltas *deltas)
{
	if (value.kind == VALUE_LIST) {
		for (size_t i = 0; i < value.count; i++)
			if (!gather(value_item(value, i), adjuster, deltas))
				return false;
		return value.count > 0;
	}
	if (!value_is_number(value) || isnan(value_to_double(value)) ||
	    deltas->count == MOST_KNOBS || (value.unit && !has_unit(adjuster, value.unit)))
		return false;
	deltas->items[deltas->count++] = value_to_double(value);
	return true;
}

bool deltas_read(struct value value, const struct adjuster *adjuster, struct deltas *deltas)
{
	deltas->count = 0;
	return gather(value, adjuster, deltas);
}

bool adjuster_takes(const struct adjuster *adjuster, size_t count)
{
	bool fits_each = true;

	for (size_t i = 0; i < adjuster->target_count; i++)
		fits_each &= adjuster->targets[i].count == count;
	return count == 1 || count == adjuster->knob_count || fits_each;
}

static bool write_numbers(struct adjuster *adjuster, const double *numbers)
{
	struct conversion conversion = adjuster->conversion;
	struct error error;
	bool is_taken = true;

	for (size_t i = 0; i < adjuster->knob_count; i++)
		*adjuster->knobs[i].number = numbers[i];
	for (size_t i = 0; i < adjuster->knob_count; i++) {
		struct drive *drive = adjuster->knobs[i].drive;

		if (i && drive == adjuster->knobs[i - 1].drive)
			continue;
		conversion.arena = &drive->room;
		arena_reset(&drive->room);
		is_taken &= convert_property(&conversion, drive->property, drive->value,
					     drive->object, &error);
	}
	return is_taken;
}

bool adjuster_set(struct adjuster *adjuster, const double *numbers)
{
	double before[MOST_KNOBS] = { 0 };
	bool differs = false;

	for (size_t i = 0; i < adjuster->knob_count; i++) {
		before[i] = *adjuster->knobs[i].number;
		differs |= before[i] != numbers[i];
	}
	if (!differs)
		return true;
	if (!write_numbers(adjuster, numbers)) {
		write_numbers(adjuster, before);
		return false;
	}
	adjuster->changes++;
	return true;
}

static double tidy(double number)
{
	return fabs(number) < LARGEST_TIDIED ? round(number * KEPT_DECIMALS) / KEPT_DECIMALS
					     : number;
}

/* One that sleeps between its turns in a sequence counts, so that alternating targets keep step. */
static bool is_running(const struct knob *knob)
{
	const struct span *span = knob->drive->element->span;

	return span->start.state == EDGE_DONE && span->end.state != EDGE_DONE;
}

static double moved(struct knob *knob, double delta)
{
	if (!is_running(knob) || delta == 0)
		return *knob->number;
	if (!knob->drive->property->whole)
		return tidy(*knob->number + delta);

	double sum = tidy(knob->carry + delta);

	knob->carry = sum - trunc(sum);
	return *knob->number + trunc(sum);
}

void adjuster_add(struct adjuster *adjuster, const struct deltas *deltas, enum at_limit at_limit)
{
	double numbers[MOST_KNOBS] = { 0 };

	for (size_t i = 0; i < adjuster->knob_count; i++) {
		struct knob *knob = &adjuster->knobs[i];
		double wanted = moved(knob, deltas->items[i % deltas->count]);

		numbers[i] = CLAMP(wanted, knob->least, knob->most);
		if (numbers[i] != wanted && at_limit == AT_LIMIT_REFUSE)
			return;
	}
	adjuster_set(adjuster, numbers);
}

struct vec2 adjuster_position(const struct adjuster *adjuster)
{
	const struct drive *drive = adjuster->knobs[0].drive;

	return *(const struct vec2 *)((const char *)drive->object + drive->property->offset);
}

void adjuster_move(struct adjuster *adjuster, struct vec2 by)
{
	const struct screen *screen = adjuster->conversion.screen;
	const struct knob *x = &adjuster->knobs[0], *y = &adjuster->knobs[1];
	struct vec2 from = adjuster_position(adjuster);
	struct deltas deltas = {
		{ units_from_px(screen, from.x + by.x, x->unit, AXIS_X) - *x->number,
		  units_from_px(screen, from.y + by.y, y->unit, AXIS_Y) - *y->number },
		2
	};

	adjuster_add(adjuster, &deltas, AT_LIMIT_CUT);
}

struct vec2 adjuster_target_size(const struct adjuster *adjuster)
{
	const struct element *target = adjuster->knobs[0].drive->element;

	for (const struct property *property = target->type->properties; property && property->name;
	     property++) {
		const void *member = (const char *)target->self + property->offset;

		if (strcmp(property->name, "size") != 0 ||
		    property->quantity != QUANTITY_DISTANCE ||
		    (property->kind != PROPERTY_SIZE && property->kind != PROPERTY_NUMBER) ||
		    (property->many && ((const struct list *)member)->count != 1))
			continue;

		const double *sides =
			property->many ? ((const struct list *)member)->items : member;

		if (sides[0] > 0)
			return (struct vec2){ sides[0], sides[property->kind == PROPERTY_SIZE] };
	}
	return (struct vec2){ INFINITY, INFINITY };
}

struct value adjuster_value(struct adjuster *adjuster)
{
	struct value *numbers = adjuster->items, *values = adjuster->items + MOST_KNOBS;

	for (size_t i = 0; i < adjuster->knob_count; i++)
		numbers[i] = value_number(*adjuster->knobs[i].number);
	for (size_t i = 0; i < adjuster->target_count; i++) {
		const struct adjusted *target = &adjuster->targets[i];

		values[i] = target->is_list ? value_list(numbers, target->count) : numbers[0];
		numbers += target->count;
	}
	return adjuster->target_count == 1 ? values[0] : value_list(values, adjuster->target_count);
}
