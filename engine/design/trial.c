#include "engine/design/trial.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "engine/design/load_plan.h"
#include "engine/design/reading.h"
#include "engine/design/setup.h"
#include "engine/design/table_spelling.h"
#include "engine/design/visibility.h"
#include "engine/render/arrow.h"
#include "engine/render/look.h"

static bool name_is_taken(const struct trial *trial, const char *name)
{
	for (size_t i = 0; i < trial->element_count; i++)
		if (g_strcmp0(trial->elements[i].settings.name, name) == 0)
			return true;
	return false;
}

static const char *default_name(struct trial *trial, size_t index)
{
	const struct element_type *type = trial->elements[index].type;
	size_t number = 1;

	for (size_t i = 0; i < index; i++)
		number += trial->elements[i].type == type &&
			  value_get(trial->elements[i].definition->given, "name").kind !=
				  VALUE_STRING;
	for (;; number++) {
		const char *name =
			number == 1 ? type->name
				    : arena_printf(&trial->arena, "%s%zu", type->name, number);

		if (!name_is_taken(trial, name))
			return name;
	}
}

/* The result that a script gets has each element by name, beside these. */
static bool is_result_field(const struct trial *trial, const char *name)
{
	static const char *const fields[] = { "n",   "label",	     "block", "attempt", "aborted",
					      "val", "missedFrames", "info",  NULL };

	return trial->design->definitions->adapts && g_strv_contains(fields, name);
}

static void name_elements(struct reading *reading, struct trial *trial)
{
	for (size_t i = 0; i < trial->element_count; i++) {
		struct element *element = &trial->elements[i];
		struct value name = value_get(trial->definition->elements[i].given, "name");

		element->definition = &trial->definition->elements[i];
		element->type = element->definition->type;
		if (name.kind != VALUE_STRING)
			continue;
		reading->subject = element->definition->where;
		if (!name.string[0] || strcmp(name.string, "trial") == 0)
			reading_error(reading, "an element cannot be named \"%s\"", name.string);
		else if (reading->problems && name_is_taken(trial, name.string))
			reading_error(reading, "two elements of one trial are named \"%s\"",
				      name.string);
		else if (is_result_field(trial, name.string))
			reading_warn(
				reading,
				"a trial's result has its own \"%s\", so a function can see only that or the element of this name; rename the element",
				name.string);
		element->settings.name = name.string;
	}
	for (size_t i = 0; i < trial->element_count; i++) {
		struct element *element = &trial->elements[i];

		if (!element->settings.name)
			element->settings.name = default_name(trial, i);
		element->stream = rng_stream((uint64_t)trial->design->options.seed,
					     (uint64_t)trial->number, element->settings.name);
		element->subject =
			arena_printf(&trial->arena, "%s: %s \"%s\"", element->definition->where,
				     element->type->name, element->settings.name);
	}
}

static void read_variations(const struct reading *reading, const struct property_set *set,
			    struct element *element)
{
	struct value vary = element->settings.vary;

	if (vary.kind != VALUE_MAP) {
		if (value_length(vary))
			reading_error(reading, "vary must be { property = function(t) ... end }");
		return;
	}
	element->variations = ARENA_NEW(reading->conversion.arena, struct variation, vary.count);
	for (size_t i = 0; i < vary.count; i++) {
		struct field field = vary.fields[i];
		const struct property_group *group = NULL;
		const struct property *property = property_find(set, field.name, &group);
		struct suggestion suggestion = { .word = field.name };

		if (!property) {
			property_suggest(set, false, &suggestion);
			reading_error(reading, "vary: unknown property \"%s\"%s", field.name,
				      suggestion_text(&suggestion));
		} else if (!property->adjustable) {
			reading_error(reading, "vary: %s cannot change while the element runs",
				      field.name);
		} else if (field.value.kind != VALUE_FUNCTION) {
			reading_error(reading, "vary: %s must be a function of t", field.name);
		} else {
			element->variations[element->variation_count++] = (struct variation){
				property, group->is_own ? element->self : &element->settings,
				field.value.integer
			};
		}
	}
}

static void load_element(const struct reading *reading, struct trial *trial,
			 struct element *element)
{
	struct setup setup = setup_for(trial, element, NULL);
	struct error error;

	setup.problems = reading->problems;
	if (element->is_valid && element->type->load &&
	    !element->type->load(element->self, &setup, &error)) {
		reading_error(reading, "%s", error.text);
		element->is_valid = false;
		if (!trial->trouble)
			trial->trouble =
				arena_printf(&trial->arena, "%s: %s", element->subject, error.text);
	}
	element->length = setup.length;
	element->records = setup.records;
	element->turns = setup.turns;
	element->settings.shows_pointer |= setup.shows_pointer;
	element->capture = setup.capture;
	element->sound = setup.sound;
	element->listener = setup.listener;
	element->signal = setup.signal;
	element->is_valid = element->is_valid && signal_read(reading, element);
}

