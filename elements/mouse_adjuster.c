/* Dragging changes other elements' properties, and a click of any other button says "done". */
#include <math.h>

#include "elements/adjusters.h"
#include "elements/buttons.h"

#define MOST_BUTTONS 16
#define MOST_SIMULATED_STROKES 50

/* In steps: a sum that misses one by no more than a pointer's rounding has made it. */
#define STEP_SLACK 1e-3
#define NEAR_ENOUGH_PX 0.01

struct mouse_adjuster {
	bool drags_x, drags_y, drags_xy, moves, responds_on_release;
	struct vec2 rate, increment;
	struct vec2 position, area; /* px */
	struct list buttons;	    /* of double */

	uint16_t dragging; /* the button, or 0 */
	struct vec2 last;  /* the pointer */
	struct vec2 saved; /* what has not yet made an increment */
};

#define OWN(name, kind, member, ...)                                                               \
	PROPERTY(name, kind, struct mouse_adjuster, member, __VA_ARGS__)

static const struct property properties[] = {
	OWN("drag_x", BOOL, drags_x, .initial = "false", .help = "Dragging to the right adds"),
	OWN("drag_y", BOOL, drags_y, .initial = "false", .help = "Dragging up adds"),
	OWN("drag_xy", BOOL, drags_xy, .initial = "false",
	    .help = "Right adds to the first of two numbers, and up to the second"),
	OWN("move", BOOL, moves, .initial = "false",
	    .help = "In place of those: drag the element whose position is adjusted"),
	OWN("deltaRate", SIZE, rate,
	    .help = "In the target's unit for each deg dragged; a pair for drag_xy"),
	OWN("deltaIncrement", SIZE, increment, .range = RANGE_NOT_NEGATIVE, .initial = "0",
	    .help = "Change it in steps of this size; 0 is smoothly"),
	OWN("clickAreaSize", SIZE, area, .quantity = QUANTITY_DISTANCE, .range = RANGE_POSITIVE,
	    .infinite = true, .initial = "inf",
	    .help = "Where a drag may begin, round position. With move it is round the target, and "
		    "inf is the target's size if it has one"),
	OWN("position", POINT, position, .quantity = QUANTITY_DISTANCE, .initial = "{ 0, 0 }",
	    .help = "Centre of that area"),
	OWN("n_dragButton", NUMBER, buttons, .range = RANGE_ONE_OR_MORE, .whole = true,
	    .many = true, .initial = "1",
	    .help = "Any other button gives the adjusted value as the response"),
	OWN("respondOnRelease", BOOL, responds_on_release, .initial = "false",
	    .help = "The end of a drag gives it too, as a touch screen needs"),
	{ 0 },
};

static void check_move(const struct mouse_adjuster *adjuster, struct setup *setup)
{
	const struct adjuster *knobs = setup->adjuster;
	const struct property *property = knobs->knobs[0].drive->property;

	if (knobs->target_count != 1 || knobs->knob_count != 2 || property->many ||
	    strcmp(property->name, "position") != 0)
		setup_error(setup, "with move, adjust must have one position, such as "
				   "{ what = \"target.position\" }");
	if (adjuster->drags_x || adjuster->drags_y)
		setup_error(setup,
			    "move goes both ways; for one, adjust \"target.position[1]\" with "
			    "drag_x and a deltaRate, and without move");
	for (const char *const *name = KEYWORDS("deltaRate", "deltaIncrement", "position"); *name;
	     name++)
		setup_warn_unless(setup, false, *name, "with move");
}

