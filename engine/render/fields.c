#include "engine/render/fields.h"

static void compute(struct fields *fields, struct gpu *gpu, struct field_slot *slot)
{
	const float *size = slot->inputs.size;
	struct area area = { 0, 0, (int)size[0], (int)size[1] };
	struct view views[] = {
		view_of(gpu_target(gpu, &slot->target, GL_RG32F, area.right, area.bottom)),
		view_of(gpu_target(gpu, &fields->spare, GL_RG32F, area.right, area.bottom)),
	};
	/* The passes go to and fro, and the last must end in the slot. */
	int side = ilogbf(size[0] * size[1]) % 2;
	const struct program *program = gpu_use_pass(gpu, PASS_SPECTRUM);

	gpu_blend(BLEND_REPLACE);
	glUniform4fv(program->uniforms[UNIFORM_DATA], 2, (const float *)&slot->inputs);
	gpu_draw_pass(gpu, program, 0, &views[side], area);
	program = gpu_use_pass(gpu, PASS_BUTTERFLY);
	for (int axis = 0; axis < 2; axis++) {
		for (int done = 2; done <= (int)size[axis]; done *= 2, side = !side) {
			glUniform4f(program->uniforms[UNIFORM_DATA], axis == 0, axis == 1,
				    size[axis], (float)done);
			gpu_draw_pass(gpu, program, views[side].target->texture, &views[!side],
				      area);
		}
	}
}

GLuint fields_texture(struct fields *fields, struct gpu *gpu, const struct field_inputs *inputs)
{
	struct field_slot *oldest = fields->slots;

	for (struct field_slot *slot = oldest; slot <= fields->slots + fields->extra_slots;
	     slot++) {
		if (same_bytes(&slot->inputs, inputs, sizeof *inputs)) {
			slot->last_use = ++fields->use_count;
			return slot->target.texture;
		}
		if (slot->last_use < oldest->last_use)
			oldest = slot;
	}
	oldest->inputs = *inputs;
	oldest->last_use = ++fields->use_count;
	compute(fields, gpu, oldest);
	return oldest->target.texture;
}

void fields_prepare(struct fields *fields, struct gpu *gpu, const struct trial_needs *most)
{
	if (!most->fields)
		return;
	fields->extra_slots = MIN(most->fields, MOST_KEPT_FIELDS) - 1;
	for (size_t i = 0; i <= fields->extra_slots; i++)
		gpu_target(gpu, &fields->slots[i].target, GL_RG32F, most->field_width,
			   most->field_height);
	gpu_target(gpu, &fields->spare, GL_RG32F, most->field_width, most->field_height);
}

void fields_clear(struct fields *fields)
{
	for (size_t i = 0; i < MOST_KEPT_FIELDS; i++)
		target_delete(&fields->slots[i].target);
	target_delete(&fields->spare);
	*fields = (struct fields){ 0 };
}
