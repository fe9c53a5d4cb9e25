#include "engine/run/outcome.h"

#include <inttypes.h>

#include "engine/base/value_text.h"
#include "engine/design/columns.h"
#include "engine/run/answers.h"
#include "engine/run/cut_off.h"
#include "engine/run/preload.h"

struct writer {
	const struct live_trial *live;
	struct outcome_times times;
	struct arena *arena;
	struct value *map;	       /* being filled */
	const struct element *element; /* being described, or NULL */
};

static void append(GArray **array, const void *item, guint size)
{
	if (!*array)
		*array = g_array_new(false, false, size);
	g_array_append_vals(*array, item, 1);
}

void outcome_take_note(const struct note *note)
{
	struct element_state *states = note->live->states;

	if (note->kind == NOTE_NAP)
		append(&states[note->nap.element].naps_ns, &note->nap.time_ns,
		       sizeof note->nap.time_ns);
	else if (note->kind == NOTE_ANSWER)
		append(&states[note->given.element].answers, &note->given.answer,
		       sizeof note->given.answer);
	else if (note->kind == NOTE_CALL)
		append(&note->live->calls, note, sizeof *note);
	else if (note->kind == NOTE_STEP)
		append(&note->live->steps, &note->step, sizeof note->step);
	else if (note->kind == NOTE_SAMPLE)
		append(&states[note->sample.element].samples, &note->sample, sizeof note->sample);
	else
		g_array_index(states[note->release.element].answers, struct answer,
			      note->release.number - 1)
			.released_ns = note->release.time_ns;
}

static void put(const struct writer *writer, const char *name, struct value value)
{
	value_put(writer->map, writer->arena, name, value);
}

static struct value moment(const struct writer *writer, int64_t time_ns)
{
	return value_time(time_ns - writer->times.origin_ns);
}

static void put_properties(const struct writer *writer, const struct property_set *set,
			   struct value given)
{
	for (size_t i = 0; i < set->count; i++)
		FOR_EACH_PROPERTY (property, &set->groups[i])
			if (!property_is_hidden(set, property))
				put(writer, property->name,
				    design_property(writer->live->trial->design, property, given));
}

/* For a default that depends on where the object is, and so is in no table. */
static void fill_in(struct value map, const char *name, struct value value)
{
	for (size_t i = 0; i < map.count; i++)
		if (strcmp(map.fields[i].name, name) == 0 && map.fields[i].value.kind == VALUE_NIL)
			((struct field *)map.fields)[i].value = value;
}

static void put_span(const struct writer *writer, const struct span *span)
{
	if (span->start.state != EDGE_DONE || span->skipped)
		return;
	put(writer, "startTime", moment(writer, span->start.time_ns));
	put(writer, "endTime", moment(writer, span->end.time_ns));
	put(writer, "duration", value_time(span->end.time_ns - span->start.time_ns));
	put(writer, "n_startFrame", value_integer(span->start.frame));
	put(writer, "n_endFrame", value_integer(span->end.frame));
	put(writer, "startLatencyBufferable", value_time(span->start.late_ns));
	put(writer, "endLatencyBufferable", value_time(span->end.late_ns));
}

static struct value one_or_list(const struct writer *writer, const struct value *items,
				size_t count)
{
	return count == 1 && !writer->element->settings.records_lists ? items[0]
								      : value_list(items, count);
}

/* Its start is its first waking, and its end its last sleep unless it was asleep by then. */
static void put_naps(const struct writer *writer, const struct span *span, const GArray *naps_ns)
{
	size_t changes = naps_ns ? naps_ns->len : 0, turns = changes / 2 + 1;
	struct value *wakes = ARENA_NEW(writer->arena, struct value, turns);
	struct value *sleeps = ARENA_NEW(writer->arena, struct value, turns);

	if (!span_takes_turns(span))
		return;
	if (span->start.state != EDGE_DONE)
		turns = 0;
	if (!turns && !writer->element->settings.records_lists)
		return;
	for (size_t i = 0; i < turns; i++) {
		wakes[i] = moment(writer, i ? g_array_index(naps_ns, int64_t, 2 * i - 1)
					    : span->start.time_ns);
		sleeps[i] = moment(writer, 2 * i < changes ? g_array_index(naps_ns, int64_t, 2 * i)
							   : span->end.time_ns);
	}
	put(writer, "wakeTimes", one_or_list(writer, wakes, turns));
	put(writer, "sleepTimes", one_or_list(writer, sleeps, turns));
}

enum aspect {
	RESPONSE,
	SCORE,
	TIME,
	LATENCY,
	UNCERTAINTY,
	RELEASE,
	HOLD,
	OF_EVENT
};

