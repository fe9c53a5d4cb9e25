#include "engine/render/needs.h"

static guint options_of(const struct need *need)
{
	return need->draws << 4 |
	       (guint)(need->fades | need->is_toned << 1 | need->adds << 2 | need->has_ground << 3);
}

static guint hash_need(const void *need)
{
	return options_of(need) ^ g_direct_hash(((const struct need *)need)->filters);
}

static gboolean needs_equal(const void *a, const void *b)
{
	return options_of(a) == options_of(b) &&
	       ((const struct need *)a)->filters == ((const struct need *)b)->filters;
}

struct needs *needs_new(void)
{
	struct needs *needs = g_new0(struct needs, 1);

	needs->elements = g_hash_table_new_full(hash_need, needs_equal, g_free, NULL);
	return needs;
}

void needs_free(struct needs *needs)
{
	g_hash_table_unref(needs->elements);
	g_free(needs);
}

void needs_add_element(struct needs *needs, struct need need)
{
	if (g_hash_table_contains(needs->elements, &need))
		return;
	g_hash_table_add(needs->elements, g_memdup2(&need, sizeof need));
	needs->adds |= need.adds;
	if (!need.filters)
		return;
	needs->reach_px = MAX(needs->reach_px, need.filters->reach_px);
	for (size_t i = 0; i < need.filters->count; i++)
		needs->has_shaders |= need.filters->steps[i].kind == FILTER_SHADER;
}

void needs_add_trial(struct needs *needs, struct trial_needs trial)
{
	struct trial_needs *most = &needs->most;

	most->items = MAX(most->items, trial.items);
	most->filtered = MAX(most->filtered, trial.filtered);
	most->fields = MAX(most->fields, trial.fields);
	most->field_width = MAX(most->field_width, trial.field_width);
	most->field_height = MAX(most->field_height, trial.field_height);
}
