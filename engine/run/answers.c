#include "engine/run/answers.h"

#include "engine/run/course.h"

int64_t answer_score_function(const struct element *element)
{
	struct value score = element->settings.score_response;

	return score.kind == VALUE_FUNCTION ? score.integer : 0;
}

static struct script *script_for(struct live_trial *live, size_t element, int64_t number)
{
	struct script *script = live->trial->design->script;

	script_set_stream(script,
			  element_stream(&live->trial->elements[element], RANDOM_ANSWER, number));
	return script;
}

bool answer_complete(struct live_trial *live, size_t element, struct value raw,
		     struct answer *answer, struct error *error)
{
	const struct element *handler = &live->trial->elements[element];
	struct value scoring = handler->settings.score_response;

	answer->response = element_translate(handler, raw);
	answer->score = NIL_VALUE;
	if (scoring.kind == VALUE_BOOL && scoring.boolean)
		answer->score = value_bool(
			value_equal(answer->response, handler->settings.correct_response));
	if (scoring.kind != VALUE_FUNCTION ||
	    script_call(script_for(live, element, answer->number), scoring.integer,
			answer->response, NULL, &answer->score, error))
		return true;
	error_prefix(error, "%s: scoreResponse: ", handler->subject);
	return false;
}

static struct value nil_unless(bool condition, struct value value)
{
	return condition ? value : NIL_VALUE;
}

struct value answer_detail(const struct element_type *type, const struct answer *answer,
			   const struct input_record *record)
{
	size_t place = 0;

	if (!answer->number)
		return NIL_VALUE;
	if (record->of)
		return record->of(&answer->event);
	for (const struct input_record *before = type->input_records; before < record; before++)
		place += !before->of;
	return answer->details.items[place];
}

struct value answer_hold_duration(const struct answer *answer)
{
	return nil_unless(answer->number && answer->pressed_ns != NEVER &&
				  answer->released_ns != NEVER,
			  value_time(answer->released_ns - answer->pressed_ns));
}

struct value answer_describe(const struct element *handler, const struct answer *answer,
			     struct field fields[static MOST_ANSWER_FIELDS])
{
	struct value doubt = value_time(answer->event.doubt_ns);
	bool triggers = handler->settings.register_trigger, is_real = answer->number > 0;
	struct value number = value_integer(MAX(answer->number, 1));
	struct value time = nil_unless(answer->time_ns != NEVER, value_time(answer->time_ns));
	struct field all[MOST_ANSWER_FIELDS] = {
		{ "name", value_string(handler->settings.name) },
		{ "response", nil_unless(!triggers, answer->response) },
		{ "responseScore", answer->score },
		{ "correctResponse", handler->settings.correct_response },
		{ "responseTime", nil_unless(!triggers, time) },
		{ "responseLatency",
		  nil_unless(!triggers && is_real, value_time(answer->latency_ns)) },
		{ "d_responseTime", nil_unless(!triggers && is_real, doubt) },
		{ "n_response", nil_unless(!triggers, number) },
		{ "numResponses", nil_unless(!triggers, number) },
		{ "trigger", nil_unless(triggers, answer->response) },
		{ "triggerTime", nil_unless(triggers, time) },
		{ "d_triggerTime", nil_unless(triggers, doubt) },
		{ "n_trigger", nil_unless(triggers, number) },
		{ "numTriggers", nil_unless(triggers, number) },
	};
	size_t count = 0;

	while (all[count].name)
		count++;
	for (const struct input_record *record = handler->type->input_records;
	     record && record->name && count + 1 < MOST_ANSWER_FIELDS; record++)
		all[count++] = (struct field){ record->name,
					       answer_detail(handler->type, answer, record) };
	if (handler->type->traits & HEARS_RELEASES)
		all[count++] = (struct field){ "holdDuration", answer_hold_duration(answer) };
	return value_map(memcpy(fields, all, sizeof all), count);
}

bool answer_meets(struct live_trial *live, size_t element, const struct answer *answer,
		  int64_t condition, bool *meets, struct error *error)
{
	const struct element *handler = &live->trial->elements[element];
	struct field fields[MOST_ANSWER_FIELDS];

	if (script_test(script_for(live, element, answer->number), condition,
			answer_describe(handler, answer, fields), meets, error))
		return true;
	error_prefix(error, "%s: in a `when` for its %s: ", handler->subject,
		     handler->settings.register_trigger ? "trigger" : "response");
	return false;
}

static bool replay_call(struct live_trial *live, const struct recorded_call *call,
			struct error *error)
{
	size_t element = (size_t)call->element;

	if (element >= live->trial->element_count || call->argument.kind == VALUE_NIL ||
	    !type_is_handler(live->trial->elements[element].type))
		return FAIL(error, BLAME_USAGE, "the record does not fit the bundle");

	/* A mend has taken the function away. */
	if (!call->function)
		return true;

	struct script *script = script_for(live, element, call->number);
	struct value score;
	bool meets;

	if (call->is_condition
		    ? script_test(script, call->function, call->argument, &meets, error)
		    : script_call(script, call->function, call->argument, NULL, &score, error))
		return true;
	error_prefix(error, "%s: ", live->trial->elements[element].subject);
	return false;
}

bool answers_replay(const struct design *design, const struct recorded_call *calls, size_t count,
		    struct error *error)
{
	bool replayed = true;

	for (size_t i = 0; replayed && i < count;) {
		if (calls[i].trial < 1 || !design_trial(design, calls[i].trial))
			return FAIL(error, BLAME_USAGE, "the record does not fit the bundle");

		if (calls[i].element == CALL_OF_COURSE) {
			replayed = course_retake(design, &calls[i++], error);
			continue;
		}

		struct live_trial *live = live_trial_new(design, calls[i].trial);

		for (; replayed && i < count && calls[i].trial == live->trial->number &&
		       calls[i].element != CALL_OF_COURSE;
		     i++) {
			replayed = replay_call(live, &calls[i], error);
			script_collect(design->script);
		}
		live_trial_free(live);
	}
	return replayed;
}
