#include "engine/run/bridge.h"

#include "engine/base/value_text.h"

static bool affects_look(const char *property)
{
	return !g_strv_contains(KEYWORDS("stop", "report", "info", "endBuffer"), property);
}

static bool sets_all_alike(struct value given, struct value other)
{
	for (size_t i = 0; i < given.count; i++)
		if (affects_look(given.fields[i].name) &&
		    !value_equal(given.fields[i].value, value_get(other, given.fields[i].name)))
			return false;
	return true;
}

static bool look_alike(const struct element_definition *a, const struct element_definition *b)
{
	return a->type == b->type && sets_all_alike(a->given, b->given) &&
	       sets_all_alike(b->given, a->given);
}

/* It can be drawn with no script, no input and no state, and nothing is sent when it starts. */
static bool can_bridge(const struct element *element)
{
	const struct element_type *type = element->type;
	const struct edge *start = &element->span->start;

	return type->frame && !type->tick && !type->flipped && !type->handle && !type->develop &&
	       !element->variation_count && !element->signal && !element->sound &&
	       value_get(element->definition->given, "staircase").kind == VALUE_NIL &&
	       start->cue_count == 1 && start->cues[0].kind == CUE_PRE_TRIAL &&
	       start->cues[0].delay_ns == 0;
}

static bool is_expected(const struct trial *ending, const struct element *element)
{
	const struct trial_definition *expected = ending->design->definitions->expected;
	bool has_interval =
		ending->timeline.next_pre_trial_ns > 0 || ending->timeline.next_sync.set;

	for (size_t i = 0; i < expected->element_count; i++)
		if (look_alike(element->definition, &expected->elements[i]))
			return has_interval ||
			       value_get(expected->elements[i].given, "stop").kind != VALUE_NIL;
	return false;
}

struct live_trial *bridge_new(const struct trial *ending, const size_t *places, size_t count)
{
	struct arena arena = { 0 };
	struct trial_definition *definition = ARENA_NEW(&arena, struct trial_definition, 1);
	struct element_definition *elements = ARENA_NEW(&arena, struct element_definition, count);

	*definition = (struct trial_definition){ .where = ending->definition->where,
						 .label = ending->definition->label,
						 .elements = elements,
						 .element_count = count };
	for (size_t i = 0; i < count; i++) {
		const struct element *model = &ending->elements[places[i]];
		struct value given = model->definition->given;

		elements[i] = (struct element_definition){ model->type, model->definition->where,
							   NIL_VALUE };
		for (size_t field = 0; field < given.count; field++)
			if (affects_look(given.fields[field].name))
				value_put(&elements[i].given, &arena, given.fields[field].name,
					  given.fields[field].value);
		/* An element's random numbers, as for its noise, go by its name and its trial. */
		value_set(&elements[i].given, &arena, "name",
			  value_string(arena_strdup(&arena, model->settings.name)));
	}

	struct live_trial *bridge =
		live_trial_around(trial_new_aside(ending->design, definition, ending->number + 1));

	bridge->models = ARENA_NEW(&arena, struct bridge_model, count);
	for (size_t i = 0; i < count; i++)
		bridge->models[i] =
			(struct bridge_model){ places[i], ending->elements[places[i]].definition };
	bridge->definition_arena = arena;
	return bridge;
}

struct live_trial *bridge_after(const struct trial *ending)
{
	const struct design *design = ending->design;

	if (design->options.edition == EDITION_1 || !design->definitions->is_open ||
	    !design->definitions->expected || !ending->number ||
	    ending->number != design_known_count(design))
		return NULL;

	g_autoptr(GArray) places = g_array_new(false, false, sizeof(size_t));

	for (size_t i = 0; i < ending->element_count; i++)
		if (can_bridge(&ending->elements[i]) && is_expected(ending, &ending->elements[i]))
			g_array_append_val(places, i);
	return places->len ? bridge_new(ending, (const size_t *)places->data, places->len) : NULL;
}

void bridge_begin(struct live_trial *bridge, int64_t time_ns)
{
	for (size_t i = 0; i < bridge->trial->element_count; i++)
		timeline_take_as_started(bridge->trial->elements[i].span, time_ns);
}

void bridge_hand_over(const struct live_trial *bridge, struct trial *next)
{
	for (size_t i = 0; i < bridge->trial->element_count; i++) {
		const struct element *shown = &bridge->trial->elements[i];

		for (size_t j = 0; j < next->element_count; j++)
			if (strcmp(next->elements[j].settings.name, shown->settings.name) == 0 &&
			    look_alike(next->elements[j].definition, bridge->models[i].definition))
				timeline_take_as_started(next->elements[j].span,
							 shown->span->start.time_ns);
	}
}
