/*
 * Random experiments, inputs and missed refreshes against the rules of docs/timing.md. For each
 * flip of a finished run, the rules say what was due on it, and the record must have exactly that.
 * TIMELINE_SEED=N runs one seed alone, and TIMELINE_SEEDS=N runs more than usual.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "tests/unit/timeline_rules.h"
#include "tests/unit/unit.h"

#define USUAL_SEEDS 15000
#define LEAST_TIMES_EXERCISED 50

enum rule {
	TIE = REASON_COUNT,
	CHAIN,
	DELAYED_BY_FORESEEN_MISS,
	DELAYED_BY_SURPRISE,
	BUFFERED,
	ONE_REFRESH_AT_LEAST,
	EARLY_INPUT_IGNORED,
	ENDED_AS_LAST_RESORT,
	PRE_TRIAL_SKIPPED,
	DEFAULT_REPLACED,
	DEFAULT_STANDS,
	INPUT_AFTER_TRIAL,
	INPUT_ON_THE_EDGE,
	NO_BLANK_FRAME,
	READY_LATE,
	TRIAL_IDLE,
	TRIAL_STOPPED,
	TRIAL_STUCK,
	START_CANCELLED,
	ON_SCHEDULE,
	NO_SERIES,
	CUT_OFF,
	RULE_COUNT
};

struct check {
	struct trial_facts *facts;
	int *exercised; /* by cue kind, reason or rule */
};

