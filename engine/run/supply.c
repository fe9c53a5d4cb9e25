#include "engine/run/supply.h"

#include <stdlib.h>

#include "engine/design/load_plan.h"
#include "engine/run/stage.h"
#include "engine/timeline/rota.h"

#define WAIT_POLL_NS (200 * NS_PER_US)

/* The due time of one that the frame thread is waiting for. */
#define AWAITED (-NEVER)

enum supply_state {
	ABSENT,
	READY,
	IN_USE,
	FAILED,
};

struct supply {
	const struct element *element; /* NULL if it needs no supply */
	atomic_int state;	       /* enum supply_state */
	_Atomic int64_t due_ns; /* only puts them in order; NEVER once it will not show again */

	/* The frame thread's own. */
	int64_t first_due_ns, next_due_ns;
	bool is_claimed; /* since the last flip */

	/* The loader's own. */
	int64_t sorted_by_ns;
	struct media_hold hold;
};

struct supplies {
	struct supply *of_element; /* one for each */
	struct supply **queue;	   /* the loader's own: those that have an element */
	size_t count, ahead_bytes;
	bool has_failed;
	struct error error; /* the first; set before a state becomes FAILED */
};

void supplies_plan(struct live_trial *live)
{
	struct trial *trial = live->trial;
	struct load_plan plan = load_plan_of(trial);

	if (!plan.count)
		return;

	struct supplies *supplies = live->supplies = ARENA_NEW(&trial->arena, struct supplies, 1);

	supplies->of_element = ARENA_NEW(&trial->arena, struct supply, trial->element_count);
	supplies->queue = ARENA_NEW(&trial->arena, struct supply *, plan.count);
	supplies->count = plan.count;
	supplies->ahead_bytes = plan.ahead_bytes;
	live->loaded_bytes += plan.total_bytes;
	for (size_t i = 0; i < plan.count; i++) {
		struct supply *supply =
			&supplies->of_element[plan.items[i].element - trial->elements];

		supply->element = plan.items[i].element;
		supply->due_ns = supply->first_due_ns = plan.items[i].due_ns;
		supplies->queue[i] = supply;
	}
}

static void fetch(struct live_trial *live, struct supply *supply, struct media *media)
{
	struct supplies *supplies = live->supplies;
	struct error error;
	bool is_made = element_fetch(live->trial, supply->element, media, &supply->hold, &error);

	media_finish_uploads(media);
	if (!is_made && !supplies->has_failed)
		supplies->error = error;
	supplies->has_failed |= !is_made;
	supply->state = is_made ? READY : FAILED;
}

static bool change_state(struct supply *supply, int from, int to)
{
	return atomic_compare_exchange_strong(&supply->state, &from, to);
}

static int compare_supplies(const void *a, const void *b)
{
	const struct supply *first = *(struct supply *const *)a,
			    *second = *(struct supply *const *)b;

	if (first->sorted_by_ns != second->sorted_by_ns)
		return first->sorted_by_ns < second->sorted_by_ns ? -1 : 1;
	return first < second ? -1 : 1;
}

bool supplies_serve(struct live_trial *live, struct media *media)
{
	struct supplies *supplies = live->supplies;
	struct supply *first_absent = NULL;
	size_t bytes = 0;

	if (!supplies)
		return false;
	for (size_t i = 0; i < supplies->count; i++)
		supplies->queue[i]->sorted_by_ns = supplies->queue[i]->due_ns;
	qsort(supplies->queue, supplies->count, sizeof(struct supply *), compare_supplies);
	for (size_t i = 0; i < supplies->count; i++) {
		struct supply *supply = supplies->queue[i];
		int state = supply->state;
		bool is_wanted = supply->sorted_by_ns < NEVER && bytes < supplies->ahead_bytes;

		bytes += state == IN_USE ? 0 : supply->element->load.bytes;
		if (is_wanted && state == ABSENT && !first_absent)
			first_absent = supply;
		if (!is_wanted && change_state(supply, READY, ABSENT))
			media_release(media, &supply->hold);
	}
	if (first_absent)
		fetch(live, first_absent, media);
	return first_absent;
}

bool supplies_check(const struct live_trial *live, struct error *error)
{
	if (!live->supplies || !live->supplies->has_failed)
		return true;
	*error = live->supplies->error;
	return false;
}

