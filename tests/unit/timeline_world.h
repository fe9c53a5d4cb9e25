/*
 * A random experiment from a seed, run through the timeline as a frame loop would run it, with a
 * log of every flip and input. It knows the timeline's interface, and none of its rules.
 */
#pragma once

#include <glib.h>
#include <math.h>
#include <string.h>

#include "engine/base/rng.h"
#include "engine/timeline/timeline.h"

#define TRIALS 5
#define MOST_SPANS 6
#define MOST_CUES 2
#define MOST_FLIPS 260
#define MOST_INPUTS (2 * MOST_FLIPS)
#define NO_FLIP MOST_FLIPS
#define TIE_NS 1000

struct world_flip {
	int64_t planned_ns, time_ns, missed;
	bool buffered; /* the timeline itself asked to skip refreshes for it */
	const struct trial_timeline *showing;
	unsigned shown; /* a bit for each span of that trial */
};

struct world_input {
	int64_t time_ns;
	unsigned handlers;   /* a bit for each span that listens for this key */
	unsigned conditions; /* a bit for each condition that it meets */
	int known_at;	     /* the first flip that was planned after it was offered */
};

struct world_trial {
	struct trial_timeline timeline;
	struct span spans[MOST_SPANS];
	struct cue cues[2 * MOST_SPANS + 1][MOST_CUES];
	int added_at, returned_at; /* flips */
};

struct world {
	uint64_t seed;
	struct rng rng;
	struct timeline timeline;
	struct world_trial trials[TRIALS];
	struct world_flip flips[MOST_FLIPS];
	struct world_input inputs[MOST_INPUTS];
	int trials_added, flip_count, input_count, inputs_offered;
	unsigned default_conditions; /* those that a default response meets */
	int input_percent, miss_percent, late_percent;
	bool scanner;
};

static int pick(struct world *world, size_t count)
{
	return (int)rng_below(&world->rng, count);
}

static bool chance(struct world *world, int percent)
{
	return pick(world, 100) < percent;
}

/* Whole refreshes, exact ties, and anything between. */
static int64_t random_delay(struct world *world, int most_frames)
{
	double frames = pick(world, (size_t)most_frames);
	int form = pick(world, 3);

	frames += form == 0 ? 0 : form == 1 ? 0.5 : rng_uniform(&world->rng);
	return llround(frames * world->timeline.period_ns);
}

static struct cue random_cue(struct world *world, const struct trial_timeline *trial,
			     const struct span *owner, bool stops)
{
	struct cue cue = { .source = (uint32_t)pick(world, trial->span_count) };
	const struct span *source = &trial->spans[cue.source];

	if (source->listens && chance(world, 60)) {
		cue.kind = source->triggers ? CUE_TRIGGER : CUE_RESPONSE;
		cue.condition = chance(world, 50) ? 1 + pick(world, 3) : 0;
	} else if (source->syncs && chance(world, 60)) {
		cue.kind = CUE_T_SYNC;
	} else if (source != owner && chance(world, 55)) {
		cue.kind = chance(world, 50) ? CUE_START_OF : CUE_END_OF;
	} else {
		cue.kind = stops && chance(world, 60) ? CUE_DURATION : CUE_T;
	}
	if (chance(world, stops && cue.kind <= CUE_DURATION ? 95 : 45))
		cue.delay_ns = random_delay(world, !owner ? 20 : stops ? 10 : 5);
	return cue;
}

static void random_edge(struct world *world, struct world_trial *trial, struct span *owner,
			struct edge *edge, int count)
{
	bool stops = !owner || edge == &owner->end;

	edge->cues = trial->cues[owner ? 1 + 2 * (owner - trial->spans) + stops : 0];
	edge->cue_count = (size_t)count;
	edge->buffer_ns = owner && chance(world, 5) ? random_delay(world, 4) : 0;
	for (int i = 0; i < count; i++)
		edge->cues[i] = random_cue(world, &trial->timeline, owner, stops);
}

static void random_handler(struct world *world, struct span *span, bool syncs)
{
	span->listens = true;
	span->syncs = syncs;
	span->triggers = syncs || chance(world, 15);
	span->gives_default = !span->triggers && chance(world, 50);
	span->max_inputs = chance(world, 50) ? 1 : pick(world, 4);
}

