/* The settings that every response handler has: translation, scoring and simulated responses. */
#include <linux/input-event-codes.h>
#include <math.h>

#include "engine/design/custom.h"
#include "engine/design/reading.h"

#define NUMBERS_TRIED 32

static bool is_nan(struct value value)
{
	return value.kind == VALUE_NUMBER && isnan(value.number);
}

/* The raw response that `written` stands for, such as 1 for "left". False if there is none. */
static bool find_raw(const struct element *element, struct value written, struct value *raw)
{
	struct input_event event = { 0 };
	struct rng rng = { 0 };

	if (written.kind == VALUE_NIL)
		return false;
	if (element->type->can_give)
		return element->type->can_give(element->self, written, raw);
	return element->type->simulate(element->self, written, &rng, &event) &&
	       element->type->respond(element->self, &event, raw);
}

struct value element_translate(const struct element *element, struct value raw)
{
	for (size_t i = 0; i < element->translation_count; i++)
		if (value_equal(element->translations[i].raw, raw))
			return element->translations[i].translated;
	return raw;
}

static void read_translations(const struct reading *reading, struct element *element)
{
	struct value rows = element->settings.translate_response;
	char got[VALUE_DESCRIPTION_SIZE];

	element->translations =
		ARENA_NEW(reading->conversion.arena, struct translation, value_length(rows));
	for (size_t i = 0; i < value_length(rows); i++) {
		struct value row = value_item(rows, i);

		if (row.kind != VALUE_LIST || row.count != 2 ||
		    row.items[1].kind == VALUE_FUNCTION) {
			reading_error(reading,
				      "translateResponse must be a list of { raw, translated } "
				      "rows, such as { { 1, \"same\" }, { 2, \"different\" } }");
			return;
		}

		struct translation translation = { row.items[0], row.items[1] };

		if (!is_nan(translation.raw) && !find_raw(element, row.items[0], &translation.raw))
			reading_warn(reading, "translateResponse: it never gives the response %s",
				     value_describe(row.items[0], got));
		for (size_t j = 0; j < i; j++)
			if (value_equal(element->translations[j].raw, translation.raw))
				reading_error(reading, "translateResponse has two rows for %s",
					      value_describe(row.items[0], got));
		element->translations[element->translation_count++] = translation;
	}
}

static void check_correct_response(const struct reading *reading, const struct element *element)
{
	struct value correct = element->settings.correct_response, raw;
	char got[VALUE_DESCRIPTION_SIZE], instead[VALUE_DESCRIPTION_SIZE];

	if (correct.kind == VALUE_NIL) {
		reading_error(reading, "scoreResponse = true needs a correctResponse");
		return;
	}
	for (size_t i = 0; i < element->translation_count; i++)
		if (value_equal(element->translations[i].translated, correct))
			return;
	if (is_nan(correct)) {
		if (!element->settings.record_default_response)
			reading_warn(reading, "correctResponse is NaN, which is given only with "
					      "recordDefaultResponse = true");
	} else if (!find_raw(element, correct, &raw)) {
		reading_warn(reading,
			     "correctResponse is %s, which is no response that it can give",
			     value_describe(correct, got));
	} else if (!value_equal(element_translate(element, raw), correct)) {
		reading_error(reading, "correctResponse is %s, but that input is recorded as %s",
			      value_describe(correct, got),
			      value_describe(element_translate(element, raw), instead));
	}
}

static bool is_reported(const struct element *element, const char *name)
{
	for (size_t i = 0; i < element->settings.report.count; i++)
		if (strcmp(LIST_ITEM(element->settings.report, const char *, i), name) == 0)
			return true;
	return false;
}

/* Without scoring, the results, a simulated participant or any code may still have a use for it. */
static bool may_read_correct_response(const struct design *design, const struct element *element)
{
	return is_reported(element, "correctResponse") ||
	       value_get(element->definition->given, "autoCorrect").kind != VALUE_NIL ||
	       type_is_custom(element->type) || design->definitions->adapts ||
	       script_has_functions(design->script);
}

static void check_scoring(const struct reading *reading, const struct element *element)
{
	const struct element_settings *settings = &element->settings;
	struct value score = settings->score_response;
	bool compares = score.kind == VALUE_BOOL && score.boolean;
	bool scores = compares || score.kind == VALUE_FUNCTION;
	char got[VALUE_DESCRIPTION_SIZE];

	if (score.kind != VALUE_BOOL && score.kind != VALUE_FUNCTION)
		reading_error(reading, "scoreResponse must be true, false or a function, not %s",
			      value_describe(score, got));
	if (settings->register_trigger && (scores || settings->record_default_response))
		reading_error(reading,
			      "with registerTrigger it gives no responses, so it cannot have %s",
			      scores ? "scoreResponse" : "recordDefaultResponse");
	else if (compares)
		check_correct_response(reading, element);
	if (settings->sync_experiment && !settings->register_trigger)
		reading_error(reading, "syncExperiment needs registerTrigger = true");
	if (!scores && is_reported(element, "responseScore"))
		reading_warn(reading, "responseScore will be empty without scoreResponse");
	else if (!scores && settings->correct_response.kind != VALUE_NIL &&
		 !may_read_correct_response(reading->design, element))
		reading_warn(reading, "correctResponse has no effect without scoreResponse = true");
}

