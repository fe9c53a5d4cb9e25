#include "engine/timeline/cues.h"

static int64_t earlier(int64_t a_ns, int64_t b_ns)
{
	return a_ns < b_ns ? a_ns : b_ns;
}

/* A cue that acts on the same refresh as its event is as late as that event is. */
static int64_t after(const struct edge *edge, int64_t delay_ns)
{
	if (edge->state == EDGE_OPEN)
		return NEVER;
	return edge->state == EDGE_PLANNED && delay_ns == 0 ? edge->due_ns
							    : edge->time_ns + delay_ns;
}

bool span_defaulted(const struct span *span)
{
	return span->gives_default && span->end.state != EDGE_OPEN && span->inputs == 0;
}

static bool met_by_default(struct trial_timeline *trial, struct cue *cue)
{
	const struct span *source = &trial->spans[cue->source];

	if (cue->kind != CUE_RESPONSE || !(span_defaulted(source) || source->default_stands))
		return false;
	if (cue->on_default == VERDICT_UNKNOWN)
		cue->on_default = !cue->condition || trial->judge(trial->context, cue->source,
								  cue->condition, true)
					  ? VERDICT_MET
					  : VERDICT_NOT_MET;
	return cue->on_default == VERDICT_MET;
}

/* An input from before an element started stops it only if its timeFrom runs past that start. */
static int64_t due_from_before(const struct cue *cue, int64_t time_ns, const struct edge *start)
{
	bool runs_past = cue->delay_ns > 0 && time_ns + cue->delay_ns > start->due_ns;

	return runs_past ? time_ns + cue->delay_ns : NEVER;
}

static int64_t input_due(struct trial_timeline *trial, struct cue *cue, const struct edge *start)
{
	int64_t due_ns = cue->heard ? cue->heard_ns + cue->delay_ns : NEVER;
	const struct edge *source_end = &trial->spans[cue->source].end;

	if (start && cue->heard_early)
		due_ns = earlier(due_ns, due_from_before(cue, cue->early_ns, start));
	if (!met_by_default(trial, cue))
		return due_ns;
	if (start && source_end->time_ns <= start->time_ns)
		return earlier(due_ns, due_from_before(cue, source_end->time_ns, start));
	return earlier(due_ns, after(source_end, cue->delay_ns));
}

int64_t cues_closing_sync(const struct trial_timeline *trial)
{
	for (size_t i = 0; i < trial->span_count; i++) {
		const struct span *span = &trial->spans[i];

		if (span->syncs && span->inputs && span->end.state == EDGE_PLANNED)
			return span->last_input_ns;
	}
	return NEVER;
}

/* `start` is NULL for a start cue. */
static int64_t cue_due(struct trial_timeline *trial, struct cue *cue, const struct edge *start)
{
	switch (cue->kind) {
	case CUE_T:
		return after(&trial->start, cue->delay_ns);
	case CUE_DURATION:
		return start ? after(start, cue->delay_ns) : NEVER;
	case CUE_T_SYNC:
		return earlier((trial->synced ? trial->sync_ns : cues_closing_sync(trial)) +
				       cue->delay_ns,
			       NEVER);
	case CUE_PRE_TRIAL:
		if (trial->joins_gap && trial->pre_trial.state != EDGE_OPEN && cue->delay_ns > 0)
			return trial->gap_ns + cue->delay_ns;
		return after(&trial->pre_trial, cue->delay_ns);
	case CUE_TURN:
		return NEVER;
	case CUE_START_OF:
		return after(&trial->spans[cue->source].start, cue->delay_ns);
	case CUE_END_OF:
		return after(&trial->spans[cue->source].end, cue->delay_ns);
	default:
		return input_due(trial, cue, start);
	}
}

int64_t cues_stop_due(struct trial_timeline *trial, const struct edge *start, struct edge *end)
{
	int64_t due_ns = NEVER;

	for (size_t i = 0; i < end->cue_count; i++)
		due_ns = earlier(due_ns, cue_due(trial, &end->cues[i], start));
	return due_ns;
}

int64_t cues_start_due(struct trial_timeline *trial, struct span *span)
{
	return cues_stop_due(trial, NULL, &span->start);
}