static void random_cues(struct world *world, struct world_trial *trial, struct span *span)
{
	bool ends_itself = span->listens && span->max_inputs;

	random_edge(world, trial, span, &span->start, 1 + pick(world, MOST_CUES));
	random_edge(world, trial, span, &span->end,
		    chance(world, ends_itself ? 25 : 2) ? 0 : 1 + pick(world, MOST_CUES));
	if (span == trial->spans && chance(world, 80)) {
		span->start.cues[0] = (struct cue){ .kind = CUE_T };
	} else if (!span->listens && !trial->spans[0].syncs && chance(world, 15)) {
		/* A chain from this could start a sync before its own trial, which has no rule. */
		span->start.cues[0] = (struct cue){ .kind = CUE_PRE_TRIAL };
		span->start.cues[0].delay_ns = chance(world, 20) ? random_delay(world, 4) : 0;
		span->start.cue_count = 1;
		span->pre_trial_only = chance(world, 50) || span->end.cue_count == 0;
		if (span->pre_trial_only)
			span->end.cue_count = 0;
	}
}

static bool judge(void *context, size_t source, int condition, bool is_default)
{
	const struct world *world = context;

	(void)source;
	return (is_default ? world->default_conditions
			   : world->inputs[world->inputs_offered].conditions) >>
		       condition &
	       1;
}

static void random_trial(struct world *world, struct world_trial *trial)
{
	struct trial_timeline *timeline = &trial->timeline;
	bool syncs = world->scanner && chance(world, trial == world->trials ? 100 : 20);

	*timeline =
		(struct trial_timeline){ .spans = trial->spans, .judge = judge, .context = world };
	timeline->span_count = 1 + (size_t)pick(world, MOST_SPANS);
	timeline->pre_trial_ns = chance(world, 30) ? 0 : random_delay(world, 6);
	if (world->scanner && chance(world, 85)) {
		timeline->sync.set = true;
		timeline->sync.first_ns = random_delay(world, 20);
		timeline->sync.increment_ns = 1 + random_delay(world, 25);
	}
	for (size_t i = 0; i < timeline->span_count; i++)
		if (chance(world, i > 0 ? 25 : syncs ? 100 : 70))
			random_handler(world, &trial->spans[i], syncs && i == 0);
	for (size_t i = 0; i < timeline->span_count; i++)
		random_cues(world, trial, &trial->spans[i]);
	random_edge(world, trial, NULL, &timeline->end,
		    chance(world, 30) ? 1 + pick(world, MOST_CUES) : 0);
	trial->added_at = trial->returned_at = NO_FLIP;
}

static void world_init(struct world *world, uint64_t seed)
{
	static const double rates_hz[] = { 60000.0 / 1001, 60, 144, 240 };

	memset(world, 0, sizeof *world);
	world->seed = seed;
	world->rng = rng_stream(seed, 0, "world");
	world->timeline.period_ns = 1e9 / rates_hz[seed % G_N_ELEMENTS(rates_hz)];
	world->timeline.tie_ns = TIE_NS;
	world->default_conditions = (unsigned)pick(world, 16);
	world->input_percent = 4 + pick(world, 30);
	world->miss_percent = pick(world, 3) * 8;
	world->late_percent = pick(world, 3) * 35;
	world->scanner = chance(world, 40);
	for (int i = 0; i < TRIALS; i++)
		random_trial(world, &world->trials[i]);
	for (int i = 1; i < TRIALS; i++) {
		world->trials[i - 1].timeline.next_sync = world->trials[i].timeline.sync;
		world->trials[i - 1].timeline.next_pre_trial_ns =
			world->trials[i].timeline.pre_trial_ns;
	}
}

static int64_t refresh_time(const struct world *world, int64_t refresh)
{
	return 1000 * NS_PER_S + llround((double)refresh * world->timeline.period_ns);
}