static struct value aspect_of(const struct writer *writer, const struct answer *answer,
			      enum aspect aspect, const struct input_record *record)
{
	if (aspect == RESPONSE || aspect == SCORE)
		return aspect == RESPONSE ? answer->response : answer->score;
	if (answer->number == 0)
		return NIL_VALUE;
	if (record)
		return answer_detail(writer->element->type, answer, record);
	if (aspect == HOLD)
		return answer_hold_duration(answer);
	if (aspect == RELEASE)
		return answer->released_ns == NEVER ? NIL_VALUE
						    : moment(writer, answer->released_ns);
	return aspect == TIME ? moment(writer, answer->event.time_ns)
			      : value_time(aspect == LATENCY ? answer->latency_ns
							     : answer->event.doubt_ns);
}

static void put_aspect(const struct writer *writer, const char *name, const GArray *answers,
		       enum aspect aspect, const struct input_record *record)
{
	size_t count = answers ? answers->len : 0;
	struct value *items = ARENA_NEW(writer->arena, struct value, count);
	bool any = false;

	for (size_t i = 0; i < count; i++) {
		items[i] = aspect_of(writer, &g_array_index(answers, struct answer, i), aspect,
				     record);
		any |= items[i].kind != VALUE_NIL;
	}
	if (any || (writer->element->settings.records_lists && (!count || aspect != SCORE)))
		put(writer, name, one_or_list(writer, items, count));
}

static void put_answers(const struct writer *writer, const struct element *handler,
			const GArray *answers)
{
	const struct span *span = handler->span;
	int64_t count = answers ? answers->len : 0;

	put(writer, "numResponses", value_integer(span->triggers ? 0 : count));
	put(writer, "numTriggers", value_integer(span->triggers ? count : 0));
	put_aspect(writer, span->triggers ? "trigger" : "response", answers, RESPONSE, NULL);
	put_aspect(writer, span->triggers ? "triggerTime" : "responseTime", answers, TIME, NULL);
	put_aspect(writer, span->triggers ? "d_triggerTime" : "d_responseTime", answers,
		   UNCERTAINTY, NULL);
	put_aspect(writer, "responseScore", answers, SCORE, NULL);
	if (!span->triggers)
		put_aspect(writer, "responseLatency", answers, LATENCY, NULL);
	if (handler->type->traits & HEARS_RELEASES) {
		put_aspect(writer, "responseReleaseTime", answers, RELEASE, NULL);
		put_aspect(writer, "holdDuration", answers, HOLD, NULL);
	}
	if (span->syncs && span->max_inputs == 0)
		put_aspect(writer, "syncTime", answers, TIME, NULL);
	else if (span->syncs && count)
		put(writer, "syncTime", moment(writer, span->last_input_ns));
	for (const struct input_record *record = handler->type->input_records;
	     record && record->name; record++)
		put_aspect(writer, record->name, answers, OF_EVENT, record);
}

static void put_samples(const struct writer *writer, const GArray *samples)
{
	const struct record_property *records = writer->element->type->sample_records;

	for (size_t record = 0; samples && records[record].name; record++) {
		struct value *items = ARENA_NEW(writer->arena, struct value, samples->len);

		for (guint i = 0; i < samples->len; i++) {
			const struct sample *sample = &g_array_index(samples, struct sample, i);

			items[i] = record ? sample->details.items[record - 1]
					  : moment(writer, sample->time_ns);
		}
		put(writer, records[record].name, value_list(items, samples->len));
	}
}

static struct value milliseconds(int64_t time_ns)
{
	return value_number((double)time_ns / 1e6);
}

static void put_costs(const struct writer *writer, const struct element_state *state)
{
	if (state->building.count)
		put(writer, "buildMs",
		    milliseconds(state->building.total_ns / state->building.count));
	if (state->drawing.count) {
		put(writer, "drawMs", milliseconds(state->drawing.total_ns / state->drawing.count));
		put(writer, "maxDrawMs", milliseconds(state->drawing.most_ns));
	}
}

static void describe_element(struct writer writer, size_t index, struct recorded_object *object)
{
	const struct element *element = &writer.live->trial->elements[index];
	struct property_set set = property_set_of_type(element->type);

	*object = (struct recorded_object){ element->settings.name, element->type->name,
					    value_map(NULL, 0), value_map(NULL, 0) };
	writer.element = element;
	writer.map = &object->properties;
	put_properties(&writer, &set, element->definition->given);
	fill_in(object->properties, "name", value_string(element->settings.name));
	writer.map = &object->records;
	put_span(&writer, element->span);
	put_naps(&writer, element->span, writer.live->states[index].naps_ns);
	if (element->type->frame && element->span->start.state == EDGE_DONE)
		put_costs(&writer, &writer.live->states[index]);
	if (element->type->fetch && element->span->start.state == EDGE_DONE)
		put(&writer, "loadDelay", value_time(writer.live->states[index].load_delay_ns));
	if (type_is_handler(element->type))
		put_answers(&writer, element, writer.live->states[index].answers);
	put_samples(&writer, writer.live->states[index].samples);
	if (element->adjuster && element->span->start.state == EDGE_DONE)
		put(&writer, "adjustedValue", adjuster_value(element->adjuster));
	for (size_t i = 0; i < element->records.count; i++)
		value_set(writer.map, writer.arena, element->records.fields[i].name,
			  element->records.fields[i].value);
}

