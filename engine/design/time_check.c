#include "engine/design/time_check.h"

#include <math.h>

#include "engine/design/staircase_link.h"

/* A length that rounding changes by more than this share is worth a warning. */
#define LARGEST_ROUNDING 0.2

/* A line with more different times than this draws them at random, and they are no conditions. */
#define MOST_CONDITIONS 16
#define ROUND_TIME_NS 100000

/* More than this many may be drawn at random too: see looks_drawn. */
#define FEW_CONDITIONS 6
#define USUAL_STEP_NS 5000000

/* One cue of one line of the script. */
struct conditions {
	char *subject; /* such as `experiment.lua:2: text "prime": stop` */
	int64_t times_ns[MOST_CONDITIONS];
	size_t count, repeats;
	bool is_jitter;
};

struct asked_times {
	GHashTable *by_subject;
	GPtrArray *in_order;
};

static void conditions_free(void *data)
{
	g_free(((struct conditions *)data)->subject);
	g_free(data);
}

struct asked_times *asked_times_new(void)
{
	struct asked_times *asked = g_new(struct asked_times, 1);

	asked->by_subject = g_hash_table_new(g_str_hash, g_str_equal);
	asked->in_order = g_ptr_array_new_with_free_func(conditions_free);
	return asked;
}

void asked_times_free(struct asked_times *asked)
{
	if (!asked)
		return;
	g_hash_table_unref(asked->by_subject);
	g_ptr_array_unref(asked->in_order);
	g_free(asked);
}

static void note_time(struct asked_times *asked, const char *subject, int64_t time_ns)
{
	struct conditions *conditions = g_hash_table_lookup(asked->by_subject, subject);

	if (!conditions) {
		conditions = g_new0(struct conditions, 1);
		conditions->subject = g_strdup(subject);
		g_hash_table_insert(asked->by_subject, conditions->subject, conditions);
		g_ptr_array_add(asked->in_order, conditions);
	}
	for (size_t i = 0; i < conditions->count; i++) {
		if (conditions->times_ns[i] == time_ns) {
			conditions->repeats++;
			return;
		}
	}
	conditions->is_jitter |= conditions->count == MOST_CONDITIONS;
	if (!conditions->is_jitter)
		conditions->times_ns[conditions->count++] = time_ns;
}

/* The nearest, and of two that are equally near the fewer, as docs/timing.md has it. */
static int64_t refreshes_in(int64_t time_ns, double period_ns)
{
	return (int64_t)ceil(((double)time_ns - 1000) / period_ns - 0.5);
}

/* As from math.random(400, 600) / 1000: several odd times, in no order, that seldom come again. */
static bool looks_drawn(const struct conditions *conditions)
{
	const int64_t *times_ns = conditions->times_ns;
	size_t rises = 0, odd = 0;

	for (size_t i = 0; i < conditions->count; i++) {
		rises += i && times_ns[i] > times_ns[i - 1];
		odd += times_ns[i] % USUAL_STEP_NS != 0;
	}
	return conditions->count > FEW_CONDITIONS && conditions->repeats < conditions->count &&
	       odd && rises && rises < conditions->count - 1;
}

static void compare(const struct conditions *conditions, double period_ns,
		    struct problems *problems)
{
	if (conditions->is_jitter || looks_drawn(conditions))
		return;
	for (size_t i = 0; i < conditions->count; i++) {
		for (size_t j = 0; j < i; j++) {
			int64_t first_ns = conditions->times_ns[j],
				second_ns = conditions->times_ns[i];
			int64_t refreshes = refreshes_in(first_ns, period_ns);
			bool look_chosen = conditions->repeats || (first_ns % ROUND_TIME_NS == 0 &&
								   second_ns % ROUND_TIME_NS == 0);

			if (!look_chosen || refreshes != refreshes_in(second_ns, period_ns) ||
			    llabs(first_ns - second_ns) < ROUND_TIME_NS)
				continue;
			problems_warn(
				problems,
				"%s: %.4g ms and %.4g ms both come to %.4g ms on this screen, so "
				"two conditions become one; choose them with frames(n)",
				conditions->subject, (double)first_ns / 1e6,
				(double)second_ns / 1e6, (double)refreshes * period_ns / 1e6);
			return;
		}
	}
}

