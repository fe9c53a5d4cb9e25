#include "engine/run/step.h"

#include "engine/run/input_log.h"

static const char *const names[STEP_KIND_COUNT] = { "begin",  "event", "wake", "order", "adopt",
						    "adjust", "tick",  "nap",  "rouse", "onset" };

bool step_take(const struct trial *trial, const struct step *step, struct handling *handling)
{
	const struct element *element = &trial->elements[step->element];

	handling->t_ns = step->t_ns;
	handling->screen = &trial->design->options.screen;
	handling->pointer = step->pointer;
	handling->local = step->local;
	handling->adjuster = element->adjuster;
	if (step->kind == STEP_EVENT)
		return element->type->handle(element->self, &step->event, handling);
	(step->kind == STEP_BEGIN ? element->type->begin : element->type->wake)(element->self,
										handling);
	return true;
}

static struct value list_of(const double *numbers, size_t count, struct arena *arena)
{
	struct value *items = ARENA_NEW(arena, struct value, count);

	for (size_t i = 0; i < count; i++)
		items[i] = value_number(numbers[i]);
	return value_list(items, count);
}

static struct value describe_call(const struct step *step, struct arena *arena)
{
	const struct input_event *event = &step->event;
	const double points[] = { step->pointer.x, step->pointer.y, step->local.x, step->local.y };
	struct value data = NIL_VALUE;

	value_put(&data, arena, "t_ns", value_integer(step->t_ns));
	value_put(&data, arena, "points", list_of(points, G_N_ELEMENTS(points), arena));
	if (step->kind != STEP_EVENT)
		return data;
	value_put(&data, arena, "kind", value_string(input_kind_name(event->kind)));
	value_put(&data, arena, "device", value_integer(event->device));
	value_put(&data, arena, "code", value_integer(event->key));
	value_put(&data, arena, "text", value_string(event->text));
	value_put(&data, arena, "source", value_string(event->source));
	value_put(&data, arena, "motion", list_of((double[]){ event->x, event->y }, 2, arena));
	return data;
}

struct recorded_step step_to_record(const struct trial *trial, const struct step *step,
				    int64_t offset_ns, struct arena *arena)
{
	struct recorded_step recorded = { (int64_t)step->element, step->after_ns + offset_ns,
					  names[step->kind], NIL_VALUE };

	if (step->kind == STEP_ADJUST)
		recorded.data = list_of(step->numbers,
					trial->elements[step->element].adjuster->knob_count, arena);
	else if (step->kind >= STEP_TICK)
		recorded.data = value_integer(step->ticks);
	else if (step->kind <= STEP_WAKE)
		recorded.data = describe_call(step, arena);
	return recorded;
}

static bool read_numbers(struct value list, double *numbers, size_t count)
{
	if (list.kind != VALUE_LIST || list.count != count)
		return false;
	for (size_t i = 0; i < count; i++) {
		if (list.items[i].kind != VALUE_NUMBER)
			return false;
		numbers[i] = list.items[i].number;
	}
	return true;
}

static int64_t integer_of(struct value data, const char *name)
{
	struct value value = value_get(data, name);

	return value.kind == VALUE_INTEGER ? value.integer : 0;
}

static const char *text_of(struct value data, const char *name)
{
	struct value value = value_get(data, name);

	return value.kind == VALUE_STRING ? value.string : "";
}

static bool read_call(struct value data, struct step *step)
{
	double points[4], motion[2];

	if (!read_numbers(value_get(data, "points"), points, G_N_ELEMENTS(points)))
		return false;
	step->t_ns = integer_of(data, "t_ns");
	step->pointer = (struct vec2){ points[0], points[1] };
	step->local = (struct vec2){ points[2], points[3] };
	if (step->kind != STEP_EVENT)
		return true;
	if (!read_numbers(value_get(data, "motion"), motion, G_N_ELEMENTS(motion)))
		return false;
	step->event = (struct input_event){ .device = (uint16_t)integer_of(data, "device"),
					    .key = (uint16_t)integer_of(data, "code"),
					    .x = (float)motion[0],
					    .y = (float)motion[1],
					    .at_x = (float)points[0],
					    .at_y = (float)points[1] };
	g_strlcpy(step->event.text, text_of(data, "text"), sizeof step->event.text);
	g_strlcpy(step->event.source, text_of(data, "source"), sizeof step->event.source);
	return input_kind_named(text_of(data, "kind"), &step->event.kind);
}

bool step_from_record(const struct trial *trial, const struct recorded_step *recorded,
		      struct step *step)
{
	*step = (struct step){ .element = (size_t)recorded->element,
			       .after_ns = recorded->after_ns };
	while (step->kind < STEP_KIND_COUNT && g_strcmp0(names[step->kind], recorded->kind) != 0)
		step->kind++;
	if (step->element >= trial->element_count)
		return false;

	const struct element *element = &trial->elements[step->element];

	switch (step->kind) {
	case STEP_BEGIN:
		return element->type->begin && read_call(recorded->data, step);
	case STEP_EVENT:
		return element->type->handle && read_call(recorded->data, step);
	case STEP_WAKE:
		return element->type->wake && read_call(recorded->data, step);
	case STEP_ORDER:
	case STEP_ADOPT:
		return element->type->develop != NULL;
	case STEP_ADJUST:
		return element->adjuster &&
		       read_numbers(recorded->data, step->numbers, element->adjuster->knob_count);
	case STEP_TICK:
	case STEP_NAP:
	case STEP_ROUSE:
	case STEP_ONSET:
		step->ticks = recorded->data.integer;
		return element->type->tick && recorded->data.kind == VALUE_INTEGER;
	default:
		return false;
	}
}
