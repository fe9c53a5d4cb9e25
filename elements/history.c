#include "elements/history.h"

/* The state last shown, the one in the making, and two for frames that are drawn ahead. */
#define KEPT 4
#define UNUSED (-1)

struct kept {
	int64_t index;
	void *state;
};

struct history {
	history_step *step;
	struct kept kept[KEPT];
};

struct history *history_new(struct arena *arena, size_t state_size, history_step *step)
{
	struct history *history = ARENA_NEW(arena, struct history, 1);

	history->step = step;
	for (size_t i = 0; i < KEPT; i++)
		history->kept[i] = (struct kept){ UNUSED, arena_alloc(arena, 1, state_size) };
	return history;
}

const void *history_at(struct history *history, const void *self, const struct frame *frame)
{
	struct kept *newest = history->kept, *oldest = history->kept;

	/* This refresh is stepped into afresh, as its settings may have changed since. */
	for (struct kept *kept = history->kept; kept < history->kept + KEPT; kept++) {
		if (kept->index >= frame->index)
			kept->index = UNUSED;
		newest = kept->index > newest->index ? kept : newest;
		oldest = kept->index < oldest->index ? kept : oldest;
	}

	const void *before = newest->index == UNUSED ? NULL : newest->state;
	bool has_gap = newest->index + 1 < frame->index;

	for (int64_t index = newest->index + 1; index <= frame->index; index++) {
		if (has_gap && frame->recall)
			frame->recall(frame, index);
		history->step(self, oldest->state, before, index, frame->period);
		before = oldest->state;
	}
	oldest->index = frame->index;
	return oldest->state;
}