void asked_times_compare(const struct asked_times *asked, double period_ns,
			 struct problems *problems)
{
	for (guint i = 0; i < asked->in_order->len; i++)
		compare(asked->in_order->pdata[i], period_ns, problems);
}

/* When an element would start and end with no input and no stop of the trial's, or NEVER. */
struct fixed_span {
	int64_t start_ns, end_ns;
};

static int64_t fixed_time(const struct edge *edge, const struct fixed_span *spans, int64_t start_ns)
{
	int64_t earliest_ns = NEVER;

	for (size_t i = 0; i < edge->cue_count; i++) {
		const struct cue *cue = &edge->cues[i];
		int64_t event_ns = cue->kind == CUE_T	       ? 0
				   : cue->kind == CUE_DURATION ? start_ns
				   : cue->kind == CUE_START_OF ? spans[cue->source].start_ns
				   : cue->kind == CUE_END_OF   ? spans[cue->source].end_ns
							       : NEVER;

		if (event_ns < NEVER)
			earliest_ns = MIN(earliest_ns, event_ns + cue->delay_ns);
	}
	return earliest_ns;
}

/* Times only fall from one round to the next, and a chain has at most two links for each element.
 */
static struct fixed_span *find_fixed_spans(struct trial *trial)
{
	struct fixed_span *spans =
		ARENA_NEW(&trial->arena, struct fixed_span, trial->element_count);
	bool changed = true;

	for (size_t i = 0; i < trial->element_count; i++)
		spans[i] = (struct fixed_span){ NEVER, NEVER };
	for (size_t round = 0; changed && round <= 2 * trial->element_count; round++) {
		changed = false;
		for (size_t i = 0; i < trial->element_count; i++) {
			const struct span *span = trial->elements[i].span;
			int64_t start_ns = fixed_time(&span->start, spans, NEVER);
			int64_t end_ns = MAX(fixed_time(&span->end, spans, start_ns), start_ns);

			changed |= start_ns != spans[i].start_ns || end_ns != spans[i].end_ns;
			spans[i] = (struct fixed_span){ start_ns, end_ns };
		}
	}
	return spans;
}

static bool has_only(const struct edge *edge, enum cue_kind kind)
{
	return edge->cue_count == 1 && edge->cues[0].kind == kind;
}

/* One that an input may end is left out: the trial's stop is then a time limit, and meant as one.
 */
static bool has_fixed_end(const struct element *element)
{
	const struct edge *end = &element->span->end;

	for (size_t i = 0; i < end->cue_count; i++)
		if (end->cues[i].kind != CUE_T && end->cues[i].kind != CUE_DURATION)
			return false;
	return value_length(element->settings.stop) > 0;
}

static void check_against_stop(const struct element *element, struct fixed_span fixed,
			       int64_t stop_ns, double period_ns, struct problems *problems)
{
	const struct edge *start = &element->span->start;

	if (fixed.start_ns == NEVER || start->cue_count != 1)
		return;
	if (refreshes_in(fixed.start_ns, period_ns) >= MAX(refreshes_in(stop_ns, period_ns), 1))
		problems_warn(problems,
			      "%s: it will not run, because the trial's stop cue acts first",
			      element->subject);
	else if (fixed.end_ns < NEVER && has_fixed_end(element) &&
		 refreshes_in(fixed.end_ns, period_ns) > MAX(refreshes_in(stop_ns, period_ns), 1))
		problems_warn(
			problems,
			"%s: it is cut short, as the trial's stop cue acts before its own; make "
			"the trial's later, or its own earlier",
			element->subject);
}

static bool is_staircased(const struct element *element, const char *edge_name)
{
	struct value links = value_get(element->definition->given, "staircase");

	for (size_t i = 0; i < value_length(links); i++) {
		struct value link = value_item(links, i);
		const struct property *property = staircase_link_property(link, element->type);

		if (property && strcmp(property->name, edge_name) == 0 &&
		    value_get(link, "setStaircaseExpr").kind == VALUE_NIL)
			return true;
	}
	return false;
}

