#include "engine/design/convert.h"

#include <linux/input-event-codes.h>
#include <math.h>
#include <stdio.h>

#include "engine/base/color.h"
#include "engine/base/suggest.h"
#include "engine/devices/keys.h"

#define LONGEST_DISTANCE_PX 1e7
#define HIGHEST_CYCLES_PER_PX 1e3

struct job {
	const struct conversion *conversion;
	const struct property *property;
	struct error *error;
};

static void describe_numbers(const struct property *property, char *text, size_t size)
{
	static const char *const ranges[] = {
		[RANGE_ANY] = "",
		[RANGE_POSITIVE] = " above 0",
		[RANGE_NOT_NEGATIVE] = " of 0 or more",
		[RANGE_FRACTION] = " from 0 to 1",
		[RANGE_ONE_OR_MORE] = " of 1 or more",
	};
	const char *noun = property->quantity == QUANTITY_DISTANCE    ? "distance"
			   : property->quantity == QUANTITY_TIME      ? "time"
			   : property->quantity == QUANTITY_FREQUENCY ? "frequency"
			   : property->whole			      ? "whole number"
								      : "number";
	const char *range = ranges[property->range], *or_inf = property->infinite ? " or inf" : "";

	if (property->kind == PROPERTY_POINT)
		snprintf(text, size, "{ x, y }, each a %s%s%s", noun, range, or_inf);
	else if (property->kind == PROPERTY_BOX)
		snprintf(text, size, "{ left, top, right, bottom }, each a %s%s%s", noun, range,
			 or_inf);
	else if (property->kind == PROPERTY_SIZE || property->kind == PROPERTY_EXTENT)
		snprintf(text, size, "a %s%s%s, or { width, height }", noun, range, or_inf);
	else
		snprintf(text, size, "a %s%s%s", noun, range, or_inf);
}

void describe_property(const struct property *property, char *text, size_t size)
{
	static const char *const plain[] = {
		[PROPERTY_BOOL] = "true or false",
		[PROPERTY_COLOR] = "a colour",
		[PROPERTY_STRING] = "text",
		[PROPERTY_CHOICE] = "",
		[PROPERTY_FILE] = "a file name",
		[PROPERTY_KEY] = "a key name",
		[PROPERTY_VALUE] = "",
	};

	if (plain[property->kind])
		g_strlcpy(text, plain[property->kind], size);
	else
		describe_numbers(property, text, size);
	for (const char *const *word = property->keywords; word && *word; word++) {
		size_t length = strlen(text);

		snprintf(text + length, size - length, "%s\"%s\"",
			 !length   ? ""
			 : word[1] ? ", "
				   : " or ",
			 *word);
	}
	if (property->many && text[0])
		g_strlcat(text, ", or a list of those", size);
}

static bool mismatch(const struct job *job, struct value value)
{
	char wanted[256], got[VALUE_DESCRIPTION_SIZE];
	struct suggestion suggestion = { .word = value.kind == VALUE_STRING ? value.string : "" };

	for (const char *const *word = job->property->keywords; word && *word; word++)
		suggestion_offer(&suggestion, *word);
	describe_property(job->property, wanted, sizeof wanted);
	return FAIL(job->error, BLAME_BUNDLE, "%s must be %s, not %s%s", job->property->name,
		    wanted, value_describe(value, got), suggestion_text(&suggestion));
}

/* Puts the property's name in front of another module's error. */
static bool rejected(const struct job *job)
{
	error_prefix(job->error, "%s: ", job->property->name);
	return false;
}

static bool in_range(double number, enum range range)
{
	switch (range) {
	case RANGE_POSITIVE:
		return number > 0;
	case RANGE_NOT_NEGATIVE:
		return number >= 0;
	case RANGE_FRACTION:
		/* 0.5 + 0.5 * math.sin(x) and its like may be off by a rounding error. */
		return number >= -1e-12 && number <= 1 + 1e-12;
	case RANGE_ONE_OR_MORE:
		return number >= 1;
	default:
		return true;
	}
}

static bool unit_fits(enum unit unit, enum quantity quantity)
{
	if (unit == UNIT_NONE)
		return true;
	if (unit == UNIT_FRAMES)
		return quantity == QUANTITY_TIME;
	return quantity == QUANTITY_DISTANCE || quantity == QUANTITY_FREQUENCY;
}

