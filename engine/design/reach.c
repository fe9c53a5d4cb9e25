#include "engine/design/reach.h"

#include "engine/design/key_labels.h"

struct reach {
	bool starts, ends;
};

static bool can_act(const struct edge *edge, const struct reach *reach)
{
	for (size_t i = 0; i < edge->cue_count; i++) {
		const struct cue *cue = &edge->cues[i];

		if (cue->kind == CUE_T || cue->kind == CUE_DURATION || cue->kind == CUE_PRE_TRIAL ||
		    (cue->kind == CUE_END_OF ? reach[cue->source].ends : reach[cue->source].starts))
			return true;
	}
	return false;
}

static void find_reach(const struct trial_timeline *timeline, struct reach *reach)
{
	for (bool changed = true; changed;) {
		changed = false;
		for (size_t i = 0; i < timeline->span_count; i++) {
			const struct span *span = &timeline->spans[i];
			bool starts = can_act(&span->start, reach);
			bool ends = starts &&
				    (span->pre_trial_only || span->is_passive || span->may_end ||
				     span->max_inputs || can_act(&span->end, reach));

			changed |= starts != reach[i].starts || ends != reach[i].ends;
			reach[i] = (struct reach){ starts, ends };
		}
	}
}

static bool stops_before_start(const struct span *span)
{
	if (span->start.cue_count != 1 || span->start.cues->kind != CUE_T)
		return false;
	for (size_t i = 0; i < span->end.cue_count; i++)
		if (span->end.cues[i].kind == CUE_T &&
		    span->end.cues[i].delay_ns < span->start.cues->delay_ns)
			return true;
	return false;
}

static bool is_forestalled(const struct cue *cue, const struct edge *trial_end)
{
	for (size_t i = 0; i < trial_end->cue_count; i++) {
		const struct cue *stop = &trial_end->cues[i];

		if (stop->kind == cue->kind &&
		    (cue->kind == CUE_T || stop->source == cue->source) && !stop->condition &&
		    stop->delay_ns <= cue->delay_ns)
			return true;
	}
	return false;
}

static bool starts_too_late(const struct span *span, const struct edge *trial_end)
{
	for (size_t i = 0; i < span->start.cue_count; i++)
		if (!is_forestalled(&span->start.cues[i], trial_end))
			return false;
	return span->start.cue_count > 0;
}

static bool start_together(const struct edge *first, const struct edge *second)
{
	const struct cue *a = first->cues, *b = second->cues;

	return first->cue_count == 1 && second->cue_count == 1 && a->kind == b->kind &&
	       a->kind != CUE_TURN && a->source == b->source && a->delay_ns == b->delay_ns &&
	       a->condition == b->condition;
}

static bool is_all_ramp(const struct trial *trial, const struct element *element)
{
	const struct edge *end = &element->span->end;
	double rate_hz = trial->design->options.sound_format.rate_hz;

	for (size_t i = 0; element->sound && i < end->cue_count; i++)
		if (end->cues[i].kind == CUE_DURATION &&
		    (double)end->cues[i].delay_ns / 1e9 * rate_hz + 2 <
			    2.0 * (double)element->sound->ramp_frames)
			return true;
	return false;
}

static bool has_repeated_records(const struct element *element)
{
	return element->span->listens || element->signal || span_takes_turns(element->span);
}

/* TTL lines show one code at a time. */
static void check_marker(const struct trial *trial, const struct element *element,
			 struct problems *problems)
{
	const struct signal *signal = element->signal;
	const struct rig_port *port =
		signal ? signal_find_port(trial->design->options.rig, signal->port, PORT_SENDS)
		       : NULL;

	if (!signal || (port && !rig_port_pulses(port)))
		return;
	for (const struct element *other = trial->elements; other < element; other++) {
		if (other->signal && strcmp(other->signal->port, signal->port) == 0 &&
		    start_together(&other->span->start, &element->span->start)) {
			problems_warn(problems,
				      "%s: its code will be late, as \"%s\" sends one to the same "
				      "port on the same cue",
				      element->subject, other->settings.name);
			return;
		}
	}
}

static void check_watchers(const struct trial *trial, const struct reach *reach,
			   struct problems *problems)
{
	const struct element *watcher = NULL;

	for (size_t i = 0; i < trial->element_count; i++) {
		const struct element *element = &trial->elements[i];

		if (!reach[i].starts || element->span->pre_trial_only)
			continue;
		if (!element->span->is_passive)
			return;
		if (element->type->traits & ONLY_WATCHES)
			watcher = element;
	}
	if (watcher)
		problems_warn(problems,
			      "%s: it only watches input, and nothing else keeps the trial going, "
			      "so it lasts one refresh; give it a stop cue",
			      watcher->subject);
}

const struct element *reach_check(struct trial *trial, struct problems *problems)
{
	struct reach *reach = ARENA_NEW(&trial->arena, struct reach, trial->element_count);
	const struct element *endless = NULL;
	bool any_runs = false;

	find_reach(&trial->timeline, reach);
	for (size_t i = 0; i < trial->element_count; i++) {
		const struct element *element = &trial->elements[i];

		if (!reach[i].starts)
			problems_warn(problems, "%s: it will not run, because %s", element->subject,
				      element->span->start.cue_count ||
						      value_length(element->settings.start)
					      ? "nothing can set off its start cue"
					      : "it has no start cue, such as start = { t = 0 }");
		else if (!reach[i].ends && !endless)
			endless = element;
		if (element->span->pre_trial_only && trial->timeline.pre_trial_ns == 0 &&
		    !trial->timeline.sync.set)
			problems_warn(problems,
				      "%s: it will not show, because preTrialInterval is 0",
				      element->subject);
		if (starts_too_late(element->span, &trial->timeline.end))
			problems_warn(
				problems,
				"%s: it will not run, because the trial's stop cue acts first",
				element->subject);
		if (is_all_ramp(trial, element))
			problems_warn(
				problems,
				"%s: its two ramps are longer than it is, so it never reaches its volume",
				element->subject);
		if (element->settings.records_lists && !has_repeated_records(element))
			problems_warn(
				problems,
				"%s: recordLists has no effect unless it takes responses, sends "
				"codes or is in a sequence",
				element->subject);
		check_marker(trial, element, problems);
		key_labels_check(trial, element, problems);
		if (stops_before_start(element->span))
			problems_warn(
				problems,
				"%s: it stops before it starts, so it lasts one refresh. t counts "
				"from the trial's start, and duration from the element's",
				element->subject);
		any_runs |= reach[i].starts && !element->span->pre_trial_only;
	}
	check_watchers(trial, reach, problems);
	if (!any_runs)
		problems_warn(problems, "%s: nothing runs in it, so it lasts one refresh",
			      trial->subject);
	return can_act(&trial->timeline.end, reach) ? NULL : endless;
}
