/* An adjuster's `adjust`: from names such as "target.position[1]" to the numbers that it turns. */
#include <math.h>
#include <stdlib.h>

#include "engine/base/value_text.h"
#include "engine/design/reading.h"
#include "engine/design/setup.h"
#include "engine/design/spell_out.h"

#define FORM "{ what = \"target.contrast\", min = 0, max = 1 }"

/* "element.property[1][2]", in pieces. */
struct address {
	const char *whole, *element, *property, *indexes;
};

static bool split_address(struct value what, struct arena *arena, struct address *address)
{
	const char *dot = what.kind == VALUE_STRING ? strrchr(what.string, '.') : NULL;

	if (!dot)
		return false;

	int length = (int)strcspn(dot + 1, "[(");

	*address = (struct address){
		what.string, arena_printf(arena, "%.*s", (int)(dot - what.string), what.string),
		arena_printf(arena, "%.*s", length, dot + 1), dot + 1 + length
	};
	return true;
}

static void mark_driven(struct trial *trial, struct value what)
{
	struct address address;

	if (!split_address(what, &trial->arena, &address))
		return;
	for (size_t i = 0; i < trial->element_count; i++) {
		struct element *element = &trial->elements[i];
		struct property_set set = property_set_of_type(element->type);
		const struct property *property = property_find(&set, address.property, NULL);

		if (property && strcmp(element->settings.name, address.element) == 0)
			value_put(&element->driven, &trial->arena, property->name,
				  value_bool(true));
	}
}

void find_driven(struct trial *trial)
{
	for (size_t i = 0; i < trial->element_count; i++) {
		struct element *element = &trial->elements[i];
		struct value entries = value_get(element->definition->given, "adjust");

		if (!(element->type->traits & ADJUSTS))
			continue;
		element->adjuster = ARENA_NEW(&trial->arena, struct adjuster, 1);
		for (size_t entry = 0; entry < value_length(entries); entry++) {
			struct value whats = value_get(value_item(entries, entry), "what");

			for (size_t what = 0; what < value_length(whats); what++)
				mark_driven(trial, value_item(whats, what));
		}
	}
}

static bool holds_px(struct value value)
{
	for (size_t i = 0; i < value.count; i++)
		if (holds_px(value.kind == VALUE_MAP ? value.fields[i].value : value.items[i]))
			return true;
	return value.unit == UNIT_PX;
}

/* What pa { x, y } is stepped in: as it was written, unless steps or limits are in px. */
static enum unit area_unit(const struct reading *reading, const struct element *adjuster)
{
	struct value given = adjuster->definition->given;
	bool wants_px =
		holds_px(value_get(given, "deltas")) || holds_px(value_get(given, "adjust"));

	return wants_px || reading->design->options.edition == EDITION_1 ? UNIT_PX : UNIT_AREA;
}

static struct value in_full(const struct drive *drive, struct value value, struct arena *arena)
{
	return spell_out(drive->property, value, drive->element->settings.look.adds, arena);
}

static struct value starting_value(const struct reading *reading, const struct drive *drive,
				   enum unit unit_of_area)
{
	struct arena *arena = reading->conversion.arena;
	struct value value = value_copy(design_property(reading->design, drive->property,
							drive->element->definition->given),
					arena);

	if (value.kind == VALUE_NIL && strcmp(drive->property->name, "contrastMult") == 0)
		return value_number(1);
	spell_out_area_points(&value, reading->conversion.screen,
			      drive->property->kind == PROPERTY_POINT ? unit_of_area : UNIT_PX);
	return value;
}

static const char *why_not(const struct element *target, const struct property *property)
{
	if (!property->adjustable)
		return "cannot change while the element runs";
	for (size_t i = 0; i < target->variation_count; i++)
		if (target->variations[i].property == property)
			return "is set by vary too";
	return NULL;
}

static struct drive *find_drive(const struct reading *reading, struct element *target,
				const struct address *address, enum unit unit_of_area)
{
	struct property_set set = property_set_of_type(target->type);
	const struct property_group *group;
	const struct property *property = property_find(&set, address->property, &group);
	struct suggestion suggestion = { .word = address->property };

	if (!property) {
		property_suggest(&set, false, &suggestion);
		reading_error(reading, "adjust: \"%s\" has no property \"%s\"%s", address->element,
			      address->property, suggestion_text(&suggestion));
		return NULL;
	}
	if (why_not(target, property)) {
		reading_error(reading, "adjust: %s %s", address->whole, why_not(target, property));
		return NULL;
	}
	for (struct drive *drive = target->drives; drive; drive = drive->next)
		if (drive->property == property)
			return drive;

	struct drive *drive = ARENA_NEW(reading->conversion.arena, struct drive, 1);

	*drive = (struct drive){ .next = target->drives,
				 .element = target,
				 .property = property,
				 .object = group->is_own ? target->self : &target->settings };
	drive->value = starting_value(reading, drive, unit_of_area);
	if (property->many)
		arena_reserve(&drive->room, (value_length(drive->value) + 2) * sizeof(struct box));
	return target->drives = drive;
}