static void check_edge(const struct element *element, bool is_stop, struct trial *trial,
		       struct asked_times *asked, struct problems *problems)
{
	const struct edge *edge = is_stop ? &element->span->end : &element->span->start;
	const char *name = is_stop ? "stop" : "start";
	double period_ns = trial->design->options.screen.period_ns;
	bool is_set_by_staircase = is_staircased(element, name);
	size_t written =
		MIN(value_length(is_stop ? element->settings.stop : element->settings.start),
		    edge->cue_count);

	for (size_t i = 0; i < written; i++) {
		double refreshes = (double)edge->cues[i].delay_ns / period_ns;

		if (is_set_by_staircase && written == 1 && fabs(refreshes - round(refreshes)) > 0.1)
			problems_warn(
				problems,
				"%s: its staircase sets a time between two refreshes, and "
				"learns from that and not from what was shown; give it as "
				"frames(n) with whole steps, or round it with setStaircaseExpr",
				element->subject);
		if (asked && !is_set_by_staircase && edge->cues[i].delay_ns)
			note_time(asked,
				  arena_printf(&trial->arena,
					       written > 1 ? "%s: %s[%zu]" : "%s: %s",
					       element->subject, name, i + 1),
				  edge->cues[i].delay_ns);
	}
}

static void check_rounding(const struct element *element, double period_ns,
			   struct problems *problems)
{
	const struct edge *start = &element->span->start, *end = &element->span->end;
	bool has_duration = has_only(end, CUE_DURATION);

	if (!value_length(element->settings.stop) || is_staircased(element, "start") ||
	    is_staircased(element, "stop") ||
	    !(has_duration || (has_only(start, CUE_T) && has_only(end, CUE_T))))
		return;

	int64_t from_ns = has_duration ? 0 : start->cues[0].delay_ns, to_ns = end->cues[0].delay_ns;
	double asked_ns = (double)(to_ns - from_ns);
	double shown_ns =
		(double)MAX(refreshes_in(to_ns, period_ns) - refreshes_in(from_ns, period_ns), 1) *
		period_ns;

	/* Those that are shorter still have been warned of. */
	if (asked_ns >= (has_duration ? period_ns / 2 : 0) &&
	    fabs(shown_ns - asked_ns) > LARGEST_ROUNDING * asked_ns)
		problems_warn(problems,
			      "%s: it will last %.3g ms and not %.3g ms, as times are whole "
			      "refreshes; choose them with frames(n)",
			      element->subject, shown_ns / 1e6, asked_ns / 1e6);
}

void time_check(struct trial *trial, struct asked_times *asked, struct problems *problems)
{
	const struct trial_timeline *timeline = &trial->timeline;
	const struct fixed_span *fixed = timeline->end.cue_count ? find_fixed_spans(trial) : NULL;
	double period_ns = trial->design->options.screen.period_ns;
	int64_t stop_ns = fixed ? fixed_time(&timeline->end, fixed, 0) : NEVER;

	for (size_t i = 0; i < trial->element_count; i++) {
		const struct element *element = &trial->elements[i];
		const struct span *span = element->span;

		if (stop_ns < NEVER)
			check_against_stop(element, fixed[i], stop_ns, period_ns, problems);
		if (span->pre_trial_only && span->start.cue_count == 1 && !timeline->sync.set &&
		    timeline->pre_trial_ns > 0 &&
		    refreshes_in(span->start.cues[0].delay_ns, period_ns) >=
			    refreshes_in(timeline->pre_trial_ns, period_ns))
			problems_warn(
				problems,
				"%s: it will not show, because the pre-trial interval is over "
				"by then; lengthen preTrialInterval",
				element->subject);
		if (!element->type->frame)
			continue;
		check_edge(element, false, trial, asked, problems);
		check_edge(element, true, trial, asked, problems);
		check_rounding(element, period_ns, problems);
	}
}
