#include "engine/design/sounding.h"

#include "engine/design/trial.h"

static bool has_cue(const struct edge *edge, const struct cue *cue)
{
	for (size_t i = 0; i < edge->cue_count; i++) {
		const struct cue *other = &edge->cues[i];

		if (other->kind == cue->kind && other->source == cue->source &&
		    other->delay_ns == cue->delay_ns && !other->condition == !cue->condition)
			return true;
	}
	return false;
}

static bool changes_screen(const struct trial *trial, const struct cue *cue)
{
	for (size_t i = 0; i < trial->layer_count; i++)
		if (has_cue(&trial->layers[i]->span->start, cue) ||
		    has_cue(&trial->layers[i]->span->end, cue))
			return true;
	return false;
}

void sounding_place(struct trial *trial)
{
	for (size_t i = 0; i < trial->element_count; i++) {
		const struct element *element = &trial->elements[i];
		struct span *span = element->span;

		span->is_exact = (element->sound || element->listener) && !element->type->frame &&
				 !span->listens;
		for (size_t c = 0; span->is_exact && c < span->start.cue_count; c++)
			span->start.cues[c].is_on_refresh =
				changes_screen(trial, &span->start.cues[c]);
	}
}

GArray *sounding_files(const struct setup *setup)
{
	const struct design *design = setup->trial->design;
	const GPtrArray *trials = design->definitions->trials;
	g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
	GArray *files = g_array_new(false, false, sizeof(struct file_name));
	struct error unheeded;

	for (guint t = 0; !setup->trial->definition->is_late && t < trials->len; t++) {
		const struct trial_definition *trial = trials->pdata[t];

		for (size_t i = 0; i < trial->element_count; i++) {
			struct value name = value_get(trial->elements[i].given, "fileName");
			struct bundle_file *file =
				trial->elements[i].type == setup->element->type &&
						name.kind == VALUE_STRING
					? bundle_find(design->options.bundle, name.string,
						      &unheeded)
					: NULL;

			if (file && g_hash_table_add(seen, file))
				g_array_append_vals(
					files, &(struct file_name){ file->name, file->path }, 1);
		}
	}
	return files;
}