static void check_drag(const struct mouse_adjuster *adjuster, struct setup *setup)
{
	if (adjuster->drags_x + adjuster->drags_y + adjuster->drags_xy != 1)
		setup_error(setup, "set exactly one of drag_x, drag_y, drag_xy and move");
	else if (adjuster->drags_xy &&
		 (setup->adjuster->knob_count < 2 || !adjuster_takes(setup->adjuster, 2)))
		setup_error(setup, "drag_xy needs two numbers to adjust");
	else if (!adjuster->drags_xy && (adjuster->rate.x != adjuster->rate.y ||
					 adjuster->increment.x != adjuster->increment.y))
		setup_error(setup, "deltaRate and deltaIncrement can be pairs only with drag_xy");
	if (adjuster->rate.x == 0 || adjuster->rate.y == 0)
		setup_error(setup, "deltaRate must be set, and not to 0");
	setup_warn_unless(setup, setup_has(setup, "clickAreaSize"), "position",
			  "without a clickAreaSize");
}

/* The lowest button that does not drag. */
static uint16_t done_button(const struct mouse_adjuster *adjuster)
{
	uint16_t button = 1;

	while (buttons_have(adjuster->buttons, button))
		button++;
	return button;
}

static void mouse_adjuster_check(const void *self, struct setup *setup)
{
	const struct mouse_adjuster *adjuster = self;

	(adjuster->moves ? check_move : check_drag)(adjuster, setup);
	buttons_check(adjuster->buttons, MOST_BUTTONS, setup);
	adjusters_check_wishes(setup);
}

static struct vec2 grip_center(const struct mouse_adjuster *adjuster, const struct adjuster *knobs)
{
	return adjuster->moves ? adjuster_position(knobs) : adjuster->position;
}

static bool may_grip(const struct mouse_adjuster *adjuster, const struct handling *handling)
{
	struct vec2 center = grip_center(adjuster, handling->adjuster), size = adjuster->area;

	if (adjuster->moves && isinf(size.x) && isinf(size.y))
		size = adjuster_target_size(handling->adjuster);
	return 2 * fabs(handling->pointer.x - center.x) <= size.x &&
	       2 * fabs(handling->pointer.y - center.y) <= size.y;
}

/* Toward 0, so that the first step is as far off one way as the other. */
static double in_increments(double delta, double increment, double *saved)
{
	if (increment == 0)
		return delta;
	*saved += delta;
	delta = trunc(*saved / increment + copysign(STEP_SLACK, *saved)) * increment;
	*saved -= delta;
	return delta;
}

static void drag(struct mouse_adjuster *adjuster, const struct handling *handling)
{
	const struct screen *screen = handling->screen;
	struct vec2 from = adjuster->last, to = handling->pointer;

	adjuster->last = to;
	if (adjuster->moves) {
		adjuster_move(handling->adjuster, (struct vec2){ to.x - from.x, to.y - from.y });
		return;
	}

	double right = units_px_to_deg(screen, to.x) - units_px_to_deg(screen, from.x);
	double up = units_px_to_deg(screen, from.y) - units_px_to_deg(screen, to.y);
	double x =
		in_increments(right * adjuster->rate.x, adjuster->increment.x, &adjuster->saved.x);
	double y = in_increments(up * adjuster->rate.y, adjuster->increment.y, &adjuster->saved.y);

	adjuster_add(
		handling->adjuster,
		&(struct deltas){ { adjuster->drags_y ? y : x, y }, adjuster->drags_xy ? 2 : 1 },
		AT_LIMIT_CUT);
}

static void mouse_adjuster_begin(void *self, struct handling *handling G_GNUC_UNUSED)
{
	((struct mouse_adjuster *)self)->dragging = 0;
}

static bool mouse_adjuster_handle(void *self, const struct input_event *event,
				  struct handling *handling)
{
	struct mouse_adjuster *adjuster = self;
	bool ends_drag = adjuster->dragging && event->kind == INPUT_MOUSE_UP &&
			 event->key == adjuster->dragging;
	bool is_press = event->kind == INPUT_MOUSE_DOWN;

	if (adjuster->dragging &&
	    (event->kind == INPUT_POINTER_BY || event->kind == INPUT_POINTER_TO))
		drag(adjuster, handling);
	if (ends_drag || event->kind == INPUT_LOST)
		adjuster->dragging = 0;
	if ((ends_drag && adjuster->responds_on_release) ||
	    (is_press && !buttons_have(adjuster->buttons, event->key))) {
		handling_respond(handling, adjuster_value(handling->adjuster), NULL);
	} else if (is_press && may_grip(adjuster, handling)) {
		adjuster->dragging = event->key;
		adjuster->last = handling->pointer;
		adjuster->saved = (struct vec2){ 0 };
	}
	return input_is_pointing(event->kind);
}