#define REQUIRE(facts, span, claim)                                                                \
	do {                                                                                       \
		if (!(claim))                                                                      \
			fail_msg("TIMELINE_SEED=%" PRIu64 ", trial %td, span %d, flip %d: %s",     \
				 (facts)->world->seed,                                             \
				 (const struct world_trial *)(facts)->trial -                      \
					 (facts)->world->trials,                                   \
				 (int)(span), (facts)->flip, #claim);                              \
	} while (0)

/* A recorded time is the timestamp of a flip, never a prediction. */
static struct happening recorded(const struct trial_facts *facts, const struct edge *edge)
{
	int flip = 0;

	if (edge->state != EDGE_DONE)
		return (struct happening){ .flip = NO_FLIP };
	while (flip < facts->world->flip_count &&
	       facts->world->flips[flip].time_ns != edge->time_ns)
		flip++;
	REQUIRE(facts, -1, flip < facts->world->flip_count);
	return (struct happening){ .flip = flip };
}

/* An input counts if it lies in [startTime, endTime), however late it is read. */
static void count_inputs(struct check check, size_t index)
{
	struct trial_facts *facts = check.facts;
	const struct span *span = &facts->trial->spans[index];
	struct span_facts *own = &facts->spans[index];
	int64_t start_ns = time_of(facts, &own->start), end_ns = time_of(facts, &own->end);

	for (int i = 0; span->listens && i < facts->world->input_count; i++) {
		const struct world_input *input = &facts->world->inputs[i];

		if (!(input->handlers >> index & 1) ||
		    (span->max_inputs && own->count == span->max_inputs))
			continue;
		check.exercised[INPUT_ON_THE_EDGE] +=
			input->time_ns == start_ns || input->time_ns == end_ns;
		if (input->time_ns < start_ns || input->time_ns >= end_ns)
			continue;
		own->counted[own->count++] = input;
		check.exercised[INPUT_AFTER_TRIAL] += input->known_at > facts->end.flip + 1;
	}
	REQUIRE(facts, index, span->inputs == own->count);
	REQUIRE(facts, index,
		!own->count || span->last_input_ns == own->counted[own->count - 1]->time_ns);
	REQUIRE(facts, index,
		span_defaulted(span) == (span->gives_default && end_ns != NEVER && !own->count));

	bool replaced =
		span->gives_default && own->count && own->counted[0]->known_at > own->end.flip;

	REQUIRE(facts, index, replaced || !span->default_stands);
	check.exercised[span->default_stands ? DEFAULT_STANDS : DEFAULT_REPLACED] += replaced;
}

static void gather(struct check check, const struct world_trial *trial)
{
	struct trial_facts *facts = check.facts;

	facts->flip = NO_FLIP;
	facts->target_ns = NEVER;
	facts->gap.flip = facts->previous ? facts->previous->end.flip : trial->added_at;
	facts->ready.flip = MAX(facts->gap.flip, trial->added_at);
	facts->start = recorded(facts, &facts->trial->start);
	facts->end = recorded(facts, &facts->trial->end);
	REQUIRE(facts, -1, facts->end.flip == trial->returned_at);
	REQUIRE(facts, -1, facts->start.flip >= facts->ready.flip);
	for (size_t i = 0; i < facts->trial->span_count; i++) {
		struct span_facts *own = &facts->spans[i];

		own->start = recorded(facts, &trial->spans[i].start);
		own->end = recorded(facts, &trial->spans[i].end);
		own->count = 0;
		REQUIRE(facts, i, own->start.flip >= facts->ready.flip);
		REQUIRE(facts, i, own->start.flip == NO_FLIP || own->end.flip <= facts->end.flip);
		count_inputs(check, i);
	}
}

static bool happens_if_due(struct check check, struct happening *happening, struct due due)
{
	const struct world_flip *flip = &check.facts->world->flips[check.facts->flip];
	double past_middle = past_middle_ns(check.facts, due.ns);
	bool overdue = past_middle + check.facts->world->timeline.period_ns <= TIE_NS;

	if (happening->now || !acts_now(check.facts, due.ns))
		return false;
	happening->now = true;
	happening->due_ns = due.ns;
	check.exercised[due.reason]++;
	check.exercised[TIE] += past_middle > -TIE_NS;
	check.exercised[CHAIN] +=
		due.reason == CUE_END_OF && check.facts->spans[due.cue->source].end.now;
	check.exercised[DELAYED_BY_SURPRISE] += flip->time_ns > flip->planned_ns;
	check.exercised[DELAYED_BY_FORESEEN_MISS] += overdue && flip->missed;
	check.exercised[BUFFERED] += flip->buffered;
	/* A buffer skips no refresh on which something was due, but a sync can be known late. */
	REQUIRE(check.facts, -1, !flip->buffered || !overdue || check.facts->world->scanner);
	if (due.reason == BY_DEFAULT && due.cue->condition &&
	    happening->flip == check.facts->flip) {
		const struct span *source = &check.facts->trial->spans[due.cue->source];

		REQUIRE(check.facts, due.cue->source, source->default_stands || !source->inputs);
	}
	return true;
}

/* Rules 2, 3 and 6: follows every chain, but nothing ends on the refresh on which it starts. */
static void follow_cues(struct check check)
{
	struct trial_facts *facts = check.facts;

	for (bool changed = true; changed;) {
		changed = false;
		for (size_t i = 0; i < facts->trial->span_count; i++) {
			struct span_facts *own = &facts->spans[i];
			bool may_end = is_past(facts, &own->start) ||
				       (own->start.now && facts->trial->spans[i].pre_trial_only &&
					facts->start.now);

			if (!has_come(facts, &own->start))
				changed |= happens_if_due(check, &own->start, start_due(facts, i));
			else if (may_end && !has_come(facts, &own->end))
				changed |= happens_if_due(check, &own->end, end_due(facts, i));
		}
	}
}

static bool is_running(const struct trial_facts *facts, size_t index)
{
	return has_come(facts, &facts->spans[index].start) &&
	       !has_come(facts, &facts->spans[index].end);
}

static int64_t stop_due_ns(const struct trial_facts *facts)
{
	return edge_due(facts, &facts->trial->end, &facts->start).ns;
}

static bool is_idle(const struct trial_facts *facts)
{
	for (size_t i = 0; i < facts->trial->span_count; i++)
		if (is_running(facts, i) ||
		    (!has_come(facts, &facts->spans[i].start) && start_due(facts, i).ns != NEVER))
			return false;
	return true;
}

/* No handler listens, and nothing waits for a definite time. */
static bool is_at_a_standstill(const struct trial_facts *facts)
{
	for (size_t i = 0; i < facts->trial->span_count; i++) {
		if (facts->spans[i].start.now && is_running(facts, i))
			return false;
		if (is_running(facts, i) &&
		    (facts->trial->spans[i].listens || end_due(facts, i).ns != NEVER))
			return false;
		if (!has_come(facts, &facts->spans[i].start) && start_due(facts, i).ns != NEVER)
			return false;
	}
	return stop_due_ns(facts) == NEVER && cut_off(facts) == NEVER;
}

/* The second exception of rule 5. */
static bool end_as_last_resort(struct check check)
{
	struct trial_facts *facts = check.facts;
	bool any = false;

	for (size_t i = 0; i < facts->trial->span_count; i++) {
		struct span_facts *own = &facts->spans[i];

		if (is_running(facts, i) &&
		    heard_too_early(facts, &own->start, &facts->trial->spans[i].end)) {
			any = own->end.now = true;
			own->end.due_ns = time_of(facts, &own->end);
		}
	}
	check.exercised[ENDED_AS_LAST_RESORT] += any;
	follow_cues(check);
	return any;
}

/* Why the trial ends on this flip, or RULE_COUNT. */
static enum rule trial_ending(struct check check)
{
	do {
		if (acts_now(check.facts, stop_due_ns(check.facts)))
			return TRIAL_STOPPED;
		if (acts_now(check.facts, cut_off(check.facts)))
			return CUT_OFF;
		if (is_idle(check.facts))
			return TRIAL_IDLE;
		if (!is_at_a_standstill(check.facts))
			return RULE_COUNT;
	} while (end_as_last_resort(check));
	return heard_too_early(check.facts, &check.facts->start, &check.facts->trial->end)
		       ? TRIAL_STOPPED
		       : TRIAL_STUCK;
}

static void check_trial_end(struct check check)
{
	struct trial_facts *facts = check.facts;
	enum rule ending = trial_ending(check);

	REQUIRE(facts, -1, (ending != RULE_COUNT) == (facts->end.flip == facts->flip));
	if (ending == RULE_COUNT)
		return;
	REQUIRE(facts, -1, facts->trial->stuck == (ending == TRIAL_STUCK));
	check.exercised[ending]++;
	for (size_t i = 0; i < facts->trial->span_count; i++) {
		struct span_facts *own = &facts->spans[i];

		check.exercised[START_CANCELLED] += own->start.now;
		own->start.now = false;
		own->end.now = is_past(facts, &own->start) && !is_past(facts, &own->end);
	}
}

static void check_trial_start(struct check check)
{
	struct trial_facts *facts = check.facts;
	int64_t target_ns = next_target(facts->previous, facts->trial->sync, facts->flip);
	int64_t due_ns = target_ns != NEVER
				 ? target_ns
				 : time_of(facts, &facts->gap) + facts->trial->pre_trial_ns;

	facts->start.now = acts_now(facts, due_ns);
	REQUIRE(facts, -1, facts->start.now == (facts->start.flip == facts->flip));
	if (!facts->start.now)
		return;
	facts->start.due_ns = due_ns;
	facts->target_ns = target_ns;
	REQUIRE(facts, -1, facts->trial->on_schedule == (target_ns != NEVER));
	REQUIRE(facts, -1, target_ns == NEVER || facts->trial->target_ns == target_ns);
	check.exercised[target_ns != NEVER ? ON_SCHEDULE : NO_SERIES] += facts->trial->sync.set;
	check.exercised[NO_BLANK_FRAME] += facts->previous && facts->gap.now;
	check.exercised[READY_LATE] += facts->ready.now && !facts->gap.now;
}

static void check_span(struct check check, size_t i)
{
	const struct trial_facts *facts = check.facts;
	const struct span_facts *own = &facts->spans[i];
	const struct world_flip *flip = &facts->world->flips[facts->flip];

	REQUIRE(facts, i, own->start.now == (own->start.flip == facts->flip));
	REQUIRE(facts, i, own->end.now == (own->end.flip == facts->flip));
	if (facts->flip < facts->end.flip)
		REQUIRE(facts, i, (flip->shown >> i & 1) == is_running(facts, i));
	if (!own->start.now)
		return;
	REQUIRE(facts, i, facts->trial->spans[i].skipped == own->end.now);
	check.exercised[PRE_TRIAL_SKIPPED] += own->end.now;
	check.exercised[ONE_REFRESH_AT_LEAST] +=
		!own->end.now && acts_now(facts, end_due(facts, i).ns);
	check.exercised[EARLY_INPUT_IGNORED] +=
		heard_too_early(facts, &own->start, &facts->trial->spans[i].end);
}

static void check_flip(struct check check)
{
	struct trial_facts *facts = check.facts;

	facts->gap.now = facts->gap.flip == facts->flip;
	facts->ready.now = facts->ready.flip == facts->flip;
	facts->ready.due_ns = time_of(facts, &facts->ready);
	facts->start.now = false;
	for (size_t i = 0; i < facts->trial->span_count; i++)
		facts->spans[i].start.now = facts->spans[i].end.now = false;
	if (!is_past(facts, &facts->start))
		check_trial_start(check);
	follow_cues(check);
	if (is_past(facts, &facts->start))
		check_trial_end(check);
	else
		REQUIRE(facts, -1, facts->end.flip > facts->flip);
	REQUIRE(facts, -1,
		(facts->world->flips[facts->flip].showing == facts->trial) ==
			(facts->flip < facts->end.flip));
	for (size_t i = 0; i < facts->trial->span_count; i++)
		check_span(check, i);
}

/* Only missed refreshes make an edge late, and a surprise always does. */
static void check_lateness(const struct trial_facts *facts, size_t i, const struct edge *edge,
			   int at)
{
	const struct world_flip *flip = &facts->world->flips[at];
	/* At the very end of the tie, rounding to nanoseconds decides which refresh was nearest. */
	bool undecided = (double)(edge->due_ns - flip->planned_ns) >
			 facts->world->timeline.period_ns / 2 + TIE_NS - 2;

	REQUIRE(facts, i, undecided || edge->late_ns >= flip->time_ns - flip->planned_ns - TIE_NS);
	REQUIRE(facts, i,
		(double)edge->late_ns <=
			(double)flip->missed * facts->world->timeline.period_ns + TIE_NS);
}

static bool could_have_acted(const struct trial_facts *facts, const struct edge *edge, int at,
			     size_t source)
{
	const struct span_facts *handler = &facts->spans[source];

	for (size_t i = 0; i < edge->cue_count; i++) {
		const struct cue *cue = &edge->cues[i];

		if (cue->source == source && cue->condition &&
		    meets(facts->world->default_conditions, cue))
			return at >= handler->end.flip && inputs_known(handler, at) == 0;
	}
	return false;
}

/* A late response is robbed of its cues only by a `when` cue that acted on the default. */
static void check_standing_default(const struct trial_facts *facts, size_t source)
{
	const struct trial_timeline *trial = facts->trial;
	bool acted = could_have_acted(facts, &trial->end, facts->end.flip, source);

	for (size_t i = 0; i < facts->trial->span_count; i++) {
		const struct span_facts *own = &facts->spans[i];

		acted |= could_have_acted(facts, &trial->spans[i].start, own->start.flip, source);
		acted |= could_have_acted(facts, &trial->spans[i].end, own->end.flip, source);
	}
	REQUIRE(facts, source, acted);
}

/* Those on which the start was due. Without an interval, they are the previous trial's. */
static int64_t missed_before_start(const struct trial_facts *facts)
{
	const struct world_flip *flip = &facts->world->flips[facts->start.flip];
	double period_ns = facts->world->timeline.period_ns;
	double late_ns = (double)(flip->time_ns - facts->start.due_ns);
	int64_t count = 0;

	if (facts->previous && facts->gap.flip == facts->start.flip)
		return 0;
	while (count < flip->missed && late_ns >= ((double)count + 0.5) * period_ns - TIE_NS)
		count++;
	return count;
}

static void check_counts(const struct trial_facts *facts)
{
	const struct trial_timeline *trial = facts->trial;
	const struct world_flip *flips = facts->world->flips;
	int first = facts->start.flip;
	int64_t missed = missed_before_start(facts);

	for (int flip = first + 1; flip <= facts->end.flip; flip++)
		missed += flips[flip].missed;
	REQUIRE(facts, -1, trial->frames == facts->end.flip - first);
	REQUIRE(facts, -1, trial->missed == missed);
	REQUIRE(facts, -1,
		trial->interval_ns == flips[first].time_ns - flips[facts->gap.flip].time_ns);
	for (size_t i = 0; i < facts->trial->span_count; i++) {
		const struct span_facts *own = &facts->spans[i];

		if (own->start.flip == NO_FLIP || trial->spans[i].skipped)
			continue;
		if (trial->spans[i].default_stands)
			check_standing_default(facts, i);
		REQUIRE(facts, i,
			trial->spans[i].start.frame == MAX(own->start.flip - first + 1, 0));
		REQUIRE(facts, i, trial->spans[i].end.frame == MAX(own->end.flip - first, 0));
		check_lateness(facts, i, &trial->spans[i].start, own->start.flip);
		check_lateness(facts, i, &trial->spans[i].end, own->end.flip);
	}
}

static void check_world(const struct world *world, struct trial_facts *all, int *exercised)
{
	for (int i = 0; i < world->trials_added; i++) {
		struct trial_facts *facts = &all[i];
		struct check check = { facts, exercised };

		facts->world = world;
		facts->trial = &world->trials[i].timeline;
		facts->previous = i ? facts - 1 : NULL;
		gather(check, &world->trials[i]);
		for (facts->flip = facts->ready.flip;
		     facts->flip <= MIN(facts->end.flip, world->flip_count - 1); facts->flip++)
			check_flip(check);
		if (facts->end.flip != NO_FLIP)
			check_counts(facts);
	}
}

static uint64_t number_from(const char *variable, uint64_t usual)
{
	const char *text = getenv(variable);

	return text ? strtoull(text, NULL, 10) : usual;
}

static void every_start_and_end_is_where_the_rules_put_it(void **state)
{
	g_autofree struct world *world = g_new(struct world, 1);
	g_autofree struct trial_facts *facts = g_new0(struct trial_facts, TRIALS);
	uint64_t only = number_from("TIMELINE_SEED", 0);
	uint64_t last = only ? only : number_from("TIMELINE_SEEDS", USUAL_SEEDS);
	int exercised[RULE_COUNT] = { 0 };

	(void)state;
	for (uint64_t seed = only ? only : 1; seed <= last; seed++) {
		world_init(world, seed);
		world_run(world);
		check_world(world, facts, exercised);
	}
	for (int rule = 0; rule < RULE_COUNT && !only; rule++)
		if (exercised[rule] < LEAST_TIMES_EXERCISED)
			fail_msg("rule %d came up only %d times", rule, exercised[rule]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_start_and_end_is_where_the_rules_put_it),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
