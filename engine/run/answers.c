#include "engine/run/answers.h"

#include <math.h>

#define MOST_FIELDS 32

int64_t answer_score_function(const struct element *element)
{
	struct value score = element->settings.score_response;

	return score.kind == VALUE_FUNCTION ? score.integer : 0;
}

static struct script *script_for(struct live_trial *live, size_t element,
				 const struct answer *answer)
{
	struct script *script = live->trial->design->script;

	script_set_stream(script, element_stream(&live->trial->elements[element], RANDOM_ANSWER,
						 answer->number));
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
	    script_call(script_for(live, element, answer), scoring.integer, answer->response, NULL,
			&answer->score, error))
		return true;
	error_prefix(error, "%s: scoreResponse: ", handler->subject);
	return false;
}

static struct value nil_unless(bool condition, struct value value)
{
	return condition ? value : NIL_VALUE;
}

bool answer_meets(struct live_trial *live, size_t element, const struct answer *answer,
		  int64_t condition, bool *meets, struct error *error)
{
	const struct element *handler = &live->trial->elements[element];
	bool triggers = handler->settings.register_trigger, is_real = answer->number > 0;
	struct value number = value_integer(MAX(answer->number, 1));
	struct value time = nil_unless(answer->time_ns != NEVER, value_time(answer->time_ns));
	struct field fields[MOST_FIELDS] = {
		{ "name", value_string(handler->settings.name) },
		{ "response", nil_unless(!triggers, answer->response) },
		{ "responseScore", answer->score },
		{ "correctResponse", handler->settings.correct_response },
		{ "responseTime", nil_unless(!triggers, time) },
		{ "responseLatency",
		  nil_unless(!triggers && is_real, value_time(answer->latency_ns)) },
		{ "d_responseTime", nil_unless(!triggers && is_real, value_time(0)) },
		{ "n_response", nil_unless(!triggers, number) },
		{ "numResponses", nil_unless(!triggers, number) },
		{ "trigger", nil_unless(triggers, answer->response) },
		{ "triggerTime", nil_unless(triggers, time) },
		{ "d_triggerTime", nil_unless(triggers, value_time(0)) },
		{ "n_trigger", nil_unless(triggers, number) },
		{ "numTriggers", nil_unless(triggers, number) },
	};
	size_t count = 0;

	while (fields[count].name)
		count++;
	for (const struct input_record *record = handler->type->input_records;
	     record && record->name && count < MOST_FIELDS; record++)
		fields[count++] = (struct field){ record->name, is_real ? record->of(&answer->event)
									: NIL_VALUE };
	if (script_test(script_for(live, element, answer), condition, value_map(fields, count),
			meets, error))
		return true;
	error_prefix(error, "%s: in a `when` for its %s: ", handler->subject,
		     triggers ? "trigger" : "response");
	return false;
}

static bool replay_call(struct live_trial *live, const struct recorded_call *call,
			struct error *error)
{
	size_t element = (size_t)call->element;

	if (element >= live->trial->element_count || !live->trial->elements[element].type->respond)
		return FAIL(error, BLAME_USAGE, "the record does not fit the bundle");

	const struct element *handler = &live->trial->elements[element];
	struct element_state *state = &live->states[element];
	struct answer *answer = call->number ? &state->latest : &state->fallback;
	int64_t scorer = answer_score_function(handler);
	bool meets;

	/* A score that a function gave is still there from the call before. */
	if (!scorer || call->function == scorer) {
		struct value raw = value_number(NAN);

		*answer = (struct answer){
			.number = call->number,
			.time_ns = call->time_ns,
			.latency_ns = call->latency_ns,
			.event = { .kind = INPUT_KEY_DOWN, .key = (uint16_t)call->key },
		};
		g_strlcpy(answer->event.text, call->text ? call->text : "",
			  sizeof answer->event.text);
		if (call->number)
			handler->type->respond(handler->self, &answer->event, &raw);
		if (!answer_complete(live, element, raw, answer, error))
			return false;
	}
	return call->function == scorer ||
	       answer_meets(live, element, answer, call->function, &meets, error);
}

bool answers_replay(const struct design *design, const struct recorded_call *calls, size_t count,
		    struct error *error)
{
	bool replayed = true;

	for (size_t i = 0; replayed && i < count;) {
		if (calls[i].trial < 1 || !design_trial(design, calls[i].trial))
			return FAIL(error, BLAME_USAGE, "the record does not fit the bundle");

		struct live_trial *live = live_trial_new(design, calls[i].trial);

		for (; replayed && i < count && calls[i].trial == live->trial->number; i++) {
			replayed = replay_call(live, &calls[i], error);
			script_collect(design->script);
		}
		live_trial_free(live);
	}
	return replayed;
}
