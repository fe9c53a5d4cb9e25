/* The arena, the queue between threads, and random numbers. */
#include <glib.h>
#include <pthread.h>
#include <sched.h>
#include <stdalign.h>

#include "engine/base/arena.h"
#include "engine/base/ring.h"
#include "engine/base/rng.h"
#include "tests/unit/unit.h"

#define ITEMS_SENT 200000

static void arena_pieces_are_zeroed_aligned_and_apart(void **state)
{
	struct arena arena = { 0 };
	unsigned char *pieces[200];

	(void)state;
	for (int round = 0; round < 2; round++) {
		for (size_t i = 0; i < G_N_ELEMENTS(pieces); i++) {
			pieces[i] = arena_alloc(&arena, i, 7);
			assert_int_equal((uintptr_t)pieces[i] % alignof(double), 0);
			for (size_t j = 0; j < i * 7; j++) {
				assert_int_equal(pieces[i][j], 0);
				pieces[i][j] = (unsigned char)i;
			}
		}
		for (size_t i = 1; i < G_N_ELEMENTS(pieces); i++)
			assert_true(pieces[i][0] == i && pieces[i][i * 7 - 1] == i);
		arena_reset(&arena);
	}
	arena_free(&arena);
}

static void reserved_room_needs_no_new_block(void **state)
{
	struct arena arena = { 0 };

	(void)state;
	assert_string_equal(arena_printf(&arena, "%s%d", "text", 2), "text2");
	arena_reserve(&arena, 3 << 20);

	const struct arena_block *block = arena.block;

	for (int i = 0; i < 3 << 10; i++)
		arena_alloc(&arena, 1, 1 << 10);
	assert_ptr_equal(arena.block, block);
	arena_free(&arena);
}

static void a_full_ring_refuses_and_loses_nothing(void **state)
{
	struct ring *ring = ring_new(3, sizeof(int));
	int item;

	(void)state;
	for (int i = 0; i < 5; i++)
		assert_int_equal(ring_push(ring, &i), i < 3);
	for (int i = 0; i < 3; i++) {
		assert_true(ring_pop(ring, &item));
		assert_int_equal(item, i);
	}
	assert_false(ring_pop(ring, &item));
	ring_free(ring);
}

static void *send_items(void *ring)
{
	for (uint64_t i = 0; i < ITEMS_SENT; i++)
		while (!ring_push(ring, (const uint64_t[]){ i, i * 3, ~i }))
			sched_yield();
	return NULL;
}

static void a_ring_carries_whole_items_in_order_between_threads(void **state)
{
	uint64_t item[3], wrong = 0;
	struct ring *ring = ring_new(1021, sizeof item);
	pthread_t sender;

	(void)state;
	assert_int_equal(pthread_create(&sender, NULL, send_items, ring), 0);
	for (uint64_t i = 0; i < ITEMS_SENT; i++) {
		while (!ring_pop(ring, item))
			sched_yield();
		wrong += item[0] != i || item[1] != i * 3 || item[2] != ~i;
	}
	pthread_join(sender, NULL);
	assert_int_equal(wrong, 0);
	ring_free(ring);
}

static void the_generator_gives_the_known_values_of_splitmix64(void **state)
{
	struct rng rng = { 1234567 };

	(void)state;
	assert_int_equal(rng_next(&rng), UINT64_C(6457827717110365317));
	assert_int_equal(rng_next(&rng), UINT64_C(3203168211198807973));
	assert_int_equal(rng_next(&rng), UINT64_C(9817491932198370423));
}

/* Stored runs depend on this recipe. */
static void a_stream_mixes_in_the_trial_and_then_each_byte_of_the_name(void **state)
{
	const uint64_t words[] = { 7, 'a', 0xc3, 0xa9, 0 };
	struct rng expected = { 42 };

	(void)state;
	for (size_t i = 0; i < G_N_ELEMENTS(words); i++) {
		uint64_t mixed = rng_next(&expected);

		expected.state = mixed ^ words[i];
	}
	assert_int_equal(rng_stream(42, 7, "aé").state, expected.state);
}

static void draws_are_uniform(void **state)
{
	/* A plain remainder would put half of the draws into the lowest third of this count. */
	const uint64_t third = UINT64_C(1) << 62;
	struct rng rng = rng_stream(1, 0, "");
	int low_integers = 0, low_reals = 0;

	(void)state;
	for (int i = 0; i < 90000; i++) {
		double real = rng_uniform(&rng);

		assert_true(real > 0 && real < 1);
		assert_true(rng_below(&rng, 5) < 5);
		low_reals += real < 1.0 / 3;
		low_integers += rng_below(&rng, 3 * third) < third;
	}
	/* Five standard deviations of the binomial distribution. */
	assert_in_range(low_reals, 30000 - 707, 30000 + 707);
	assert_in_range(low_integers, 30000 - 707, 30000 + 707);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(arena_pieces_are_zeroed_aligned_and_apart),
		cmocka_unit_test(reserved_room_needs_no_new_block),
		cmocka_unit_test(a_full_ring_refuses_and_loses_nothing),
		cmocka_unit_test(a_ring_carries_whole_items_in_order_between_threads),
		cmocka_unit_test(the_generator_gives_the_known_values_of_splitmix64),
		cmocka_unit_test(a_stream_mixes_in_the_trial_and_then_each_byte_of_the_name),
		cmocka_unit_test(draws_are_uniform),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
