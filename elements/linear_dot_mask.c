/*
 * Dots on straight paths in a rectangle. Each draws its own direction, speed and lifetime, and
 * draws them all again, with a new place, when its life is over. One that leaves by an edge comes
 * in at the opposite one.
 */
#include "elements/dot_field.h"
#include "elements/items.h"

/* Of a refresh: more than the rounding errors that an age gathers. */
#define AGE_SLACK 0.01

enum lot {
	LOT_DIRECTION,
	LOT_SPEED,
	LOT_LIFETIME,
};

/* Uniform on middle - half to middle + half. */
struct spread {
	double middle, half;
};

struct linear_dot_mask {
	struct dot_field field;
	struct list direction, speed, lifetime; /* of one or two doubles: degrees, px/s and s */
	enum edition edition;
};

static const struct property properties[] = {
	PROPERTY("size", SIZE, struct dot_field, size, .quantity = QUANTITY_DISTANCE,
		 .initial = "15", .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,
		 .help = "Width and height of the field"),
	PROPERTY(
		"dotDirection", NUMBER, struct linear_dot_mask, direction, .initial = "{ 0, 180 }",
		.many = true, .adjustable = true,
		.help = "Degrees clockwise from rightward. { c, h } gives each dot its own, from c - h to c + h"),
	PROPERTY("dotSpeed", NUMBER, struct linear_dot_mask, speed, .quantity = QUANTITY_DISTANCE,
		 .initial = "{ 2, 1 }", .range = RANGE_NOT_NEGATIVE, .many = true,
		 .adjustable = true, .help = "Distance per second, or { c, h }"),
	PROPERTY("dotLifetime", NUMBER, struct linear_dot_mask, lifetime, .quantity = QUANTITY_TIME,
		 .initial = "{ 1.5, 0.5 }", .range = RANGE_NOT_NEGATIVE, .infinite = true,
		 .many = true, .adjustable = true, .help = "How long a dot lives, or { c, h }"),
	DOT_FIELD_PROPERTIES,
	{ 0 },
};

static struct spread spread_of(struct list list)
{
	return (struct spread){ ITEM(list, double, 0), list.count > 1 ? ITEM(list, double, 1) : 0 };
}

static bool check_spreads(const struct linear_dot_mask *mask, struct error *error)
{
	struct spread speed = spread_of(mask->speed), lifetime = spread_of(mask->lifetime);

	if (mask->direction.count > 2 || spread_of(mask->direction).half < 0)
		return FAIL(error, BLAME_BUNDLE,
			    "dotDirection must be one number, or { c, h } with h of 0 or more");
	if (mask->speed.count > 2 || speed.half > speed.middle)
		return FAIL(error, BLAME_BUNDLE,
			    "dotSpeed must be one number, or { c, h } with h no more than c");
	return (mask->lifetime.count <= 2 && lifetime.half < lifetime.middle) ||
	       FAIL(error, BLAME_BUNDLE,
		    "dotLifetime must be one time above 0, or { c, h } with h less than c");
}

static void linear_dot_mask_check(const void *self, struct setup *setup)
{
	struct error error;

	if (!check_spreads(self, &error))
		setup_error(setup, "%s", error.text);
	dot_field_check(self, setup);
}

/* The heading is relative to the middle direction, so that the dots turn with it. */
static void aim(struct field_dot *dot, double spread)
{
	float angle = (float)(dot->lots[LOT_DIRECTION] * fmin(spread, 1e6) * M_PI / 180);

	dot->heading_x = cosf(angle);
	dot->heading_y = sinf(angle);
}

static struct field_dot new_dot(struct rng *rng, double spread)
{
	struct field_dot dot = { .x = dot_field_lot(rng) };

	dot.y = dot_field_lot(rng);
	for (size_t i = 0; i < G_N_ELEMENTS(dot.lots); i++)
		dot.lots[i] = dot_field_lot(rng);
	aim(&dot, spread);
	return dot;
}

static void step(const void *self, void *next, const void *previous, int64_t index, double period)
{
	const struct linear_dot_mask *mask = self;
	const struct field_state *before = previous;
	struct field_state *state = next;
	struct spread direction = spread_of(mask->direction), speed = spread_of(mask->speed),
		      lifetime = spread_of(mask->lifetime);
	double cosine = cos(direction.middle * M_PI / 180),
	       sine = sin(direction.middle * M_PI / 180);
	struct vec2 size = dot_field_size(&mask->field);
	struct vec2 stride = { 2 * period / size.x, 2 * period / size.y };
	struct rng rng = rng_branch(mask->field.stream, (uint64_t)index);
	size_t count = dot_field_count(&mask->field), kept = before ? MIN(before->count, count) : 0;

	for (size_t i = 0; i < kept; i++) {
		struct field_dot dot = before->dots[i];
		double ageing = period / (lifetime.middle + lifetime.half * dot.lots[LOT_LIFETIME]);
		double age = dot.age + ageing;
		/* In edition 1, a life of whole refreshes lasts one more if rounding errors allow.
		 */
		double oldest = mask->edition == EDITION_1 ? 1 : 1 - AGE_SLACK * ageing;

		if (age >= 0 && age <= oldest)
			dot.age = (float)age;
		else
			dot = new_dot(&rng, direction.half);
		if (before->spread != direction.half)
			aim(&dot, direction.half);

		double pace = speed.middle + speed.half * dot.lots[LOT_SPEED];

		dot.x = (float)dot_field_wrap(
			dot.x + pace * stride.x * (dot.heading_x * cosine - dot.heading_y * sine),
			1);
		dot.y = (float)dot_field_wrap(
			dot.y + pace * stride.y * (dot.heading_x * sine + dot.heading_y * cosine),
			1);
		state->dots[i] = dot;
	}
	for (size_t i = kept; i < count; i++) {
		state->dots[i] = new_dot(&rng, direction.half);
		state->dots[i].age = (float)rng_uniform(&rng);
	}
	state->count = count;
	state->spread = direction.half;
}

static bool linear_dot_mask_prepare(void *self, struct setup *setup,
				    struct error *error G_GNUC_UNUSED)
{
	((struct linear_dot_mask *)self)->edition = setup->edition;
	dot_field_prepare(self, setup, step);
	return true;
}

static void linear_dot_mask_frame(const void *self, const struct frame *frame)
{
	struct error error;

	if (check_spreads(self, &error))
		dot_field_frame(self, frame);
	else
		frame_refuse(frame, &error);
}

const struct element_type linear_dot_mask_type = {
	.name = "linearDotMask",
	.help = "A rectangle of dots, each with its own direction, speed and lifetime",
	.example = "size = { 12, 8 }, numDots = 150, dotDirection = { 90, 30 }",
	.size = sizeof(struct linear_dot_mask),
	.properties = properties,
	.load = dot_field_load,
	.check = linear_dot_mask_check,
	.prepare = linear_dot_mask_prepare,
	.frame = linear_dot_mask_frame,
	.draws = DRAWS_DOTS,
};