/* Where a drag that is at `from` must go along one axis to change the value by `lack`. */
static double dragged_to(const struct screen *screen, double from_px, double lack, double rate,
			 double increment)
{
	const double widest_deg = 170;

	if (increment > 0)
		lack = round(lack / increment) * increment;

	double to_deg = units_px_to_deg(screen, from_px) + lack / rate;

	return units_to_px(screen, CLAMP(to_deg, -widest_deg, widest_deg), UNIT_DEG, AXIS_X);
}

/* The end of a stroke from `from` that meets the simulated participant's wish. */
static struct vec2 aim(const struct mouse_adjuster *adjuster, struct acting *acting,
		       struct vec2 from)
{
	const struct screen *screen = acting->screen;
	const struct knob *knobs = acting->adjuster->knobs;
	struct vec2 to = from, reach = pointing_reach(screen);
	struct deltas lack;

	if (!adjusters_shortfall(acting, &lack))
		return (struct vec2){ from.x + (rng_uniform(&acting->rng) - 0.5) * reach.y / 2,
				      from.y + (rng_uniform(&acting->rng) - 0.5) * reach.y / 2 };
	if (adjuster->moves)
		return (struct vec2){ units_to_px(screen, *knobs[0].number + lack.items[0],
						  knobs[0].unit, AXIS_X),
				      units_to_px(screen, *knobs[1].number + lack.items[1],
						  knobs[1].unit, AXIS_Y) };
	if (!adjuster->drags_y)
		to.x = dragged_to(screen, from.x, lack.items[0], adjuster->rate.x,
				  adjuster->increment.x);
	if (!adjuster->drags_x)
		to.y = dragged_to(screen, from.y, lack.items[adjuster->drags_xy], -adjuster->rate.y,
				  adjuster->increment.y);
	return to;
}

/* A stroke is four events: to the grip, down, away, and up. The screen's edge may cut one short. */
static bool mouse_adjuster_act(const void *self, struct acting *acting, struct input_event *event)
{
	const struct mouse_adjuster *adjuster = self;
	struct vec2 grip = grip_center(adjuster, acting->adjuster);
	int64_t strokes = acting->step / 4, phase = acting->step % 4;
	struct vec2 to = aim(adjuster, acting, phase == 2 ? acting->pointer : grip);
	bool is_done = strokes == MOST_SIMULATED_STROKES ||
		       (strokes && (acting->wanted.kind == VALUE_NIL ||
				    hypot(to.x - grip.x, to.y - grip.y) < NEAR_ENOUGH_PX));

	*event = (struct input_event){ .kind = phase == 3 ? INPUT_MOUSE_UP : INPUT_MOUSE_DOWN,
				       .key = (uint16_t)LIST_ITEM(adjuster->buttons, double, 0) };
	acting->is_last = phase == 0 ? is_done : phase == 3 && adjuster->responds_on_release;
	acting->left = acting->is_last ? 0 : 4 - phase;
	if (phase == 0 && is_done)
		event->key = done_button(adjuster);
	else if (phase % 2 == 0)
		*event = pointing_at(acting->screen, phase ? to : grip);
	return true;
}

const struct element_type mouse_adjuster_type = {
	.name = "mouseAdjuster",
	.help = "Dragging adjusts properties of other elements, and the response is the value reached",
	.size = sizeof(struct mouse_adjuster),
	.properties = properties,
	.check = mouse_adjuster_check,
	.traits = ADJUSTS | HEARS_DEVICES | USES_POINTER,
	.handle = mouse_adjuster_handle,
	.begin = mouse_adjuster_begin,
	.act = mouse_adjuster_act,
	.can_give = adjusters_can_give,
};