static void read_element(struct reading *reading, struct trial *trial, struct element *element)
{
	struct property_set set = property_set_of_type(element->type);
	const char *name = element->settings.name;

	reading->subject = element->subject;
	element->settings.preload = trial->settings.preload;
	element->is_marked = element->type->frame &&
			     g_strv_contains((const char *const *)trial->design->marks, name);
	element->self = arena_alloc(reading->conversion.arena, 1, element->type->size);
	element->is_valid = read_properties(reading, &set, element->definition->given,
					    &element->settings, element->self);
	element->settings.name = name;
	element->settings.register_trigger |= element->type->only_triggers;
	if (element->type->in_front &&
	    value_get(element->definition->given, "depth").kind == VALUE_NIL)
		element->settings.depth = -INFINITY;
	if (element->type->frame && element->is_valid)
		element->is_valid = look_read(reading, trial, element);
	load_element(reading, trial, element);
	read_variations(reading, &set, element);
	if (element->is_valid)
		read_listening(reading, element);
	if (type_is_handler(element->type) && element->is_valid)
		read_handler(reading, element);
	if (reading->problems) {
		check_info(reading, element->settings.info);
		check_report(reading, &set, element->settings.report);
	}
}

static int compare_layers(const void *a, const void *b)
{
	const struct element *first = *(struct element *const *)a;
	const struct element *second = *(struct element *const *)b;

	if (first->type->backdrop != second->type->backdrop)
		return first->type->backdrop ? -1 : 1;
	if (first->settings.depth != second->settings.depth)
		return first->settings.depth > second->settings.depth ? -1 : 1;
	return first < second ? -1 : 1;
}

static void stack_layers(struct trial *trial)
{
	trial->layers = ARENA_NEW(&trial->arena, struct element *, trial->element_count);
	for (size_t i = 0; i < trial->element_count; i++)
		if (trial->elements[i].type->frame)
			trial->layers[trial->layer_count++] = &trial->elements[i];
	qsort(trial->layers, trial->layer_count, sizeof(struct element *), compare_layers);
}

static bool read_settings(const struct reading *reading, const struct trial_definition *definition,
			  struct trial_settings *settings)
{
	struct property_set set = property_set_of(&trial_group);

	*settings = (struct trial_settings){ .back_color = reading->design->settings.back_color,
					     .preload = reading->design->settings.preload };

	bool valid = read_properties(reading, &set, definition->given, settings, NULL);

	if (value_get(definition->given, "preTrialBackColor").kind == VALUE_NIL)
		settings->pre_trial_back_color = settings->back_color;
	if (reading->problems) {
		check_info(reading, settings->info);
		check_report(reading, &set, settings->report);
	}
	return valid;
}

static struct trial *build(const struct design *design, const struct trial_definition *definition,
			   int64_t number, struct problems *problems)
{
	struct trial *trial = g_new0(struct trial, 1);
	struct reading reading = reading_start(design, &trial->arena, problems);

	trial->design = design;
	trial->definition = definition;
	trial->number = number;
	trial->label = definition_label(definition, &trial->arena);
	reading.subject = trial->subject =
		arena_printf(&trial->arena, "%s: trial", definition->where);
	trial->is_valid = read_settings(&reading, definition, &trial->settings);
	trial->element_count = definition->element_count;
	trial->elements = ARENA_NEW(&trial->arena, struct element, trial->element_count);
	name_elements(&reading, trial);
	find_driven(trial);
	for (size_t i = 0; i < trial->element_count; i++) {
		read_element(&reading, trial, &trial->elements[i]);
		trial->is_valid &= trial->elements[i].is_valid;
	}
	trial->is_valid &= read_cues(&reading, trial);
	trial->is_valid &= read_links(&reading, trial);
	trial->is_valid &= !definition->is_partial;
	stack_layers(trial);
	return trial;
}

const char *definition_label(const struct trial_definition *definition, struct arena *arena)
{
	if (definition->label.kind == VALUE_STRING)
		return definition->label.string;
	return arena_printf(arena, "%" PRId64, definition->label.integer);
}

struct trial *trial_new(const struct design *design, int64_t number)
{
	struct trial *trial = build(design, design_trial(design, number), number, NULL);
	const struct trial_definition *next = design_trial(design, number + 1);

	if (!next && design->definitions->is_open)
		next = design->definitions->expected;
	trial->next_back_color = design->definitions->is_open ? trial->settings.pre_trial_back_color
							      : design->settings.back_color;
	if (next) {
		struct reading reading = reading_start(design, &trial->arena, NULL);
		struct trial_settings settings;

		read_settings(&reading, next, &settings);
		trial->timeline.next_sync = read_sync_start(&reading, settings.start);
		trial->timeline.next_pre_trial_ns = seconds_to_ns(settings.pre_trial_interval);
		if (!next->is_built)
			trial->next_back_color = settings.pre_trial_back_color;
	}
	return trial;
}