static void put_frames(const struct writer *writer, const struct trial_timeline *timeline)
{
	size_t count = (size_t)timeline->frames;
	struct value *intervals = ARENA_NEW(writer->arena, struct value, count);
	struct value *rates = ARENA_NEW(writer->arena, struct value, count);

	for (size_t i = 0; i < count; i++) {
		int64_t end_ns =
			i + 1 < count ? writer->times.frames_ns[i + 1] : timeline->end.time_ns;

		intervals[i] = value_time(end_ns - writer->times.frames_ns[i]);
		/* Timestamps are good to 1 us, which is far coarser than six decimals of a rate. */
		rates[i] = value_time((int64_t)(1e18 / (double)MAX(intervals[i].integer, 1)));
	}
	put(writer, "frameIntervals", value_list(intervals, count));
	put(writer, "frameRates", value_list(rates, count));
}

static void describe_trial(struct writer writer, struct recorded_object *object)
{
	const struct trial *trial = writer.live->trial;
	const struct trial_timeline *timeline = &trial->timeline;
	struct property_set set = property_set_of(&trial_group);
	struct property_set experiment = property_set_of(&experiment_group);

	*object = (struct recorded_object){ .name = "trial", .type = "trial" };
	writer.map = &object->properties;
	put_properties(&writer, &set, trial->definition->given);
	fill_in(object->properties, "backColor",
		design_property(trial->design, property_find(&experiment, "backColor", NULL),
				trial->design->definitions->experiment));
	fill_in(object->properties, "preTrialBackColor",
		value_get(object->properties, "backColor"));
	writer.map = &object->records;
	put(&writer, "n", value_integer(trial->number));
	put(&writer, "attempt", value_integer(1));
	put(&writer, "aborted", value_bool(false));
	put(&writer, "n_def", trial->definition->label);
	put(&writer, "startTime", moment(&writer, timeline->start.time_ns));
	put(&writer, "endTime", moment(&writer, timeline->end.time_ns));
	put(&writer, "duration", value_time(timeline->end.time_ns - timeline->start.time_ns));
	put(&writer, "preTrialInterval_r", value_time(timeline->interval_ns));
	put(&writer, "preTrialHeadroom", value_time(timeline->headroom_ns));
	put(&writer, "loadedMiB", value_number((double)writer.live->loaded_bytes / (1 << 20)));
	if (timeline->on_schedule)
		put(&writer, "targetTime", moment(&writer, timeline->target_ns));
	put_frames(&writer, timeline);
}

static struct value cell_of(const struct column_source *source,
			    const struct recorded_object *object)
{
	if (!source->reported)
		return source->info;

	struct property_set set = source->element ? property_set_of_type(source->element->type)
						  : property_set_of(&trial_group);
	const struct property *property = property_find(&set, source->reported, NULL);
	struct value set_to = property ? value_get(object->properties, property->name) : NIL_VALUE;

	/* In a type that declares nothing, one name may be a property and a record. */
	return set_to.kind != VALUE_NIL ? set_to : value_get(object->records, source->reported);
}

static void add_cells(struct writer writer, struct recorded_trial *recorded)
{
	const struct trial *trial = writer.live->trial;
	g_autoptr(GArray) sources = columns_of_trial(trial, writer.arena);

	recorded->reports = sources->len > 0;
	writer.map = &recorded->cells;
	for (guint i = 0; i < sources->len; i++) {
		const struct column_source *source =
			&g_array_index(sources, struct column_source, i);
		ptrdiff_t object = source->element ? source->element - trial->elements + 1 : 0;

		put(&writer, source->name, cell_of(source, &recorded->objects[object]));
	}
}

