#include "engine/run/preload.h"

static bool has_room(struct media *media)
{
	return media_held_bytes(media) < (size_t)PRELOAD_BUDGET_MIB << 20;
}

static bool preload_trial(struct preload *preload, struct trial *trial, int64_t number,
			  struct media *media, struct error *error)
{
	trial->hold = preload->hold;

	bool is_well = trial_prepare_preloaded(trial, media, error);

	for (size_t i = 0; is_well && i < trial->element_count && !preload->first_left_out; i++) {
		if (trial->elements[i].load.bytes && !has_room(media))
			preload->first_left_out = number;
		else
			is_well = element_fetch(trial, &trial->elements[i], media, &trial->hold,
						error);
	}
	media_finish_uploads(media);
	preload->hold = trial->hold;
	return is_well;
}

bool preload_trials(struct preload *preload, const struct design *design, struct media *media,
		    int64_t first, atomic_uint *heartbeat, struct error *error)
{
	g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
	bool is_well = true;

	for (int64_t number = design->definitions->adapts ? 1 : first;
	     is_well && design->preloads && !preload->first_left_out &&
	     number <= design_trial_count(design);
	     number++) {
		const struct trial_definition *definition =
			design->definitions->plan->pdata[number - 1];

		if (definition->is_built || !g_hash_table_add(seen, (void *)definition))
			continue;
		if (!has_room(media)) {
			preload->first_left_out = number;
			break;
		}

		struct trial *trial = design->definitions->adapts
					      ? trial_new_aside(design, definition, 0)
					      : trial_new(design, number);

		is_well = preload_trial(preload, trial, number, media, error);
		trial_free(trial);
		if (heartbeat)
			++*heartbeat;
	}
	return is_well;
}
