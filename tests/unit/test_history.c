#include "elements/history.h"
#include "tests/unit/unit.h"

/* Its speed at refresh i is i, so it has gone i (i + 1) / 2. */
struct mover {
	struct frame frame;
	int64_t speed;
	int64_t *steps;
};

static void step(const void *self, void *state, const void *before, int64_t index, double period)
{
	const struct mover *mover = self;

	(void)period;
	assert_true((before == NULL) == (index == 0));
	*(int64_t *)state = (before ? *(const int64_t *)before : 0) + mover->speed;
	++*mover->steps;
}

static void recall(const struct frame *frame, int64_t index)
{
	((struct mover *)frame)->speed = index;
}

/* Gives the number of steps that it took. */
static int64_t visit(struct history *history, int64_t index)
{
	int64_t steps = 0;
	struct mover mover = { { .index = index, .recall = recall }, index, &steps };

	assert_int_equal(*(const int64_t *)history_at(history, &mover, &mover.frame),
			 index * (index + 1) / 2);
	assert_int_equal(mover.speed, index);
	return steps;
}

static void a_state_is_the_same_in_any_order_of_refreshes(void **state)
{
	struct arena arena = { 0 };
	struct history *history = history_new(&arena, sizeof(int64_t), step);
	struct rng rng = { 1 };

	(void)state;
	for (int64_t i = 0, index = 0; i < 5000; i++) {
		index += (int64_t)rng_below(&rng, 13) - 6;
		index = MAX(index, 0);
		visit(history, index);
	}
	arena_free(&arena);
}

static void drawing_ahead_and_coming_back_does_not_start_over(void **state)
{
	struct arena arena = { 0 };
	struct history *history = history_new(&arena, sizeof(int64_t), step);

	(void)state;
	for (int64_t index = 0; index <= 100; index++)
		assert_int_equal(visit(history, index), 1);
	assert_int_equal(visit(history, 100), 1);
	assert_int_equal(visit(history, 160), 60);
	assert_int_equal(visit(history, 161), 1);
	assert_int_equal(visit(history, 101), 1);
	arena_free(&arena);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_state_is_the_same_in_any_order_of_refreshes),
		cmocka_unit_test(drawing_ahead_and_coming_back_does_not_start_over),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
