#include "engine/design/reading.h"

struct reading reading_start(const struct design *design, struct arena *arena,
			     struct problems *problems)
{
	return (struct reading){
		.design = design,
		.conversion = { &design->options.screen, design->options.bundle, arena },
		.problems = problems,
	};
}

static void report(struct problems *problems, bool is_error, const char *subject,
		   const char *format, va_list arguments)
{
	if (!problems)
		return;

	g_autofree char *text = g_strdup_vprintf(format, arguments);

	(is_error ? problems_error : problems_warn)(problems, "%s: %s", subject, text);
}

void reading_error(const struct reading *reading, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(reading->problems, true, reading->subject, format, arguments);
	va_end(arguments);
}

void reading_warn(const struct reading *reading, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(reading->problems, false, reading->subject, format, arguments);
	va_end(arguments);
}

void setup_error(struct setup *setup, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(setup->problems, true, setup->subject, format, arguments);
	va_end(arguments);
}

void setup_warn(struct setup *setup, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(setup->problems, false, setup->subject, format, arguments);
	va_end(arguments);
}

bool reading_convert(const struct reading *reading, const struct property *property,
		     struct value value, void *object)
{
	struct error error;

	if (convert_property(&reading->conversion, property, value, object, &error))
		return true;
	reading_error(reading, "%s", error.text);
	return false;
}

/* For names that someone who knows PsychBench would try. */
static const char *advice_for(const char *name)
{
	static const char *const advice[][2] = {
		{ "end", " (it is called \"stop\")" },
		{ "duration", " (write stop = { duration = ... })" },
		{ "when", " (it belongs inside a cue)" },
		{ "timeFrom", " (it belongs inside a cue)" },
		{ "useQueue", " (input is always queued and timestamped)" },
		{ "n_device", " (name the device in the rig's [devices], and set `device`)" },
		{ "cursorShape", " (the pointer is an arrow; see showPointer)" },
		{ "height_cm", " (it belongs in the rig file)" },
		{ "distance_cm", " (it belongs in the rig file)" },
		{ "report", " (what is known of the whole run and its screen is in run.json)" },
		{ "openRect", " (a run takes the whole screen; `run --window` previews it)" },
		{ "multisample", " (shapes smooth their own edges)" },
		{ "bufferChannelResolution", " (set `bits` in the rig file)" },
		{ "dataExpr", " (put the data in a file in the bundle)" },
	};

	for (size_t i = 0; i < G_N_ELEMENTS(advice); i++)
		if (strcmp(name, advice[i][0]) == 0)
			return advice[i][1];
	return NULL;
}

static bool check_names(const struct reading *reading, const struct property_set *set,
			struct value given)
{
	bool valid = true;

	for (size_t i = 0; i < given.count; i++) {
		const char *name = given.fields[i].name, *advice = advice_for(name);
		const struct property *property = property_find(set, name, NULL);
		struct suggestion suggestion = { .word = name };

		if (property && (strcmp(property->name, name) == 0 ||
				 value_get(given, property->name).kind == VALUE_NIL))
			continue;
		valid = false;
		property_suggest(set, false, &suggestion);
		if (property)
			reading_error(reading, "%s is another name for %s: set only one", name,
				      property->name);
		else if (!advice && property_set_has_record(set, name))
			reading_error(reading, "%s is a record: it can be reported, but not set",
				      name);
		else
			reading_error(reading, "unknown property \"%s\"%s", name,
				      advice ? advice : suggestion_text(&suggestion));
	}
	return valid;
}

bool read_properties(const struct reading *reading, const struct property_set *set,
		     struct value given, void *settings, void *own)
{
	bool valid = !reading->problems || check_names(reading, set, given);

	for (size_t i = 0; i < set->count; i++) {
		void *object = set->groups[i].is_own ? own : settings;

		FOR_EACH_PROPERTY (property, &set->groups[i]) {
			if (property_is_hidden(set, property))
				continue;

			struct value value = design_property(reading->design, property, given);

			if (value.kind == VALUE_NIL && property->required) {
				reading_error(reading, "%s must be set", property->name);
				valid = false;
			} else if (value.kind != VALUE_NIL &&
				   !reading_convert(reading, property, value, object)) {
				/* Later checks go on with the default, and find no false faults. */
				value = design_property(reading->design, property, NIL_VALUE);
				if (value.kind != VALUE_NIL)
					reading_convert(reading, property, value, object);
				valid = false;
			}
		}
	}
	return valid;
}

void check_info(const struct reading *reading, struct value info)
{
	char got[VALUE_DESCRIPTION_SIZE];

	if (info.kind != VALUE_MAP && value_length(info))
		reading_error(reading, "info must be a table of named values, not %s",
			      value_describe(info, got));
	for (size_t i = 0; info.kind == VALUE_MAP && i < info.count; i++) {
		if (!info.fields[i].name[0])
			reading_error(reading, "info: a value has an empty name");
		if (value_holds_function(info.fields[i].value))
			reading_error(reading, "info: %s is a function, which cannot be recorded",
				      info.fields[i].name);
	}
}

void check_report(const struct reading *reading, const struct property_set *set, struct list report)
{
	for (size_t i = 0; i < report.count; i++) {
		const char *name = LIST_ITEM(report, const char *, i);
		struct suggestion suggestion = { .word = name };

		if (property_find(set, name, NULL) || property_set_has_record(set, name))
			continue;
		property_suggest(set, true, &suggestion);
		reading_error(reading, "report: there is no property or record \"%s\"%s", name,
			      suggestion_text(&suggestion));
	}
}
