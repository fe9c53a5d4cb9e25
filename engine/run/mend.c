#include "engine/run/mend.h"

#include <inttypes.h>

#include "engine/design/staircase_link.h"
#include "engine/run/answers.h"
#include "engine/run/course.h"

/* What stands in `after` where `before` has that function, or 0 if that is no function. */
static int64_t counterpart(struct value before, struct value after, int64_t function)
{
	int64_t found = 0;

	if (before.kind == VALUE_FUNCTION)
		return before.integer == function && after.kind == VALUE_FUNCTION ? after.integer
										  : 0;
	for (size_t i = 0; !found && i < before.count; i++) {
		if (before.kind == VALUE_MAP)
			found = counterpart(before.fields[i].value,
					    value_get(after.kind == VALUE_LIST && after.count
							      ? after.items[0]
							      : after,
						      before.fields[i].name),
					    function);
		else if (i < value_length(after))
			found = counterpart(before.items[i], value_item(after, i), function);
	}
	return found;
}

static int64_t renumber(const struct trial_definition *before, const struct trial_definition *after,
			const struct recorded_call *call)
{
	int64_t found = 0;

	if (!call->is_condition && (size_t)call->element < after->element_count) {
		struct value score =
			value_get(after->elements[call->element].given, "scoreResponse");

		return call->function && score.kind == VALUE_FUNCTION ? score.integer : 0;
	}
	for (size_t i = 0; !found && i < before->element_count; i++)
		found = counterpart(before->elements[i].given, after->elements[i].given,
				    call->function);
	return found ? found : counterpart(before->given, after->given, call->function);
}

/* Cues and the like may hold functions, whose numbers say nothing. */
static bool are_alike(struct value before, struct value after)
{
	if (before.kind == VALUE_FUNCTION)
		return true;
	if (before.kind != after.kind || before.unit != after.unit || before.count != after.count ||
	    (before.kind != VALUE_MAP && before.kind != VALUE_LIST))
		return value_equal(before, after);
	for (size_t i = 0; i < before.count; i++)
		if (before.kind == VALUE_MAP ? !are_alike(before.fields[i].value,
							  value_get(after, before.fields[i].name))
					     : !are_alike(before.items[i], after.items[i]))
			return false;
	return true;
}

/* The first of an object's values in the results that differs, or NULL. */
static const char *find_difference(struct value before, struct value after)
{
	struct value info = value_get(before, "info"), report = value_get(before, "report");

	for (size_t i = 0; info.kind == VALUE_MAP && i < info.count; i++)
		if (!value_equal(info.fields[i].value,
				 value_get(value_get(after, "info"), info.fields[i].name)))
			return info.fields[i].name;
	for (size_t i = 0; i < value_length(report); i++) {
		const char *name = value_item(report, i).string;

		if (!are_alike(value_get(before, name), value_get(after, name)))
			return name;
	}
	return NULL;
}

/* A staircase is given the results again, so it must take them for the values that were shown. */
static const char *compare_elements(const struct element_definition *before,
				    const struct element_definition *after)
{
	struct value links = value_get(before->given, "staircase");

	if (strcmp(before->type->name, after->type->name) != 0)
		return "set of elements";
	for (size_t i = 0; i < value_length(links); i++) {
		const struct property *property =
			staircase_link_property(value_item(links, i), before->type);

		if (property && !are_alike(property_given(property, before->given),
					   property_given(property, after->given)))
			return "value from its staircase";
	}
	return find_difference(before->given, after->given);
}

static const char *compare_trials(const struct trial_definition *before,
				  const struct trial_definition *after)
{
	if (!after || !value_equal(before->label, after->label))
		return "label";
	if (before->element_count != after->element_count)
		return "set of elements";

	const char *difference = find_difference(before->given, after->given);

	for (size_t i = 0; !difference && i < before->element_count; i++)
		difference = compare_elements(&before->elements[i], &after->elements[i]);
	return difference;
}

bool mend_calls(const struct design *before, const struct design *after, int64_t trial_count,
		struct recorded_call *calls, size_t call_count, struct error *error)
{
	script_mute(before->script, true);
	script_mute(after->script, true);
	for (int64_t trial = 1; trial <= trial_count; trial++) {
		const struct trial_definition *then = design_trial(before, trial);
		const struct trial_definition *now = design_trial(after, trial);
		size_t count = 0;

		if (!then)
			return FAIL(error, BLAME_USAGE, "the record does not fit the bundle");
		if (compare_trials(then, now))
			return FAIL(
				error, BLAME_BUNDLE,
				"the mended script gives the finished trial %" PRId64
				" another %s. It must leave those trials, and the random numbers "
				"that they came from, as they were",
				trial, compare_trials(then, now));
		while (count < call_count && calls[count].trial == trial)
			count++;
		/* The old script may well fail on the last result, and is not needed after it. */
		if (trial < trial_count && !answers_replay(before, calls, count, error))
			return false;
		for (size_t i = 0; i < count; i++)
			if (calls[i].element != CALL_OF_COURSE)
				calls[i].function = renumber(then, now, &calls[i]);
		if (!answers_replay(after, calls, count, error))
			return false;
		calls += count;
		call_count -= count;
	}
	return true;
}