static bool convert_number(const struct job *job, struct value value, enum axis axis, double *out)
{
	const struct property *property = job->property;
	const struct screen *screen = job->conversion->screen;
	double number = value_is_number(value) ? value_to_double(value) : NAN, most = INFINITY;
	char got[VALUE_DESCRIPTION_SIZE];

	if (isnan(number) || !unit_fits(value.unit, property->quantity) ||
	    !in_range(number, property->range) || (property->whole && number != floor(number)) ||
	    (isinf(number) && (!property->infinite || number < 0)))
		return mismatch(job, value);
	*out = number;
	if (isinf(number))
		return true;
	if (property->quantity == QUANTITY_DISTANCE) {
		*out = units_to_px(screen, number, value.unit, axis);
		most = LONGEST_DISTANCE_PX;
	} else if (property->quantity == QUANTITY_FREQUENCY) {
		*out = number != 0 ? 1 / units_to_px(screen, 1 / number, value.unit, axis) : 0;
		most = HIGHEST_CYCLES_PER_PX;
	} else if (property->quantity == QUANTITY_TIME) {
		*out = value.unit == UNIT_FRAMES ? number * screen->period_ns / 1e9 : number;
		most = LONGEST_TIME_S;
	} else if (property->whole) {
		most = INT32_MAX;
	}
	return fabs(*out) <= most ||
	       FAIL(job->error, BLAME_BUNDLE, "%s: %s is too large%s", property->name,
		    value_describe(value, got),
		    property->quantity == QUANTITY_DISTANCE && value.unit == UNIT_NONE
			    ? " (a bare number is in degrees; write px(...) for pixels)"
		    : property->quantity == QUANTITY_TIME
			    ? " (a time can be at most " G_STRINGIFY(LONGEST_TIME_S) " s)"
			    : "");
}

static bool convert_pair(const struct job *job, struct value value, bool one_for_both,
			 struct vec2 *pair)
{
	size_t count = value_length(value);

	if (count != 2 && !(count == 1 && one_for_both))
		return mismatch(job, value);
	return convert_number(job, value_item(value, 0), AXIS_X, &pair->x) &&
	       convert_number(job, value_item(value, count - 1), count == 2 ? AXIS_Y : AXIS_X,
			      &pair->y);
}

static bool convert_box(const struct job *job, struct value value, struct box *box)
{
	if (value_length(value) != 4)
		return mismatch(job, value);
	return convert_number(job, value_item(value, 0), AXIS_X, &box->left) &&
	       convert_number(job, value_item(value, 1), AXIS_Y, &box->top) &&
	       convert_number(job, value_item(value, 2), AXIS_X, &box->right) &&
	       convert_number(job, value_item(value, 3), AXIS_Y, &box->bottom);
}

static bool convert_keyword(const struct job *job, struct value value, int *index)
{
	const char *const *words = job->property->keywords;

	for (*index = 0; value.kind == VALUE_STRING && words && words[*index]; ++*index)
		if (g_ascii_strcasecmp(words[*index], value.string) == 0)
			return true;
	return mismatch(job, value);
}

static bool convert_measure(const struct job *job, struct value value, struct measure *measure)
{
	*measure = (struct measure){ .keyword = NO_KEYWORD };
	if (value.kind == VALUE_STRING)
		return convert_keyword(job, value, &measure->keyword);
	if (job->property->kind == PROPERTY_MEASURE && value.kind == VALUE_LIST)
		return mismatch(job, value);
	return convert_pair(job, value, true, &measure->size);
}

static bool convert_channels(const struct job *job, struct value value, struct color *color)
{
	size_t count = value_length(value);
	double channels[4] = { 0, 0, 0, 1 };
	char got[VALUE_DESCRIPTION_SIZE];

	if (count != 3 && count != 4 && !value_is_number(value))
		return FAIL(job->error, BLAME_BUNDLE,
			    "%s must be { r, g, b }, a grey level, a name or \"#rrggbb\", not %s",
			    job->property->name, value_describe(value, got));
	for (size_t i = 0; i < MAX(count, 3); i++) {
		struct value item = value_item(value, i);

		if (!value_is_number(item) || item.unit != UNIT_NONE ||
		    !in_range(value_to_double(item), RANGE_FRACTION))
			return FAIL(job->error, BLAME_BUNDLE,
				    "%s: a colour's values run from 0 to 1, and %s does not",
				    job->property->name, value_describe(item, got));
		channels[i] = value_to_double(item);
	}
	*color = (struct color){ channels[0], channels[1], channels[2], channels[3] };
	return true;
}

static bool convert_color(const struct job *job, struct value value, struct color *color)
{
	if (value.kind == VALUE_STRING) {
		if (!color_parse(value.string, color, job->error))
			return rejected(job);
	} else if (!convert_channels(job, value, color)) {
		return false;
	}
	return color->a == 1 || !job->property->opaque ||
	       FAIL(job->error, BLAME_BUNDLE, "%s cannot be transparent", job->property->name);
}

