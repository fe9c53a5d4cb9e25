/*
 * It tries random swaps, and keeps those that leave the order balanced. With several factors it can
 * take two at once to do that. Each move is as likely as the move that undoes it.
 */
#include "engine/design/balanced_shuffle.h"

#include <glib.h>
#include <stdbool.h>
#include <stdlib.h>

#define MOVES_PER_ITEM 50
#define FEWEST_MOVES 500
#define MOST_MOVES 2000000

struct tally {
	const struct balance *balance;
	int *order;
	/* For each factor and place, its level's row of cells. A cell is a value's count there
	 * minus its share, in units of 1 / count. */
	int64_t **rows;
	int unbalanced; /* cells */
};

static void add(struct tally *tally, int place, int sign)
{
	int count = tally->balance->count, value = tally->balance->values[tally->order[place]];

	for (int factor = 0; factor < tally->balance->factor_count; factor++) {
		int64_t *cell = &tally->rows[(size_t)factor * (size_t)count + (size_t)place][value];

		tally->unbalanced -= llabs(*cell) >= count;
		*cell += (int64_t)sign * count;
		tally->unbalanced += llabs(*cell) >= count;
	}
}

static void swap(struct tally *tally, int first, int second)
{
	int item = tally->order[first];

	if (first == second)
		return;
	add(tally, first, -1);
	add(tally, second, -1);
	tally->order[first] = tally->order[second];
	tally->order[second] = item;
	add(tally, first, 1);
	add(tally, second, 1);
}

/* How often each number comes. The array is as long as the largest needs. */
static GArray *count_each(const int *numbers, int count)
{
	GArray *sizes = g_array_new(false, true, sizeof(int));

	for (int i = 0; i < count; i++) {
		g_array_set_size(sizes, MAX(sizes->len, (guint)numbers[i] + 1));
		g_array_index(sizes, int, numbers[i])++;
	}
	return sizes;
}

/* The factor's cells, with no item added yet. */
static int64_t *start_factor(struct tally *tally, int factor)
{
	const struct balance *balance = tally->balance;
	size_t first = (size_t)factor * (size_t)balance->count;
	g_autoptr(GArray) values = count_each(balance->values, balance->count);
	g_autoptr(GArray) levels = count_each(balance->levels + first, balance->count);
	int64_t *cells = g_new(int64_t, (size_t)levels->len * values->len);

	for (size_t i = 0; i < (size_t)levels->len * values->len; i++) {
		cells[i] = -(int64_t)g_array_index(levels, int, i / values->len) *
			   g_array_index(values, int, i % values->len);
		tally->unbalanced += llabs(cells[i]) >= balance->count;
	}
	for (size_t place = first; place < first + (size_t)balance->count; place++)
		tally->rows[place] = cells + (size_t)balance->levels[place] * values->len;
	return cells;
}

void balanced_shuffle(int *order, const struct balance *balance, struct rng *rng)
{
	int count = balance->count;
	g_autofree int64_t **rows = g_new(int64_t *, (size_t)count * (size_t)balance->factor_count);
	g_autoptr(GPtrArray) cells = g_ptr_array_new_with_free_func(g_free);
	struct tally tally = { balance, order, rows, 0 };

	for (int factor = 0; factor < balance->factor_count; factor++)
		g_ptr_array_add(cells, start_factor(&tally, factor));
	for (int place = 0; place < count; place++)
		add(&tally, place, 1);
	for (int64_t left = CLAMP((int64_t)count * MOVES_PER_ITEM, FEWEST_MOVES, MOST_MOVES); left;
	     left--) {
		int places[4];

		for (int i = 0; i < 4; i++)
			places[i] = (int)(rng_uniform(rng) * count);
		if (left % 2)
			places[3] = places[2];
		swap(&tally, places[0], places[1]);
		swap(&tally, places[2], places[3]);
		if (tally.unbalanced) {
			swap(&tally, places[2], places[3]);
			swap(&tally, places[0], places[1]);
		}
	}
}
