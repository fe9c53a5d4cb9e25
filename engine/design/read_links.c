/* The ways in which a type can refer to other elements: turns in a sequence, and a capture's
 * target. */
#include "engine/design/reading.h"

uint32_t find_other(const struct reading *reading, const struct trial *trial,
		    const struct element *self, const char *name)
{
	struct suggestion suggestion = { .word = name };

	for (uint32_t i = 0; i < trial->element_count; i++) {
		if (&trial->elements[i] == self)
			continue;
		if (strcmp(trial->elements[i].settings.name, name) == 0)
			return i;
		suggestion_offer(&suggestion, trial->elements[i].settings.name);
	}
	if (!trial->definition->is_partial)
		reading_error(reading, "this trial has no other element \"%s\"%s", name,
			      suggestion_text(&suggestion));
	return NO_SPAN;
}

static void add_cue(struct trial *trial, struct edge *edge, struct cue cue)
{
	struct cue *cues = ARENA_NEW(&trial->arena, struct cue, edge->cue_count + 1);

	if (edge->cue_count)
		memcpy(cues, edge->cues, edge->cue_count * sizeof *cues);
	cues[edge->cue_count++] = cue;
	edge->cues = cues;
}

static bool enlist(const struct reading *reading, struct trial *trial, uint32_t leader,
		   const struct element *member)
{
	struct edge *start = &member->span->start;
	bool has_turns = span_takes_turns(member->span);
	bool is_wakeful = member->capture || member->type->is_wakeful;

	if (has_turns && start->cues[0].source == leader)
		return true;
	if (start->cue_count || is_wakeful) {
		reading_error(reading, "\"%s\" %s", member->settings.name,
			      is_wakeful ? "cannot sleep between turns"
			      : has_turns
				      ? "is in another sequence already"
				      : "is started by the sequence, so it must have no start cue");
		return false;
	}
	add_cue(trial, start, (struct cue){ .kind = CUE_TURN, .source = leader });
	add_cue(trial, &member->span->end, (struct cue){ .kind = CUE_END_OF, .source = leader });
	return true;
}

static bool read_turns(const struct reading *reading, struct trial *trial,
		       const struct element *leader)
{
	size_t count = leader->turns.count;
	uint32_t *members = ARENA_NEW(&trial->arena, uint32_t, count);
	double *ends_ns = ARENA_NEW(&trial->arena, double, count);
	bool valid = true;

	for (size_t i = 0; i < count; i++) {
		struct turn turn = LIST_ITEM(leader->turns, struct turn, i);

		ends_ns[i] = (i ? ends_ns[i - 1] : 0) + turn.length * 1e9;
		members[i] = turn.name ? find_other(reading, trial, leader, turn.name) : NO_SPAN;
		if (turn.name)
			valid &= members[i] != NO_SPAN &&
				 enlist(reading, trial, (uint32_t)(leader - trial->elements),
					&trial->elements[members[i]]);
	}
	leader->span->rota = ARENA_NEW(&trial->arena, struct rota, 1);
	*leader->span->rota =
		(struct rota){ .members = members, .ends_ns = ends_ns, .count = count };
	trial->timeline.has_rotas = true;
	return valid;
}

/* A capture ends with its target or its trial, and one of a single image as soon as it has that. */
static bool read_target(const struct reading *reading, struct trial *trial, struct element *element)
{
	const struct capture *capture = element->capture;
	bool is_single = capture->kind == CAPTURE_IMAGE;
	uint32_t target =
		capture->target ? find_other(reading, trial, element, capture->target) : NO_SPAN;

	element->span->is_passive = !element->span->end.cue_count;
	if (target == NO_SPAN) {
		if (is_single)
			add_cue(trial, &element->span->end, (struct cue){ .kind = CUE_DURATION });
		return !capture->target;
	}
	if (!trial->elements[target].type->frame) {
		reading_error(reading, "\"%s\" shows nothing to capture", capture->target);
		return false;
	}
	element->target = &trial->elements[target];
	add_cue(trial, &element->span->end,
		(struct cue){ .kind = is_single ? CUE_START_OF : CUE_END_OF,
			      .source = target,
			      .delay_ns = is_single ? (int64_t)reading->conversion.screen->period_ns
						    : 0 });
	return true;
}

bool read_links(struct reading *reading, struct trial *trial)
{
	bool valid = true;

	for (size_t i = 0; i < trial->element_count; i++) {
		struct element *element = &trial->elements[i];

		reading->subject = element->subject;
		if (element->is_valid && element->turns.count)
			valid &= read_turns(reading, trial, element);
		if (element->is_valid && element->capture)
			valid &= read_target(reading, trial, element);
		if (element->is_valid && element->adjuster)
			valid &= element->is_valid = read_adjust(reading, trial, element);
		if ((element->type->traits & (ONLY_WATCHES | ENDS_UNAIDED)) == ONLY_WATCHES)
			element->span->is_passive = !element->span->end.cue_count;
	}
	return valid;
}