static bool convert_file(const struct job *job, struct value value, struct file_name *name)
{
	if (value.kind != VALUE_STRING)
		return mismatch(job, value);

	const struct bundle_file *file =
		bundle_find(job->conversion->bundle, value.string, job->error);

	if (!file)
		return rejected(job);
	*name = (struct file_name){ file->name, file->path };
	return true;
}

static bool convert_key(const struct job *job, struct value value, uint16_t *key)
{
	if (value.kind == VALUE_STRING)
		return key_from_name(value.string, key, job->error) || rejected(job);

	double number = value_is_number(value) && !value.unit ? value_to_double(value) : NAN;

	if (number != floor(number) || number < 0 || number > KEY_MAX + KEY_NUMBER_OFFSET)
		return mismatch(job, value);
	if (number <= KEY_NUMBER_OFFSET)
		return FAIL(job->error, BLAME_BUNDLE,
			    "%s: write the digit key as \"%d\", in quotes", job->property->name,
			    (int)number);
	*key = (uint16_t)(number - KEY_NUMBER_OFFSET);
	return true;
}

static bool convert_one(const struct job *job, struct value value, void *member)
{
	switch (job->property->kind) {
	case PROPERTY_BOOL:
		*(bool *)member = value.kind == VALUE_BOOL && value.boolean;
		return value.kind == VALUE_BOOL || mismatch(job, value);
	case PROPERTY_NUMBER:
		return convert_number(job, value, AXIS_X, member);
	case PROPERTY_POINT:
		return convert_pair(job, value, false, member);
	case PROPERTY_SIZE:
		return convert_pair(job, value, true, member);
	case PROPERTY_MEASURE:
	case PROPERTY_EXTENT:
		return convert_measure(job, value, member);
	case PROPERTY_BOX:
		return convert_box(job, value, member);
	case PROPERTY_COLOR:
		return convert_color(job, value, member);
	case PROPERTY_STRING:
		*(const char **)member = value.kind == VALUE_STRING ? value.string : NULL;
		return value.kind == VALUE_STRING || mismatch(job, value);
	case PROPERTY_CHOICE:
		return convert_keyword(job, value, member);
	case PROPERTY_FILE:
		return convert_file(job, value, member);
	case PROPERTY_KEY:
		return convert_key(job, value, member);
	default:
		*(struct value *)member = value;
		return true;
	}
}

/* Is this list one item, such as { x, y }, and not a list of items? */
static bool is_one_item(enum property_kind kind, struct value list)
{
	for (size_t i = 0; i < list.count; i++)
		if (!value_is_number(list.items[i]))
			return false;
	if (kind == PROPERTY_SIZE || kind == PROPERTY_EXTENT)
		return list.count == 2;
	if (kind == PROPERTY_COLOR)
		return list.count == 3 || list.count == 4;
	return kind == PROPERTY_POINT || kind == PROPERTY_BOX;
}

static bool convert_many(const struct job *job, struct value value, struct list *list)
{
	static const size_t sizes[] = {
		[PROPERTY_BOOL] = sizeof(bool),
		[PROPERTY_NUMBER] = sizeof(double),
		[PROPERTY_POINT] = sizeof(struct vec2),
		[PROPERTY_SIZE] = sizeof(struct vec2),
		[PROPERTY_MEASURE] = sizeof(struct measure),
		[PROPERTY_EXTENT] = sizeof(struct measure),
		[PROPERTY_BOX] = sizeof(struct box),
		[PROPERTY_COLOR] = sizeof(struct color),
		[PROPERTY_STRING] = sizeof(const char *),
		[PROPERTY_CHOICE] = sizeof(int),
		[PROPERTY_FILE] = sizeof(struct file_name),
		[PROPERTY_KEY] = sizeof(uint16_t),
		[PROPERTY_VALUE] = sizeof(struct value),
	};
	enum property_kind kind = job->property->kind;
	bool is_one = value.kind != VALUE_LIST || is_one_item(kind, value);
	size_t count = is_one ? 1 : value.count;
	char *items = arena_alloc(job->conversion->arena, count, sizes[kind]);

	if (value_length(value) == 0)
		return mismatch(job, value);
	for (size_t i = 0; i < count; i++)
		if (!convert_one(job, is_one ? value : value_item(value, i),
				 items + i * sizes[kind]))
			return false;
	*list = (struct list){ items, count };
	return true;
}

bool convert_property(const struct conversion *conversion, const struct property *property,
		      struct value value, void *object, struct error *error)
{
	struct job job = { conversion, property, error };
	void *member = (char *)object + property->offset;

	return property->many ? convert_many(&job, value, member)
			      : convert_one(&job, value, member);
}