struct trial *trial_new_aside(const struct design *design,
			      const struct trial_definition *definition, int64_t drawing_as)
{
	struct trial *trial = build(design, definition, drawing_as, NULL);

	trial->number = 0;
	trial->next_back_color = design->settings.back_color;
	return trial;
}

struct trial *trial_check(const struct design *design, const struct trial_definition *definition,
			  struct media *media, struct problems *problems)
{
	struct trial *trial = build(design, definition, 0, problems);
	struct trial_needs needs = { .items = design->marks[0] ? 1 + LAYER_ITEMS : 0 };
	struct setup *setups = ARENA_NEW(&trial->arena, struct setup, trial->element_count);
	size_t errors_before = problems->reported_errors;

	for (size_t i = 0; i < trial->element_count; i++) {
		struct element *element = &trial->elements[i];
		struct setup setup = setup_for(trial, element, media);

		setup.problems = problems;
		if (element->type->check && element->is_valid && !definition->is_partial)
			element->type->check(element->self, &setup);
		table_spelling_check(&setup);
		if (element->adjuster && trial->is_valid)
			check_adjust_limits(trial, element->adjuster, media, problems);
		if (element->type->frame)
			look_add_needs(element, &setup, design->needs, &needs);
		element->load = setup.load;
		setups[i] = setup;
	}
	if (trial->is_valid && problems->reported_errors == errors_before) {
		visibility_check(trial, setups);
		load_plan_check(trial, problems);
	}
	if (design->device_needs->points) {
		needs_add_element(design->needs, (struct need){ .draws = ARROW_DRAWS });
		needs.items += ARROW_ITEMS;
	}
	needs_add_trial(design->needs, needs);
	if (needs.items > SCENE_CAPACITY)
		problems_error(problems, "%s: it draws %zu items, and at most %d fit in a frame",
			       trial->subject, needs.items, SCENE_CAPACITY);
	return trial;
}

static bool prepare(struct trial *trial, bool only_preloaded, struct media *media,
		    struct error *error)
{
	if (trial->trouble)
		return FAIL(error, BLAME_BUNDLE, "%s", trial->trouble);
	for (size_t i = 0; i < trial->element_count; i++) {
		struct element *element = &trial->elements[i];

		if (only_preloaded && !element->settings.preload)
			continue;

		struct setup setup = setup_for(trial, element, media);

		setup.hold = &trial->hold;
		setup.is_preloading = only_preloaded;
		if (element->type->prepare && element->span->start.cue_count &&
		    !element->type->prepare(element->self, &setup, error)) {
			error_prefix(error, "%s: ", element->subject);
			return false;
		}
		element->load = setup.load;
	}
	media_finish_uploads(media);
	return true;
}

bool trial_prepare(struct trial *trial, struct media *media, struct error *error)
{
	return prepare(trial, false, media, error);
}

bool trial_prepare_preloaded(struct trial *trial, struct media *media, struct error *error)
{
	return prepare(trial, true, media, error);
}

bool element_fetch(struct trial *trial, const struct element *element, struct media *media,
		   struct media_hold *hold, struct error *error)
{
	if (!element->load.bytes)
		return true;

	struct setup setup = setup_for(trial, element, media);

	setup.arena = NULL;
	setup.hold = hold;
	if (element->type->fetch(element->self, &setup, error))
		return true;
	error_prefix(error, "%s: ", element->subject);
	return false;
}

void trial_free(struct trial *trial)
{
	for (size_t i = 0; i < trial->element_count; i++) {
		struct element *element = &trial->elements[i];

		if (element->type->close)
			element->type->close(element->self);
		for (struct drive *drive = element->drives; drive; drive = drive->next)
			arena_free(&drive->room);
	}
	arena_free(&trial->arena);
	g_free(trial);
}

struct rng element_stream(const struct element *element, enum randomness use, int64_t index)
{
	return rng_branch(rng_branch(element->stream, use), (uint64_t)index);
}

struct vec2 element_x_axis(const struct element *element)
{
	double angle = element->settings.rotation * M_PI / 180;
	double sign = element->settings.look.flip_horz ? -1 : 1;

	return (struct vec2){ sign * cos(angle), sign * sin(angle) };
}

struct vec2 element_local_point(const struct element *element, struct vec2 point)
{
	const struct element_settings *settings = &element->settings;
	struct vec2 axis = element_x_axis(element);
	double x = point.x - settings->position.x, y = point.y - settings->position.y;
	double sign = settings->look.flip_horz != settings->look.flip_vert ? -1 : 1;

	return (struct vec2){ x * axis.x + y * axis.y, sign * (y * axis.x - x * axis.y) };
}