static void check_simulation(const struct reading *reading, const struct element *element)
{
	struct value choices = element->settings.auto_response, raw;
	struct list latency = element->settings.auto_response_latency;
	char got[VALUE_DESCRIPTION_SIZE];

	for (size_t i = 0; i < value_length(choices); i++)
		if (!is_nan(value_item(choices, i)) &&
		    !find_raw(element, value_item(choices, i), &raw))
			reading_error(reading, "autoResponse: it never gives the raw response %s",
				      value_describe(value_item(choices, i), got));
	if (latency.count > 2 || LIST_ITEM(latency, double, 0) > LIST_ITEM(latency, double, 1))
		reading_error(reading, "autoResponseLatency must be one time, or { min, max }");
}

static void check_device(const struct reading *reading, const char *name)
{
	const struct script_options *options = &reading->design->options;
	struct suggestion suggestion = { .word = name };

	if (!name[0] || strlen(name) >= RIG_NAME_SIZE) {
		reading_error(reading, "device must be a name of 1 to %d bytes", RIG_NAME_SIZE - 1);
		return;
	}
	device_needs_add_input(reading->design->device_needs, name);
	for (size_t i = 0; i < options->rig->device_count; i++) {
		if (strcmp(options->rig->devices[i].name, name) == 0)
			return;
		suggestion_offer(&suggestion, options->rig->devices[i].name);
	}
	(options->is_real ? reading_error : reading_warn)(
		reading, "a real run needs a device named \"%s\" in the rig file's [devices]%s",
		name, suggestion_text(&suggestion));
}

/* The keys and buttons that it takes from its device as triggers. */
static void find_pulses(const struct reading *reading, const struct element *element)
{
	static const enum input_kind kinds[] = { INPUT_KEY_DOWN, INPUT_KEY_UP, INPUT_BUTTON_DOWN,
						 INPUT_BUTTON_UP };
	struct input_event event = { 0 };
	struct value raw;

	g_strlcpy(event.source, element->settings.device, sizeof event.source);
	for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
		event.kind = kinds[i];
		for (event.key = 1; event.key <= KEY_MAX; event.key++)
			if (element->type->respond(element->self, &event, &raw))
				device_needs_add_pulse(reading->design->device_needs, &event);
	}
}

void read_listening(const struct reading *reading, struct element *element)
{
	const struct element_settings *settings = &element->settings;

	element->places_pointer =
		element->type->traits & USES_POINTER &&
		value_get(element->definition->given, "pointerStart").kind != VALUE_NIL;
	if (!reading->problems)
		return;
	if (element->type->traits & USES_POINTER || settings->shows_pointer)
		reading->design->device_needs->points = true;
	if (settings->device)
		check_device(reading, settings->device);
	if (settings->device && settings->register_trigger && element->type->respond)
		find_pulses(reading, element);
}

/* With no autoResponse: the correct one, those that are translated, and the first few numbers. */
static struct value candidate(const struct element *element, size_t index)
{
	if (element->settings.auto_response.kind != VALUE_NIL)
		return value_item(element->settings.auto_response, index);
	if (index == 0)
		return element->settings.correct_response;
	if (--index < element->translation_count)
		return element->translations[index].raw;
	return value_integer((int64_t)(index - element->translation_count) + 1);
}

static void sort_responses(const struct reading *reading, struct element *element)
{
	size_t given = value_length(element->settings.auto_response), count = 0;
	size_t candidates = given ? given : 1 + element->translation_count + NUMBERS_TRIED;
	struct value *wrongs = ARENA_NEW(reading->conversion.arena, struct value, candidates);

	for (size_t i = 0; i < candidates; i++) {
		struct value written = candidate(element, i), raw = written;

		if (!is_nan(written) && !find_raw(element, written, &raw))
			continue;
		if (value_equal(element_translate(element, raw),
				element->settings.correct_response))
			element->right = written;
		else if (given || i == 0 || i > element->translation_count ||
			 !value_is_number(raw) || value_to_double(raw) > NUMBERS_TRIED)
			wrongs[count++] = written;
	}
	if (!count && element->settings.record_default_response)
		wrongs[count++] = value_number(NAN);
	element->wrongs = value_list(wrongs, count);
	if (element->right.kind == VALUE_NIL || !count)
		reading_error(
			reading,
			"autoCorrect needs a correctResponse and a wrong response; list both in autoResponse");
}

void read_handler(const struct reading *reading, struct element *element)
{
	read_translations(reading, element);
	if (value_get(element->definition->given, "autoCorrect").kind != VALUE_NIL)
		sort_responses(reading, element);
	if (!reading->problems)
		return;
	check_scoring(reading, element);
	check_simulation(reading, element);
}
