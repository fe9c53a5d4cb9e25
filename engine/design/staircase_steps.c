/* The two staircases that move by set steps: PsychBench's, and the transformed up/down one. */
#include <math.h>

#include "engine/design/staircase.h"

enum step_type {
	STEP_LIN,
	STEP_LOG,
	STEP_DB
};

struct steps {
	struct staircase staircase;
	double val;
	struct list rule, sizes, fast_sizes; /* of double */
	double uncounted; /* the first reversals, which are not in the threshold */
	double up_run, down_run, least_reversals, least_trials;
	int step_type;
	bool has_initial_rule;
	bool has_least; /* nReversals and nTrials decide when it ends, and not only its maxima */

	int64_t run; /* of like answers since the last step: above 0 if they were correct */
	double sum;  /* of the values at the reversals that count, or of their logarithms */
};

#define STEPS(name, kind, member, ...) PROPERTY(name, kind, struct steps, member, __VA_ARGS__)

static const struct property fixed_properties[] = {
	STEPS("val1", NUMBER, val, .required = true, .help = "The first value"),
	STEPS("stepRule", NUMBER, rule, .many = true, .whole = true, .range = RANGE_ONE_OR_MORE,
	      .initial = "{ 2, 1 }",
	      .help = "{ correct, incorrect } answers in a row that make a step"),
	STEPS("stepSizes", NUMBER, sizes, .many = true, .required = true,
	      .help = "What is added after those, with opposite signs. A step past a limit is not made"),
	STEPS("numFastReversals", NUMBER, uncounted, .whole = true, .range = RANGE_NOT_NEGATIVE,
	      .initial = "0",
	      .help = "Until this many reversals, every answer steps. The threshold is the mean value at the others"),
	STEPS("fastStepSizes", NUMBER, fast_sizes, .many = true,
	      .help = "The steps until then. Default: stepSizes"),
	{ 0 },
};

static const struct property up_down_properties[] = {
	STEPS("startVal", NUMBER, val, .required = true, .help = "The first value"),
	STEPS("stepSizes", NUMBER, sizes, .many = true, .required = true, .range = RANGE_POSITIVE,
	      .help = "Each reversal moves on to the next, and already uses it. A step is cut to a limit"),
	STEPS("stepType", CHOICE, step_type, .keywords = KEYWORDS("lin", "log", "db"),
	      .initial = "\"db\"",
	      .help = "A step adds s, or multiplies by 10^s, or by 10^(s / 20)"),
	STEPS("nUp", NUMBER, up_run, .whole = true, .range = RANGE_ONE_OR_MORE, .initial = "1",
	      .help = "Wrong answers in a row that make a step up"),
	STEPS("nDown", NUMBER, down_run, .whole = true, .range = RANGE_ONE_OR_MORE, .initial = "3",
	      .help = "Correct answers in a row that make a step down"),
	STEPS("applyInitialRule", BOOL, has_initial_rule, .initial = "true",
	      .help = "Every answer steps, up to the first reversal"),
	STEPS("nReversals", NUMBER, least_reversals, .whole = true, .range = RANGE_NOT_NEGATIVE,
	      .initial = "0",
	      .help = "It ends once it has this many reversals, one for each step size, and nTrials. "
		      "If neither is set, maxNumReversals or maxNumTrials alone ends it"),
	STEPS("nTrials", NUMBER, least_trials, .whole = true, .range = RANGE_NOT_NEGATIVE,
	      .initial = "0", .help = "See nReversals"),
	STEPS("numSkippedReversals", NUMBER, uncounted, .whole = true, .range = RANGE_NOT_NEGATIVE,
	      .initial = "0",
	      .help = "The threshold is the mean value at the reversals after these; geometric for log and db"),
	{ 0 },
};

static bool starts_within_limits(const struct steps *steps, struct error *error)
{
	return (steps->val >= steps->staircase.min && steps->val <= steps->staircase.max) ||
	       FAIL(error, BLAME_BUNDLE, "its first value is outside min and max");
}

static bool are_opposite(struct list sizes)
{
	return sizes.count == 2 && LIST_ITEM(sizes, double, 0) * LIST_ITEM(sizes, double, 1) < 0;
}

static bool fixed_start(struct staircase *self, const struct staircase_script *script G_GNUC_UNUSED,
			struct arena *arena G_GNUC_UNUSED, struct error *error)
{
	struct steps *steps = (struct steps *)self;

	if (steps->fast_sizes.count && steps->uncounted == 0)
		return FAIL(error, BLAME_BUNDLE, "fastStepSizes needs numFastReversals");
	if (!steps->fast_sizes.count)
		steps->fast_sizes = steps->sizes;
	if (steps->rule.count != 2)
		return FAIL(error, BLAME_BUNDLE,
			    "stepRule must be { correct, incorrect }, such as { 3, 1 }");
	if (!are_opposite(steps->sizes) || !are_opposite(steps->fast_sizes) ||
	    LIST_ITEM(steps->sizes, double, 0) * LIST_ITEM(steps->fast_sizes, double, 0) < 0)
		return FAIL(
			error, BLAME_BUNDLE,
			"stepSizes must be two steps with opposite signs, such as { -1, 2 }, and "
			"fastStepSizes must have the same signs");
	return starts_within_limits(steps, error);
}