/* A number that a knob may point to must stay a number. */
static bool may_spell_out(const struct drive *drive, const struct value *part)
{
	return part->kind == VALUE_STRING || (part == &drive->value && !drive->is_turned_whole);
}

/* The part of the drive's value that the indexes name, or NULL. It takes its list's unit. */
static struct value *find_part(struct drive *drive, const char *indexes, struct arena *arena)
{
	struct value *part = &drive->value;

	while (*indexes) {
		char *end;
		long index = strtol(indexes + 1, &end, 10);

		if (may_spell_out(drive, part))
			*part = in_full(drive, *part, arena);
		if (!strchr("[(", *indexes) || *end != (*indexes == '[' ? ']' : ')') ||
		    part->kind != VALUE_LIST || index < 1 || index > part->count)
			return NULL;

		struct value *item = (struct value *)&part->items[index - 1];

		*item = value_item(*part, (size_t)index - 1);
		part = item;
		indexes = end + 1;
	}
	return part;
}

static struct knob knob_of(struct drive *drive, struct value *number)
{
	enum range range =
		drive->property->kind == PROPERTY_COLOR ? RANGE_FRACTION : drive->property->range;

	number->number = value_to_double(*number);
	number->kind = VALUE_NUMBER;
	return (struct knob){
		.drive = drive,
		.number = &number->number,
		.unit = number->unit,
		.least = range == RANGE_ANY ? -INFINITY : (double)(range == RANGE_ONE_OR_MORE),
		.most = range == RANGE_FRACTION ? 1 : INFINITY,
	};
}

/* Returns what is wrong, or NULL. */
static const char *add_knobs(struct adjuster *adjuster, struct drive *drive, struct value *part)
{
	if (part->kind == VALUE_STRING)
		*part = in_full(drive, *part, adjuster->conversion.arena);
	if (part->kind == VALUE_LIST && part->count) {
		const char *fault = NULL;

		for (size_t i = 0; !fault && i < part->count; i++) {
			struct value *item = (struct value *)&part->items[i];

			*item = value_item(*part, i);
			fault = add_knobs(adjuster, drive, item);
		}
		return fault;
	}
	if (!value_is_number(*part) || !isfinite(value_to_double(*part)))
		return "must be set to a number, or a list of numbers, to start from";
	if (adjuster->knob_count == MOST_KNOBS)
		return "makes more than " G_STRINGIFY(MOST_KNOBS) " numbers to adjust";
	for (size_t i = 0; i < adjuster->knob_count; i++)
		if (adjuster->knobs[i].number == &part->number)
			return "is there twice";
	drive->is_turned_whole |= part == &drive->value;
	adjuster->knobs[adjuster->knob_count++] = knob_of(drive, part);
	return NULL;
}

static bool read_what(const struct reading *reading, struct trial *trial, struct element *element,
		      struct value what)
{
	struct adjuster *adjuster = element->adjuster;
	struct address address;

	if (!split_address(what, &trial->arena, &address)) {
		reading_error(reading, "adjust must name an element and its property, as in " FORM);
		return false;
	}

	uint32_t index = find_other(reading, trial, element, address.element);
	struct drive *drive = index != NO_SPAN && trial->elements[index].is_valid
				      ? find_drive(reading, &trial->elements[index], &address,
						   area_unit(reading, element))
				      : NULL;

	if (!drive)
		return false;

	struct value *part = find_part(drive, address.indexes, &trial->arena);
	size_t before = adjuster->knob_count;
	const char *fault = part ? add_knobs(adjuster, drive, part)
				 : "is no item of the list that the property is set to";

	if (fault)
		reading_error(reading, "adjust: %s %s", address.whole, fault);
	else
		adjuster->targets[adjuster->target_count++] =
			(struct adjusted){ adjuster->knob_count - before,
					   part->kind == VALUE_LIST };
	return !fault;
}

/* `part` has the knobs of one entry of `adjust`. With no such limit, `limits` is left as it is. */
static bool read_limit(const struct reading *reading, struct value entry, const char *name,
		       const struct adjuster *part, struct deltas *limits)
{
	struct value limit = value_copy(value_get(entry, name), reading->conversion.arena);

	if (limit.kind == VALUE_NIL)
		return true;
	spell_out_area_points(&limit, reading->conversion.screen,
			      part->knobs[0].unit == UNIT_AREA ? UNIT_AREA : UNIT_PX);
	if (deltas_read(limit, part, limits) && adjuster_takes(part, limits->count))
		return true;
	reading_error(reading,
		      "adjust: %s must be a number, or one for each that is adjusted, in the unit "
		      "that the property was given in",
		      name);
	return false;
}