bool supplies_follow(struct live_trial *live, struct media *media, struct error *error)
{
	for (size_t i = 0; live->supplies && i < live->supplies->count; i++) {
		struct supply *supply = live->supplies->queue[i];
		bool shows = span_showing(supply->element->span);

		if (shows && supply->state == ABSENT)
			fetch(live, supply, media);
		if (!shows && change_state(supply, READY, ABSENT))
			media_release(media, &supply->hold);
	}
	return supplies_check(live, error);
}

void supplies_release(struct live_trial *live, struct media *media)
{
	for (size_t i = 0; live->supplies && i < live->supplies->count; i++)
		media_release(media, &live->supplies->queue[i]->hold);
}

/* In a simulation work takes no time, so nothing is late there. */
static void await(struct live_trial *live, size_t index)
{
	struct supply *supply = &live->supplies->of_element[index];
	struct stage *stage = live->stage;
	int64_t start_ns = clock_now_ns();

	supply->due_ns = AWAITED;
	stage->wake_loader(stage->context);
	while (supply->state != FAILED && !change_state(supply, READY, IN_USE))
		clock_sleep_until(clock_now_ns() + WAIT_POLL_NS);
	if (supply->state == FAILED)
		stage_fail(stage, &live->supplies->error);
	if (!stage->is_simulated)
		live->states[index].load_delay_ns += clock_now_ns() - start_ns;
}

void supplies_claim(struct live_trial *live)
{
	for (size_t i = 0; live->supplies && i < live->trial->element_count; i++) {
		struct supply *supply = &live->supplies->of_element[i];

		if (!supply->element || !span_showing(supply->element->span))
			continue;
		supply->is_claimed = true;
		if (supply->state != IN_USE && !change_state(supply, READY, IN_USE))
			await(live, i);
	}
}

/* Each member is due at its next turn, if the sequence lasts that long. */
static void find_turns(struct supplies *supplies, const struct element *leader)
{
	const struct rota *rota = leader->span->rota;
	int64_t count = (int64_t)rota->count, start_ns = NEVER;

	for (int64_t turn = 0; turn < count; turn++) {
		uint32_t member = rota->members[turn];

		if (member != NO_SPAN && supplies->of_element[member].element &&
		    start_ns == NEVER && supplies->of_element[member].first_due_ns < NEVER)
			start_ns = supplies->of_element[member].first_due_ns -
				   rota_turn_start_ns(rota, turn);
	}
	for (int64_t turn = rota->turn + count; start_ns < NEVER && turn-- > rota->turn;) {
		uint32_t member = rota->members[turn % count];
		int64_t after_ns = rota_turn_start_ns(rota, turn);

		if (member != NO_SPAN && (double)(after_ns + NS_PER_US) < leader->length * 1e9)
			supplies->of_element[member].next_due_ns = start_ns + after_ns;
	}
}

static void find_due_times(struct supplies *supplies, const struct trial *trial)
{
	for (size_t i = 0; i < trial->element_count; i++)
		supplies->of_element[i].next_due_ns =
			span_takes_turns(trial->elements[i].span)
				? NEVER
				: supplies->of_element[i].first_due_ns;
	for (size_t i = 0; i < trial->element_count; i++)
		if (trial->elements[i].span->rota &&
		    trial->elements[i].span->end.state != EDGE_DONE)
			find_turns(supplies, &trial->elements[i]);
}

void supplies_flipped(struct live_trial *live)
{
	bool is_over = live->trial->timeline.end.state == EDGE_DONE, has_news = false;

	if (!live->supplies)
		return;
	find_due_times(live->supplies, live->trial);
	for (size_t i = 0; i < live->trial->element_count; i++) {
		struct supply *supply = &live->supplies->of_element[i];
		const struct span *span = live->trial->elements[i].span;
		int64_t due_ns =
			is_over || span->end.state == EDGE_DONE ? NEVER : supply->next_due_ns;

		if (!supply->element)
			continue;
		has_news |= atomic_exchange(&supply->due_ns, due_ns) != due_ns;
		/* A frame that is drawn ahead is claimed again before each flip until it shows. */
		if (is_over || !(supply->is_claimed || span_showing(span)))
			has_news |= change_state(supply, IN_USE, READY);
		supply->is_claimed = false;
	}
	if (has_news)
		live->stage->wake_loader(live->stage->context);
}