static bool up_down_start(struct staircase *self,
			  const struct staircase_script *script G_GNUC_UNUSED,
			  struct arena *arena G_GNUC_UNUSED, struct error *error)
{
	struct steps *steps = (struct steps *)self;
	bool sets_least = steps->least_reversals > 0 || steps->least_trials > 0;
	bool sets_most = isfinite(self->most_reversals) || isfinite(self->most_trials);

	/* In edition 1, their defaults ended it before a maximum could. */
	steps->has_least = sets_least || !sets_most || self->edition == EDITION_1;
	if (!sets_least && !sets_most)
		self->trouble =
			"it ends as soon as it has one reversal for each step size; say when "
			"with nReversals, nTrials, maxNumReversals or maxNumTrials";
	if (steps->step_type != STEP_LIN && steps->val <= 0)
		return FAIL(error, BLAME_BUNDLE,
			    "startVal must be above 0, unless stepType is \"lin\"");
	return starts_within_limits(steps, error);
}

static struct value propose(struct staircase *self, const struct staircase_script *script,
			    struct arena *arena G_GNUC_UNUSED)
{
	struct value val = value_number(((struct steps *)self)->val);

	return !script->allows || script->allows(script, val) ? val : NIL_VALUE;
}

/* Counts the answer. True if it makes a step. */
static bool ends_run(struct steps *steps, bool is_correct, double length)
{
	steps->run = is_correct ? MAX(steps->run, 0) + 1 : MIN(steps->run, 0) - 1;
	if (fabs((double)steps->run) < length)
		return false;
	steps->run = 0;
	return true;
}

static void note_step(struct steps *steps, double step)
{
	staircase_note_step(&steps->staircase, step);
	if (steps->staircase.reversed && (double)steps->staircase.reversals > steps->uncounted)
		steps->sum += steps->step_type == STEP_LIN ? steps->val : log(steps->val);
}

/* Three steps of 0.1 from 0.3 must reach 0, and not a hair below it. */
static double add(double val, double step)
{
	double scale = pow(10, 12 - ceil(log10(fmax(fabs(val), fabs(step)))));

	return round((val + step) * scale) / scale + 0.0;
}

static void fixed_update(struct staircase *self, const struct staircase_script *script,
			 struct value val, bool is_correct)
{
	struct steps *steps = (struct steps *)self;
	bool is_fast = (double)self->reversals < steps->uncounted;
	double step = LIST_ITEM(is_fast ? steps->fast_sizes : steps->sizes, double, !is_correct);

	steps->val = value_to_double(val);
	if (!ends_run(steps, is_correct,
		      is_fast ? 1 : LIST_ITEM(steps->rule, double, !is_correct)) ||
	    !staircase_allows(self, script, add(steps->val, step)))
		return;
	note_step(steps, step);
	steps->val = add(steps->val, step);
}

static void step_up_or_down(struct steps *steps, const struct staircase_script *script, double sign)
{
	struct staircase *self = &steps->staircase;

	note_step(steps, sign);

	double size = sign * LIST_ITEM(steps->sizes, double,
				       MIN((size_t)self->reversals, steps->sizes.count - 1));
	double next =
		steps->step_type == STEP_LIN
			? add(steps->val, size)
			: steps->val * pow(10, steps->step_type == STEP_DB ? size / 20 : size);

	next = CLAMP(next, self->min, self->max);
	if (staircase_allows(self, script, next))
		steps->val = next;
}

static void up_down_update(struct staircase *self, const struct staircase_script *script,
			   struct value val, bool is_correct)
{
	struct steps *steps = (struct steps *)self;
	bool is_initial = steps->has_initial_rule && self->reversals == 0;

	steps->val = value_to_double(val);
	if (ends_run(steps, is_correct,
		     is_initial	  ? 1
		     : is_correct ? steps->down_run
				  : steps->up_run))
		step_up_or_down(steps, script, is_correct ? -1 : 1);
	self->has_ended = steps->has_least &&
			  (double)self->reversals >=
				  fmax(steps->least_reversals, (double)steps->sizes.count) &&
			  (double)self->trials >= steps->least_trials;
}

static void describe(const struct staircase *self, struct value *records, struct arena *arena)
{
	const struct steps *steps = (const struct steps *)self;
	double count = (double)self->reversals - steps->uncounted;

	if (count > 0)
		value_put(records, arena, "threshold",
			  value_number(steps->step_type == STEP_LIN ? steps->sum / count
								    : exp(steps->sum / count)));
}

const struct staircase_type fixed_step_type = {
	.group = { .name = "fixedStepStaircase",
		   .title = "Adds one step after correct answers and another after wrong ones",
		   .properties = fixed_properties,
		   .is_own = true },
	.size = sizeof(struct steps),
	.start = fixed_start,
	.propose = propose,
	.update = fixed_update,
	.describe = describe,
};

const struct staircase_type up_down_type = {
	.group = { .name = "upDownStaircase",
		   .title =
			   "A transformed up/down staircase with shrinking steps, by PsychoPy's conventions",
		   .properties = up_down_properties,
		   .is_own = true },
	.size = sizeof(struct steps),
	.start = up_down_start,
	.propose = propose,
	.update = up_down_update,
	.describe = describe,
};
