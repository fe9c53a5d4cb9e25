/*
 * A random-dot kinematogram. On each refresh, exactly round(coherence x numDots) signal dots step
 * in one direction, and the rest follow a noise rule. A dot that leaves the aperture comes back at
 * the far end of its path through it, which keeps the density uniform.
 */
#include "elements/dot_field.h"

enum aperture {
	APERTURE_CIRCLE,
	APERTURE_RECTANGLE,
};

enum signal_rule {
	SIGNAL_SAME,
	SIGNAL_DIFFERENT,
};

enum noise_rule {
	NOISE_DIRECTION,
	NOISE_WALK,
	NOISE_POSITION,
};

struct random_dots {
	struct dot_field field;
	int aperture, signal_rule, noise_rule;
	double coherence, direction;
	double speed;	 /* px/s */
	double lifetime; /* s */
};

static const struct property properties[] = {
	PROPERTY("size", SIZE, struct dot_field, size, .quantity = QUANTITY_DISTANCE,
		 .initial = "10", .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,
		 .help = "Width and height of the aperture"),
	PROPERTY("aperture", CHOICE, struct random_dots, aperture, .initial = "\"circle\"",
		 .keywords = KEYWORDS("circle", "rectangle"),
		 .help = "Its shape; a circle with two sizes is an ellipse"),
	PROPERTY("coherence", NUMBER, struct random_dots, coherence, .initial = "0.5",
		 .range = RANGE_FRACTION, .adjustable = true,
		 .help = "Share of the dots that are signal, to the nearest whole dot"),
	PROPERTY("direction", NUMBER, struct random_dots, direction, .initial = "0",
		 .adjustable = true,
		 .help = "Of the signal, in degrees clockwise from rightward: 90 is down"),
	PROPERTY("speed", NUMBER, struct random_dots, speed, .quantity = QUANTITY_DISTANCE,
		 .initial = "5", .range = RANGE_NOT_NEGATIVE, .adjustable = true,
		 .help = "Distance per second, of signal and noise alike"),
	PROPERTY(
		"lifetime", NUMBER, struct random_dots, lifetime, .quantity = QUANTITY_TIME,
		.initial = "inf", .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,
		.help = "How long a dot shows before it starts again elsewhere; first ages are random"),
	PROPERTY("signalRule", CHOICE, struct random_dots, signal_rule, .initial = "\"same\"",
		 .keywords = KEYWORDS("same", "different"),
		 .help = "Whether the signal dots stay the same or are drawn anew on each refresh"),
	PROPERTY("noiseRule", CHOICE, struct random_dots, noise_rule, .initial = "\"direction\"",
		 .keywords = KEYWORDS("direction", "walk", "position"),
		 .help = "A noise dot keeps a random direction for life, takes a new one on each "
			 "refresh, or takes a new place on each"),
	DOT_FIELD_PROPERTIES,
	{ 0 },
};

/* Uniform in the square from -1 to 1, or in the disc that fits it. Never the very centre. */
static struct vec2 random_point(struct rng *rng, bool in_disc)
{
	for (;;) {
		uint64_t bits = rng_next(rng);
		struct vec2 point = { ((double)(bits >> 32) + 0.5) * 0x1p-31 - 1,
				      ((double)(uint32_t)bits + 0.5) * 0x1p-31 - 1 };

		if (!in_disc || point.x * point.x + point.y * point.y < 1)
			return point;
	}
}

static void place(const struct random_dots *dots, struct field_dot *dot, struct rng *rng)
{
	struct vec2 point = random_point(rng, dots->aperture == APERTURE_CIRCLE);

	dot->x = (float)point.x;
	dot->y = (float)point.y;
}

static void aim(struct field_dot *dot, struct rng *rng)
{
	struct vec2 point = random_point(rng, true);
	double scale = 1 / sqrt(point.x * point.x + point.y * point.y);

	dot->heading_x = (float)(point.x * scale);
	dot->heading_y = (float)(point.y * scale);
}

/* Brings a point that `shift` took out of the unit disc back along the same chord. */
static struct vec2 wrap_in_disc(struct vec2 point, struct vec2 shift)
{
	double length = sqrt(shift.x * shift.x + shift.y * shift.y);

	if (length == 0)
		return point;