static void add_calls(const struct writer *writer, struct recorded_trial *recorded)
{
	const GArray *notes = writer->live->calls;
	size_t count = notes ? notes->len : 0;
	struct recorded_call *calls = ARENA_NEW(writer->arena, struct recorded_call, count);

	for (size_t i = 0; i < count; i++) {
		const struct note *note = &g_array_index(notes, struct note, i);
		const struct answer *answer = &note->given.answer;
		const struct element *handler = &writer->live->trial->elements[note->given.element];
		int64_t condition = note->given.condition;
		struct field fields[MOST_ANSWER_FIELDS];

		calls[i] = (struct recorded_call){
			.trial = recorded->number,
			.element = (int64_t)note->given.element,
			.function = condition ? condition : answer_score_function(handler),
			.number = answer->number,
			.is_condition = condition != 0,
			.argument = condition ? value_copy(answer_describe(handler, answer, fields),
							   writer->arena)
					      : answer->response,
		};
	}
	recorded->calls = calls;
	recorded->call_count = count;
}

static void add_steps(const struct writer *writer, struct recorded_trial *recorded)
{
	const GArray *taken = writer->live->steps;
	size_t count = taken ? taken->len : 0;
	struct recorded_step *steps = ARENA_NEW(writer->arena, struct recorded_step, count);

	for (size_t i = 0; i < count; i++)
		steps[i] =
			step_to_record(writer->live->trial, &g_array_index(taken, struct step, i),
				       writer->times.offset_ns, writer->arena);
	recorded->steps = steps;
	recorded->step_count = count;
}

struct recorded_trial outcome_of(const struct live_trial *live, struct outcome_times times,
				 struct arena *arena)
{
	const struct trial *trial = live->trial;
	struct writer writer = { live, times, arena, NULL, NULL };
	struct recorded_object *objects =
		ARENA_NEW(arena, struct recorded_object, trial->element_count + 1);
	struct recorded_trial recorded = {
		.number = trial->number,
		.label = trial->label,
		.start_ns = trial->timeline.start.time_ns + times.offset_ns,
		.end_ns = trial->timeline.end.time_ns + times.offset_ns,
		.missed_frames = trial->timeline.missed,
		.objects = objects,
		.object_count = trial->element_count + 1,
	};

	describe_trial(writer, &objects[0]);
	for (size_t i = 0; i < trial->element_count; i++)
		describe_element(writer, i, &objects[i + 1]);
	add_cells(writer, &recorded);
	add_calls(&writer, &recorded);
	add_steps(&writer, &recorded);
	return recorded;
}

static void warn_of_element(const struct element *element, GPtrArray *warnings)
{
	const struct span *span = element->span;

	if (span->default_stands)
		g_ptr_array_add(warnings,
				g_strdup_printf("the response to \"%s\" is recorded, but came so "
						"late that cues had acted on there being none",
						element->settings.name));
	if (span->rota && span->rota->lost_turns)
		g_ptr_array_add(warnings,
				g_strdup_printf("\"%s\": missed refreshes left out %" PRId64
						" of its turns",
						element->settings.name, span->rota->lost_turns));
}

static void warn_of_late_pictures(const struct live_trial *live, GPtrArray *warnings)
{
	const char *first = NULL;
	int64_t count = 0, total_ns = 0;

	for (size_t i = 0; i < live->trial->element_count; i++) {
		if (!live->states[i].load_delay_ns)
			continue;
		if (!count++)
			first = live->trial->elements[i].settings.name;
		total_ns += live->states[i].load_delay_ns;
	}
	if (count)
		g_ptr_array_add(
			warnings,
			g_strdup_printf(
				"%" PRId64
				" of its pictures, first \"%s\", were loaded late, and held up the screen for %.1f ms in all; see their loadDelay",
				count, first, (double)total_ns / 1e6));
}

void outcome_warnings(const struct live_trial *live, GPtrArray *warnings)
{
	const struct trial *trial = live->trial;
	const struct trial_timeline *timeline = &trial->timeline;

	if (timeline->stuck)
		g_ptr_array_add(warnings, g_strdup("it was ended because nothing that was left "
						   "could have stopped its elements"));
	if (timeline->sync.set && !timeline->on_schedule)
		g_ptr_array_add(warnings, g_strdup("it has t_sync, but no sync was in force, so it "
						   "started after its pre-trial interval"));
	if (timeline->headroom_ns < 0)
		g_ptr_array_add(warnings,
				g_strdup_printf("it was ready %.1f ms after it was due to start",
						(double)-timeline->headroom_ns / 1e6));
	warn_of_late_pictures(live, warnings);
	if (live->ends_preload)
		g_ptr_array_add(
			warnings,
			g_strdup_printf(
				"preloading stopped here, at %d MiB; the rest is loaded a few trials ahead",
				PRELOAD_BUDGET_MIB));
	if (timeline->sync_was_late)
		g_ptr_array_add(
			warnings,
			g_strdup(
				"its sync was read after the next trial had started, so it timed no trial"));
	for (size_t i = 0; i < trial->element_count; i++)
		warn_of_element(&trial->elements[i], warnings);
	cut_off_warnings(trial, warnings);
}
