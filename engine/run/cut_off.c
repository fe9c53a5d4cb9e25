#include "engine/run/cut_off.h"

/* When a cue that needs no further input was to act, or NEVER. */
static int64_t due_time(const struct trial_timeline *timeline, const struct span *span,
			const struct cue *cue)
{
	const struct edge *event = cue->kind == CUE_T	       ? &timeline->start
				   : cue->kind == CUE_DURATION ? &span->start
				   : cue->kind == CUE_START_OF ? &timeline->spans[cue->source].start
				   : cue->kind == CUE_END_OF   ? &timeline->spans[cue->source].end
							       : NULL;

	if (cue_hears_input(cue->kind) && cue->heard)
		return cue->heard_ns + cue->delay_ns;
	return event && event->state == EDGE_DONE ? event->time_ns + cue->delay_ns : NEVER;
}

static int64_t first_due_time(const struct trial_timeline *timeline, const struct span *span,
			      const struct edge *edge)
{
	int64_t first_ns = NEVER;

	for (size_t i = 0; i < edge->cue_count; i++)
		first_ns = MIN(first_ns, due_time(timeline, span, &edge->cues[i]));
	return first_ns;
}

/* One that waits for an input with no limit of its own is meant to be cut off. */
static const char *loss_of(const struct trial *trial, const struct span *span)
{
	const struct trial_timeline *timeline = &trial->timeline;
	bool has_started = span->start.state == EDGE_DONE;
	int64_t due_ns = first_due_time(timeline, span, has_started ? &span->end : &span->start);
	bool is_full = span->max_inputs && span->inputs >= span->max_inputs;

	if (due_ns == NEVER || is_full || span->is_passive)
		return NULL;
	if (!has_started)
		return "it does not run";

	/* What a late start of the trial costs is not the schedule's doing. */
	int64_t lost_ns =
		due_ns - span->end.time_ns - (timeline->start.time_ns - timeline->target_ns);
	bool is_short = span->end.time_ns >= timeline->end.time_ns &&
			(double)lost_ns > trial->design->options.screen.period_ns;

	return is_short ? "it is cut short" : NULL;
}

void cut_off_warnings(const struct trial *trial, GPtrArray *warnings)
{
	for (size_t i = 0; trial->timeline.is_cut_off && i < trial->element_count; i++) {
		const char *loss = loss_of(trial, trial->elements[i].span);

		if (loss)
			g_ptr_array_add(
				warnings,
				g_strdup_printf(
					"%s: %s, as t_sync ends a trial one preTrialInterval "
					"before the next is due; shorten preTrialInterval, "
					"or lengthen the increment",
					trial->elements[i].subject, loss));
	}
}