	struct vec2 way = { shift.x / length, shift.y / length };
	double across = point.y * way.x - point.x * way.y, room = 1 - across * across;
	double along = room > 0 ? dot_field_wrap(point.x * way.x + point.y * way.y, sqrt(room)) : 0;

	return (struct vec2){ along * way.x - across * way.y, along * way.y + across * way.x };
}

static void move(const struct random_dots *dots, struct field_dot *dot, struct vec2 shift)
{
	struct vec2 point = { dot->x + shift.x, dot->y + shift.y };

	if (dots->aperture == APERTURE_RECTANGLE)
		point = (struct vec2){ dot_field_wrap(point.x, 1), dot_field_wrap(point.y, 1) };
	else if (point.x * point.x + point.y * point.y > 1)
		point = wrap_in_disc(point, shift);
	dot->x = (float)point.x;
	dot->y = (float)point.y;
}

/* Takes `wanted` of the `left` dots that remain: the first, or any with equal chance. */
static bool is_signal(const struct random_dots *dots, size_t *wanted, size_t left, struct rng *rng)
{
	bool is_taken = dots->signal_rule == SIGNAL_SAME
				? *wanted > 0
				: (rng_next(rng) >> 32) * left >> 32 < *wanted;

	*wanted -= is_taken;
	return is_taken;
}

static void step(const void *self, void *next, const void *previous, int64_t index, double period)
{
	const struct random_dots *dots = self;
	const struct field_state *before = previous;
	struct field_state *state = next;
	struct vec2 size = dot_field_size(&dots->field);
	struct vec2 stride = { 2 * dots->speed * period / size.x,
			       2 * dots->speed * period / size.y };
	struct vec2 signal = { stride.x * cos(dots->direction * M_PI / 180),
			       stride.y * sin(dots->direction * M_PI / 180) };
	struct rng rng = rng_branch(dots->field.stream, (uint64_t)index);
	size_t count = dot_field_count(&dots->field), kept = before ? MIN(before->count, count) : 0;
	size_t wanted = (size_t)lround(dots->coherence * (double)kept);
	float ageing = (float)fmin(period / dots->lifetime, 1);

	for (size_t i = 0; i < kept; i++) {
		struct field_dot *dot = &state->dots[i];
		bool signals = is_signal(dots, &wanted, kept - i, &rng);

		*dot = before->dots[i];
		if ((dot->age += ageing) >= 1) {
			/* Keeping the remainder makes the mean lifetime exact. */
			dot->age -= 1;
			place(dots, dot, &rng);
			aim(dot, &rng);
		} else if (signals) {
			move(dots, dot, signal);
		} else if (dots->noise_rule == NOISE_POSITION) {
			place(dots, dot, &rng);
		} else {
			if (dots->noise_rule == NOISE_WALK)
				aim(dot, &rng);
			move(dots, dot,
			     (struct vec2){ stride.x * dot->heading_x, stride.y * dot->heading_y });
		}
	}
	for (size_t i = kept; i < count; i++) {
		state->dots[i].age = (float)(rng_next(&rng) >> 40) * 0x1p-24F;
		place(dots, &state->dots[i], &rng);
		aim(&state->dots[i], &rng);
	}
	state->count = count;
}

static void random_dots_check(const void *self, struct setup *setup)
{
	const struct random_dots *dots = self;

	if (dots->lifetime * 1e9 < 1.001 * setup->screen->period_ns)
		setup_warn(setup,
			   "no dot lives for two refreshes, so nothing moves; raise lifetime");
	dot_field_check(self, setup);
}

static bool random_dots_prepare(void *self, struct setup *setup, struct error *error G_GNUC_UNUSED)
{
	dot_field_prepare(self, setup, step);
	return true;
}

const struct element_type random_dots_type = {
	.name = "randomDots",
	.help = "A random-dot kinematogram: coherent motion in noise",
	.example =
		"size = 9, numDots = 200, coherence = 0.3, direction = 180, lifetime = frames(12)",
	.size = sizeof(struct random_dots),
	.properties = properties,
	.load = dot_field_load,
	.check = random_dots_check,
	.prepare = random_dots_prepare,
	.frame = dot_field_frame,
	.draws = DRAWS_DOTS,
};
