#include "engine/design/setup.h"

#include <math.h>

struct shared_data {
	GHashTable *by_key;
	struct arena arena;
};

struct shared_data *shared_data_new(void)
{
	struct shared_data *shared = g_new0(struct shared_data, 1);

	shared->by_key = g_hash_table_new(g_str_hash, g_str_equal);
	return shared;
}

void shared_data_free(struct shared_data *shared)
{
	g_hash_table_unref(shared->by_key);
	arena_free(&shared->arena);
	g_free(shared);
}

struct setup setup_for(struct trial *trial, const struct element *element, struct media *media)
{
	return (struct setup){
		.screen = &trial->design->options.screen,
		.rig = trial->design->options.rig,
		.sound_format = trial->design->options.sound_format,
		.edition = trial->design->options.edition,
		.is_real = trial->design->options.is_real,
		.device_needs = trial->design->device_needs,
		.arena = &trial->arena,
		.media = media,
		.trial = trial,
		.element = element,
		.given = element->definition->given,
		.driven = element->driven,
		.adjuster = element->adjuster,
		.items = 1,
		.draws = element->type->draws,
		.stream = element_stream(element, RANDOM_TYPE, 0),
		.length = INFINITY,
		.shared = trial->design->shared,
		.subject = element->subject,
	};
}

void setup_record(struct setup *setup, const char *name, struct value value)
{
	value_put(&setup->records, setup->arena, name, value);
}

void setup_use_port(struct setup *setup, const char *name, enum port_use use)
{
	device_needs_add_port(setup->device_needs, name, use);
}

const void *setup_share(struct setup *setup, const char *key, shared_maker *make,
			const void *context, struct error *error)
{
	struct shared_data *shared = setup->shared;
	const void *data = g_hash_table_lookup(shared->by_key, key);

	if (!data && (data = make(context, &shared->arena, error)))
		g_hash_table_insert(shared->by_key, arena_strdup(&shared->arena, key),
				    (void *)data);
	return data;
}
