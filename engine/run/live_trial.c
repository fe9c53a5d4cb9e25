#include "engine/run/live_trial.h"

/* Dozens of the longest texts. Past that the arena grows, which is better than losing one. */
#define KEPT_BYTES ((size_t)512 << 10)

struct live_trial *live_trial_new(const struct design *design, int64_t number)
{
	return live_trial_around(trial_new(design, number));
}

struct live_trial *live_trial_around(struct trial *trial)
{
	struct live_trial *live = ARENA_NEW(&trial->arena, struct live_trial, 1);

	live->trial = trial;
	live->states = ARENA_NEW(&trial->arena, struct element_state, trial->element_count);
	trial->timeline.context = live;
	for (size_t i = 0; i < trial->element_count; i++) {
		const struct element_type *type = trial->elements[i].type;

		live->states[i].wake_ns = NEVER;
		if (type->develop)
			live->states[i].errand = ARENA_NEW(&trial->arena, struct errand, 1);
		if (type->handle)
			arena_reserve(&live->kept, KEPT_BYTES);
	}
	return live;
}

void live_trial_free(struct live_trial *live)
{
	for (size_t i = 0; i < live->trial->element_count; i++) {
		g_clear_pointer(&live->states[i].naps_ns, g_array_unref);
		g_clear_pointer(&live->states[i].answers, g_array_unref);
		g_clear_pointer(&live->states[i].samples, g_array_unref);
	}
	g_clear_pointer(&live->calls, g_array_unref);
	g_clear_pointer(&live->steps, g_array_unref);
	arena_free(&live->kept);
	g_clear_pointer(&live->warnings, g_ptr_array_unref);

	struct arena definition_arena = live->definition_arena;

	trial_free(live->trial);
	arena_free(&definition_arena);
}

struct conclusion live_trial_conclusion(const struct live_trial *live, size_t index,
					GPtrArray *warnings, struct error *failure)
{
	struct element *element = &live->trial->elements[index];
	const struct span *span = element->span;

	return (struct conclusion){
		.arena = &live->trial->arena,
		.has_run = span->start.state == EDGE_DONE && !span->skipped,
		.records_lists = element->settings.records_lists,
		.start_ns = span->start.time_ns,
		.end_ns = span->end.time_ns,
		.name = element->settings.name,
		.records = &element->records,
		.warnings = warnings,
		.failure = failure,
	};
}

struct live_trial *live_trial_of(const struct trial_timeline *timeline)
{
	return timeline ? timeline->context : NULL;
}