static bool read_limits(const struct reading *reading, struct value entry,
			const struct adjuster *part, struct knob *knobs)
{
	struct deltas lows = { { -INFINITY }, 1 }, highs = { { INFINITY }, 1 };

	if (!read_limit(reading, entry, "min", part, &lows) ||
	    !read_limit(reading, entry, "max", part, &highs))
		return false;
	for (size_t i = 0; i < part->knob_count; i++) {
		double low = lows.items[i % lows.count], high = highs.items[i % highs.count];
		double start = *knobs[i].number;

		/* Two points of the area may be any opposite corners. */
		if (knobs[i].unit == UNIT_AREA && low > high) {
			low = high;
			high = lows.items[i % lows.count];
		}
		if (start < low || start > high) {
			reading_error(reading, "adjust: %s starts at %g, but %s is %g",
				      knobs[i].drive->property->name, start,
				      start < low ? "min" : "max", start < low ? low : high);
			return false;
		}
		knobs[i].least = fmax(knobs[i].least, low);
		knobs[i].most = fmin(knobs[i].most, high);
	}
	return true;
}

static bool check_fields(const struct reading *reading, struct value entry)
{
	if (!value_length(value_get(entry, "what"))) {
		reading_error(reading, "adjust must be " FORM ", or a list of such tables");
		return false;
	}
	for (size_t i = 0; i < entry.count; i++) {
		if (!g_strv_contains(KEYWORDS("what", "min", "max"), entry.fields[i].name)) {
			reading_error(reading, "adjust has what, min and max, but no \"%s\"",
				      entry.fields[i].name);
			return false;
		}
	}
	return true;
}

static bool read_entry(const struct reading *reading, struct trial *trial, struct element *element,
		       struct value entry)
{
	struct adjuster *adjuster = element->adjuster;
	size_t first_knob = adjuster->knob_count, first_target = adjuster->target_count;
	struct value whats = value_get(entry, "what");

	if (!check_fields(reading, entry))
		return false;
	for (size_t i = 0; i < value_length(whats); i++)
		if (!read_what(reading, trial, element, value_item(whats, i)))
			return false;

	struct adjuster part = { .knob_count = adjuster->knob_count - first_knob,
				 .target_count = adjuster->target_count - first_target };
	struct knob *knobs = adjuster->knobs + first_knob;

	memcpy(part.knobs, knobs, part.knob_count * sizeof *knobs);
	memcpy(part.targets, adjuster->targets + first_target,
	       part.target_count * sizeof *part.targets);
	return read_limits(reading, entry, &part, knobs);
}

bool read_adjust(const struct reading *reading, struct trial *trial, struct element *element)
{
	struct value entries = element->settings.adjust;
	bool valid = value_length(entries) || check_fields(reading, entries);

	element->adjuster->conversion = reading->conversion;
	for (size_t i = 0; i < value_length(entries); i++)
		valid &= read_entry(reading, trial, element, value_item(entries, i));
	return valid;
}

static void check_target(struct trial *trial, const struct element *target, const char *limit,
			 struct media *media, struct problems *problems)
{
	struct setup setup = setup_for(trial, target, media);

	if (!target->type->check)
		return;
	setup.problems = problems_new();
	target->type->check(target->self, &setup);
	if (setup.problems->errors->len)
		problems_warn(problems, "%s (at the %s of adjust, which may stop the run)",
			      (const char *)setup.problems->errors->pdata[0], limit);
	problems_free(setup.problems);
}

void check_adjust_limits(struct trial *trial, struct adjuster *adjuster, struct media *media,
			 struct problems *problems)
{
	double start[MOST_KNOBS] = { 0 }, numbers[MOST_KNOBS] = { 0 };

	for (size_t i = 0; i < adjuster->knob_count; i++)
		start[i] = *adjuster->knobs[i].number;
	for (int is_most = 0; is_most <= 1; is_most++) {
		for (size_t i = 0; i < adjuster->knob_count; i++) {
			double limit = is_most ? adjuster->knobs[i].most : adjuster->knobs[i].least;

			numbers[i] = isfinite(limit) ? limit : start[i];
		}
		if (!adjuster_set(adjuster, numbers))
			continue;
		for (size_t i = 0; i < adjuster->knob_count; i++)
			if (numbers[i] != start[i])
				check_target(trial, adjuster->knobs[i].drive->element,
					     is_most ? "max" : "min", media, problems);
	}
	adjuster_set(adjuster, start);
}
