#include "elements/dot_field.h"

#define ROOM_TO_VARY 20000

size_t dot_field_room(const struct setup *setup, const char *name, double count)
{
	return (size_t)fmax(count, setup_varies(setup, name) ? ROOM_TO_VARY : 0);
}

bool dot_field_fits(const struct frame *frame, const char *name, double count, size_t room)
{
	struct error error;

	if (count <= (double)room)
		return true;
	error_set(
		&error, BLAME_BUNDLE,
		"%s is %.0f, and there is room for %zu; set %s itself to the most that vary gives",
		name, count, room, name);
	frame_refuse(frame, &error);
	return false;
}

struct rng dot_field_stream(const struct setup *setup, const char *name, double seed)
{
	return setup_has(setup, name) ? rng_stream((uint64_t)seed, 0, name) : setup->stream;
}

void dot_field_check(const void *self, struct setup *setup)
{
	const struct dot_field *field = self;

	setup->items = dot_field_room(setup, "numDots", field->count);
}

bool dot_field_prepare(struct dot_field *field, struct setup *setup, history_step *step,
		       struct error *error)
{
	field->room = dot_field_room(setup, "numDots", field->count);
	if (field->room > SCENE_CAPACITY)
		return FAIL(error, BLAME_BUNDLE, "numDots can be at most %d", SCENE_CAPACITY);
	field->stream = dot_field_stream(setup, "seed", field->seed);
	field->history = history_new(
		setup->arena, sizeof(struct field_state) + field->room * sizeof(struct field_dot),
		step);
	return true;
}

void dot_field_frame(const void *self, const struct frame *frame)
{
	const struct dot_field *field = self;

	if (!dot_field_fits(frame, "numDots", field->count, field->room))
		return;

	const struct field_state *state = history_at(field->history, self, frame);
	struct vec2 half = { field->size.x / 2, field->size.y / 2 };
	struct brush brush = draw_figure_begin(frame->canvas, field->color);

	for (const struct field_dot *dot = state->dots; dot < state->dots + state->count; dot++)
		draw_round_dot(&brush, (struct vec2){ dot->x * half.x, dot->y * half.y },
			       field->dot_size);
	draw_figure_end(&brush);
}