/* The start or end that a cue counts from, or NULL if it counts from an input. */
static const struct edge *event_of(const struct trial_timeline *trial, const struct cue *cue)
{
	if (cue->kind == CUE_T)
		return &trial->start;
	if (cue->kind == CUE_START_OF)
		return &trial->spans[cue->source].start;
	if (cue->kind == CUE_END_OF || (cue->kind == CUE_RESPONSE && !cue->heard))
		return &trial->spans[cue->source].end;
	return NULL;
}

int64_t cues_exact_time(struct trial_timeline *trial, const struct edge *start, struct edge *edge,
			int64_t due_ns)
{
	for (size_t i = 0; i < edge->cue_count; i++) {
		struct cue *cue = &edge->cues[i];
		const struct edge *event = event_of(trial, cue);

		if (cue_due(trial, cue, start) != due_ns)
			continue;
		if (cue->is_on_refresh)
			return NEVER;
		if (event && event->state == EDGE_PLANNED && cue->delay_ns == 0)
			return event->is_off_grid ? event->time_ns : NEVER;
		return due_ns;
	}
	return NEVER;
}

bool cues_stopped_early(struct trial_timeline *trial, struct edge *end)
{
	for (size_t i = 0; i < end->cue_count; i++) {
		struct cue *cue = &end->cues[i];

		if (cue_hears_input(cue->kind) && (cue->heard_early || met_by_default(trial, cue)))
			return true;
	}
	return false;
}

static void offer(struct trial_timeline *trial, const struct edge *start, struct edge *edge,
		  size_t source, int64_t time_ns)
{
	enum cue_kind kind = trial->spans[source].triggers ? CUE_TRIGGER : CUE_RESPONSE;
	bool early = start && (start->state != EDGE_DONE || time_ns < start->time_ns);

	for (size_t i = 0; edge->state != EDGE_DONE && i < edge->cue_count; i++) {
		struct cue *cue = &edge->cues[i];

		if (cue->kind != kind || cue->source != source ||
		    (cue->heard && cue->heard_ns <= time_ns))
			continue;
		if (cue->condition && !trial->judge(trial->context, source, cue->condition, false))
			continue;
		if (!early) {
			cue->heard = true;
			cue->heard_ns = time_ns;
		} else if (!cue->heard_early || time_ns > cue->early_ns) {
			cue->heard_early = true;
			cue->early_ns = time_ns;
		}
	}
}

void cues_offer(struct trial_timeline *trial, size_t source, int64_t time_ns)
{
	for (size_t i = 0; i < trial->span_count; i++) {
		struct span *span = &trial->spans[i];

		offer(trial, NULL, &span->start, source, time_ns);
		offer(trial, &span->start, &span->end, source, time_ns);
	}
	offer(trial, &trial->start, &trial->end, source, time_ns);
}

static void withdraw(struct edge *edge, size_t source)
{
	for (size_t i = 0; i < edge->cue_count; i++)
		if (edge->cues[i].source == source)
			edge->cues[i].heard = edge->cues[i].heard_early = false;
}

void cues_withdraw(struct trial_timeline *trial, size_t source)
{
	for (size_t i = 0; i < trial->span_count; i++) {
		withdraw(&trial->spans[i].start, source);
		withdraw(&trial->spans[i].end, source);
	}
	withdraw(&trial->end, source);
}

static bool acted_on_default(const struct trial_timeline *trial, const struct edge *edge,
			     size_t source)
{
	/* A plan that was given up may have left a verdict on an edge that came before the default.
	 */
	if (edge->state != EDGE_DONE || edge->time_ns < trial->spans[source].end.time_ns)
		return false;
	for (size_t i = 0; i < edge->cue_count; i++) {
		const struct cue *cue = &edge->cues[i];

		if (cue->source == source && cue->condition && cue->on_default == VERDICT_MET)
			return true;
	}
	return false;
}

bool cues_acted_on_default(const struct trial_timeline *trial, size_t source)
{
	for (size_t i = 0; i < trial->span_count; i++)
		if (acted_on_default(trial, &trial->spans[i].start, source) ||
		    acted_on_default(trial, &trial->spans[i].end, source))
			return true;
	return acted_on_default(trial, &trial->end, source);
}
