#include "engine/run/preload.h"

bool preload_trials(struct preload *preload, const struct design *design, struct media *media,
		    int64_t first, atomic_uint *heartbeat, struct error *error)
{
	g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
	bool is_well = true;

	for (int64_t number = first;
	     is_well && design->preloads && number <= design_trial_count(design); number++) {
		if (!g_hash_table_add(seen, (void *)design_trial(design, number)))
			continue;
		if (media_held_bytes(media) >= (size_t)PRELOAD_BUDGET_MIB << 20) {
			preload->first_left_out = number;
			break;
		}

		struct trial *trial = trial_new(design, number);

		trial->hold = preload->hold;
		is_well = trial_prepare_preloaded(trial, media, error);
		preload->hold = trial->hold;
		trial_free(trial);
		if (heartbeat)
			++*heartbeat;
	}
	return is_well;
}
