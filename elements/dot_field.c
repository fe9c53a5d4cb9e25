#include "elements/dot_field.h"

#include "elements/items.h"

#define ROOM_TO_VARY 20000

size_t dot_field_room(const struct setup *setup, const char *name, double count)
{
	return (size_t)fmax(count, setup_varies(setup, name) ? ROOM_TO_VARY : 0);
}

bool dot_field_fits(const char *name, double count, size_t room, struct error *error)
{
	return count <= (double)room ||
	       FAIL(error, BLAME_BUNDLE,
		    "%s is %.0f, and there is room for %zu; set %s itself to the most that vary gives",
		    name, count, room, name);
}

struct rng dot_field_stream(const struct setup *setup, const char *name, double seed)
{
	return setup_has(setup, name) ? rng_stream((uint64_t)seed, 0, name) : setup->stream;
}

bool dot_field_load(void *self, struct setup *setup, struct error *error)
{
	struct dot_field *field = self;

	if (field->count > SCENE_CAPACITY)
		return FAIL(error, BLAME_BUNDLE, "numDots can be at most %d", SCENE_CAPACITY);
	field->screen = screen_size(setup);
	field->room = dot_field_room(setup, "numDots", field->count);
	return true;
}

void dot_field_check(const void *self, struct setup *setup)
{
	const struct dot_field *field = self;
	struct error error;

	if (!dot_field_fits("numDots", field->count, field->room, &error))
		setup_error(setup, "%s", error.text);
	setup->items = field->room;

	struct vec2 size = dot_field_size(field);

	items_set_stand_in(setup, (struct stand_in){ .size = { size.x + field->dot_size,
							       size.y + field->dot_size },
						     .color = field->color,
						     .finest_px = field->dot_size });
}

void dot_field_prepare(struct dot_field *field, struct setup *setup, history_step *step)
{
	field->stream = dot_field_stream(setup, "seed", field->seed);
	field->history = history_new(
		setup->arena, sizeof(struct field_state) + field->room * sizeof(struct field_dot),
		step);
}

void dot_field_frame(const void *self, const struct frame *frame)
{
	const struct dot_field *field = self;
	struct error error;

	if (!dot_field_fits("numDots", field->count, field->room, &error)) {
		frame_refuse(frame, &error);
		return;
	}

	const struct field_state *state = history_at(field->history, self, frame);
	struct vec2 size = dot_field_size(field), half = { size.x / 2, size.y / 2 };
	struct brush brush = draw_figure_begin(frame->canvas, field->color);

	for (const struct field_dot *dot = state->dots; dot < state->dots + state->count; dot++)
		draw_round_dot(&brush, (struct vec2){ dot->x * half.x, dot->y * half.y },
			       field->dot_size);
	draw_figure_end(&brush);
}
