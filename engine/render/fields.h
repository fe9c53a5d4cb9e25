/* Fields of noise with a given spectrum, by Fourier transform. Private to engine/render. */
#pragma once

#include "engine/render/gpu.h"
#include "engine/render/needs.h"

#define MOST_KEPT_FIELDS 4

struct field_slot {
	struct target target;
	struct field_inputs inputs;
	uint64_t last_use;
};

/* Zeroed is empty. */
struct fields {
	struct field_slot slots[MOST_KEPT_FIELDS];
	size_t extra_slots; /* those in use after the first */
	struct target spare;
	uint64_t use_count;
};

void fields_prepare(struct fields *fields, struct gpu *gpu, const struct trial_needs *most);
void fields_clear(struct fields *fields);

/* A texture whose first texels have the field in red. It is computed unless it has been kept. */
GLuint fields_texture(struct fields *fields, struct gpu *gpu, const struct field_inputs *inputs);