/* Keys go down in the period that starts at `refresh`, at times on its very first nanosecond. */
static void press_keys(struct world *world, int64_t refresh)
{
	int64_t time_ns = refresh_time(world, refresh), next_ns = refresh_time(world, refresh + 1);

	while (world->input_count < MOST_INPUTS && time_ns < next_ns &&
	       chance(world, world->input_percent)) {
		struct world_input *input = &world->inputs[world->input_count++];

		time_ns += chance(world, 15) ? 0 : pick(world, (size_t)(next_ns - time_ns));
		input->time_ns = time_ns++;
		input->handlers = chance(world, 50) ? ~0U : (unsigned)pick(world, 1 << MOST_SPANS);
		input->conditions = (unsigned)pick(world, 16);
		input->known_at = NO_FLIP;
	}
}

static void offer_input(struct world *world, const struct world_input *input)
{
	for (int i = 0; i < world->trials_added; i++) {
		struct trial_timeline *trial = &world->trials[i].timeline;

		for (size_t s = 0; s < trial->span_count; s++)
			if (trial->spans[s].listens && input->handlers >> s & 1 &&
			    span_takes(&trial->spans[s], input->time_ns))
				timeline_input(&world->timeline, trial, s, input->time_ns);
	}
}

/* In order, but the queue may stall for any number of flips. */
static void offer_inputs(struct world *world, int known_at, int stall_percent)
{
	while (world->inputs_offered < world->input_count && !chance(world, stall_percent)) {
		world->inputs[world->inputs_offered].known_at = known_at;
		offer_input(world, &world->inputs[world->inputs_offered]);
		world->inputs_offered++;
	}
}

static void add_trials(struct world *world)
{
	while (world->trials_added < TRIALS && !world->timeline.next &&
	       !chance(world, world->late_percent * 9 / 7)) {
		struct world_trial *trial = &world->trials[world->trials_added++];

		trial->added_at = world->flip_count;
		timeline_add(&world->timeline, &trial->timeline);
	}
}

/* Plans that are given up, and questions, must leave no trace. */
static void plan_in_vain(struct world *world, int64_t refresh)
{
	if (chance(world, 30))
		timeline_plan(&world->timeline, refresh_time(world, refresh + pick(world, 12)));
	if (chance(world, 10))
		timeline_next_due(&world->timeline);
}

static void note_picture(struct world *world, struct world_flip *flip)
{
	flip->showing = timeline_showing(&world->timeline);
	for (size_t i = 0; flip->showing && i < flip->showing->span_count; i++)
		flip->shown |= (unsigned)span_showing(&flip->showing->spans[i]) << i;
}

/* From the flip on refresh `last` to the next one, whose refresh it returns. */
static int64_t world_step(struct world *world, int64_t last)
{
	struct world_flip *flip = &world->flips[world->flip_count];
	int64_t planned = last + 1, actual;

	plan_in_vain(world, planned);
	add_trials(world);
	press_keys(world, last);
	offer_inputs(world, world->flip_count, world->late_percent);
	plan_in_vain(world, planned);
	if (chance(world, world->miss_percent)) {
		planned += 1 + pick(world, 3);
	} else {
		int64_t wanted_ns =
			timeline_buffered_refresh(&world->timeline, refresh_time(world, planned));

		for (; refresh_time(world, planned) + TIE_NS < wanted_ns; planned++)
			flip->buffered = true;
	}
	flip->planned_ns = refresh_time(world, planned);
	timeline_plan(&world->timeline, flip->planned_ns);
	note_picture(world, flip);

	actual = planned + (chance(world, world->miss_percent) ? 1 + pick(world, 3) : 0);
	for (int64_t refresh = last + 1; refresh < actual; refresh++)
		press_keys(world, refresh);
	offer_inputs(world, world->flip_count + 1, 50);
	flip->time_ns = refresh_time(world, actual);
	flip->missed = actual - last - 1;

	struct trial_timeline *ended =
		timeline_flipped(&world->timeline, flip->time_ns, flip->missed);

	if (ended)
		((struct world_trial *)ended)->returned_at = world->flip_count;
	world->flip_count++;
	return actual;
}

/* A trial may wait for ever, so the run is cut short after MOST_FLIPS. */
static void world_run(struct world *world)
{
	int64_t refresh = 0;

	while (world->flip_count < MOST_FLIPS && world->trials[TRIALS - 1].returned_at == NO_FLIP)
		refresh = world_step(world, refresh);
	offer_inputs(world, NO_FLIP, 0);
}
