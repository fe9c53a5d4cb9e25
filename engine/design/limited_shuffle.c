/*
 * Drawing each place from the items that are still allowed is not enough: it uses up the rare kind
 * early, and ends in a forced, periodic order. There are two methods here.
 *
 * Counting. A kind is the items that are alike in every feature. For every state (how many of each
 * kind are left, the last kind, and its runs), a table holds the chance that a plain shuffle of the
 * rest is allowed. Each place is drawn with those weights, which is exact.
 *
 * Walking, where that table would be too large. From an allowed order it tries many random swaps
 * and reversals, and keeps those that leave the order allowed. Each move is as likely as the move
 * that undoes it, so the walk tends to all the orders that it can reach equally.
 */
#include "engine/design/limited_shuffle.h"

#include <glib.h>
#include <stdbool.h>

/* States times kinds: a few ms of counting. Each kind at least doubles the states. */
#define MOST_COUNTING_STEPS 1500000
#define MOST_KINDS 20

#define MOVES_PER_ITEM 300
#define FEWEST_MOVES 30000
#define MOST_MOVES 20000000
/* The list's length times that of a typical long reversal, which bounds the time they take. */
#define REVERSAL_BUDGET (1 << 19)
#define REPAIR_MOVES 3000000

static int level_of(const struct run_limit *limit, int item, int feature)
{
	return limit->levels[(size_t)item * (size_t)limit->feature_count + (size_t)feature];
}

struct counting {
	const struct run_limit *limit;
	int kind_count;
	struct kind {
		int item;    /* any one of it */
		int count;   /* of its items */
		int stride;  /* a `rest` is the sum of each kind's stride times how many are left */
		GQueue left; /* its items */
	} kinds[MOST_KINDS];
	int rest_count;
	int runs_count; /* `runs` has a digit for each feature: the length of its run, minus 1 */
	/* The chance of two kinds alternating is 1 in 2^count, too small for a double. */
	long double *chances;
};

/* False if there are too many. */
static bool add_to_kind(struct counting *counting, int item)
{
	const struct run_limit *limit = counting->limit;
	struct kind *kind = counting->kinds;

	for (int feature = 0;
	     kind < counting->kinds + counting->kind_count && feature < limit->feature_count;) {
		bool is_alike =
			level_of(limit, kind->item, feature) == level_of(limit, item, feature);

		kind += !is_alike;
		feature = is_alike ? feature + 1 : 0;
	}
	if (kind == counting->kinds + MOST_KINDS)
		return false;
	counting->kind_count += !kind->count;
	kind->item = item;
	kind->count++;
	g_queue_push_tail(&kind->left, GINT_TO_POINTER(item));
	return true;
}

/* False if the table would be too large. */
static bool plan_table(struct counting *counting)
{
	double steps = counting->kind_count * counting->kind_count;

	counting->rest_count = counting->runs_count = 1;
	for (int feature = 0; feature < counting->limit->feature_count; feature++) {
		if ((steps *= counting->limit->most) > MOST_COUNTING_STEPS)
			return false;
		counting->runs_count *= counting->limit->most;
	}
	for (int k = 0; k < counting->kind_count; k++) {
		if ((steps *= counting->kinds[k].count + 1) > MOST_COUNTING_STEPS)
			return false;
		counting->kinds[k].stride = counting->rest_count;
		counting->rest_count *= counting->kinds[k].count + 1;
	}
	return true;
}

/* The runs once `next` has followed `last`, which is -1 at the start. -1 if one is too long. */
static int runs_after(const struct counting *counting, int last, int runs, int next)
{
	const struct run_limit *limit = counting->limit;
	int after = 0;

	for (int feature = 0, place = 1; last >= 0 && feature < limit->feature_count; feature++) {
		int length = runs / place % limit->most + 1;

		if (level_of(limit, counting->kinds[last].item, feature) ==
		    level_of(limit, counting->kinds[next].item, feature)) {
			if (length == limit->most)
				return -1;
			after += length * place;
		}
		place *= limit->most;
	}
	return after;
}

static long double *chance_at(const struct counting *counting, int rest, int last, int runs)
{
	return &counting->chances[(rest * counting->kind_count + last) * counting->runs_count +
				  runs];
}

/* How likely each kind is to come next in an allowed order, in proportion. Returns their sum. */
static long double weigh(const struct counting *counting, int rest, const int *left, int last,
			 int runs, long double *weights)
{
	long double sum = 0;

	for (int k = 0; k < counting->kind_count; k++) {
		int after = left[k] ? runs_after(counting, last, runs, k) : -1;

		weights[k] =
			after < 0 ? 0
				  : left[k] * *chance_at(counting, rest - counting->kinds[k].stride,
							 k, after);
		sum += weights[k];
	}
	return sum;
}

/* Returns how many items that is. */
static int unpack_rest(const struct counting *counting, int rest, int *left)
{
	int total = 0;

	for (int k = 0; k < counting->kind_count; k++)
		total += left[k] =
			rest / counting->kinds[k].stride % (counting->kinds[k].count + 1);
	return total;
}

static void fill_table(struct counting *counting)
{
	long double weights[MOST_KINDS];
	int left[MOST_KINDS];

	counting->chances =
		g_new(long double,
		      (size_t)(counting->rest_count * counting->kind_count * counting->runs_count));
	for (int rest = 0; rest < counting->rest_count; rest++) {
		int total = unpack_rest(counting, rest, left);

		for (int last = 0; last < counting->kind_count; last++)
			for (int runs = 0; runs < counting->runs_count; runs++)
				*chance_at(counting, rest, last, runs) =
					total ? weigh(counting, rest, left, last, runs, weights) /
							total
					      : 1;
	}
}

static enum shuffle_outcome draw_by_counting(struct counting *counting, int *order, struct rng *rng)
{
	long double weights[MOST_KINDS];
	int left[MOST_KINDS], last = -1, runs = 0;

	fill_table(counting);
	for (int rest = counting->rest_count - 1; unpack_rest(counting, rest, left);) {
		long double ticket =
			weigh(counting, rest, left, last, runs, weights) * rng_uniform(rng);
		int next = -1;

		for (int k = 0; k < counting->kind_count && ticket >= 0; k++) {
			next = weights[k] > 0 ? k : next;
			ticket -= weights[k];
		}
		if (next < 0)
			return SHUFFLE_IMPOSSIBLE;
		*order++ = GPOINTER_TO_INT(g_queue_pop_head(&counting->kinds[next].left));
		runs = runs_after(counting, last, runs, next);
		rest -= counting->kinds[next].stride;
		last = next;
	}
	return SHUFFLE_DONE;
}

struct walk {
	const struct run_limit *limit;
	int *order, count;
	struct rng *rng;
};

/* Swaps the items at two places, or reverses all from one to the other. It is its own undoing. */
struct move {
	int first, last;
	bool reverses;
};

/* By how many items the runs across the joint before `place` are too long. */
static int excess_at(const struct walk *walk, int place)
{
	const struct run_limit *limit = walk->limit;
	int excess = 0;

	for (int feature = 0; place > 0 && place < walk->count && feature < limit->feature_count;
	     feature++) {
		int level = level_of(limit, walk->order[place], feature), from = place, to = place;

		while (from > MAX(place - limit->most, 0) &&
		       level_of(limit, walk->order[from - 1], feature) == level)
			from--;
		while (from < place && to < MIN(place + limit->most, walk->count) &&
		       level_of(limit, walk->order[to], feature) == level)
			to++;
		excess += MAX(to - from - limit->most, 0);
	}
	return excess;
}

/* At the joints that a move changes. */
static int excess_around(const struct walk *walk, struct move move)
{
	int excess = excess_at(walk, move.first) + excess_at(walk, move.last + 1);

	return move.reverses
		       ? excess
		       : excess + excess_at(walk, move.first + 1) + excess_at(walk, move.last);
}

static void make_move(struct walk *walk, struct move move)
{
	for (; move.first < move.last; move.first++, move.last--) {
		int item = walk->order[move.first];

		walk->order[move.first] = walk->order[move.last];
		walk->order[move.last] = item;
		if (!move.reverses)
			return;
	}
}

static int below(const struct walk *walk, int count)
{
	return (int)(rng_uniform(walk->rng) * count);
}

/*
 * A swap with any other place, a short reversal or a long one. Longer reversals are rarer in
 * proportion, so a long list is stirred equally at every scale.
 */
static struct move draw_move(const struct walk *walk, int place)
{
	int sort = below(walk, 3), other;

	if (sort == 0) {
		other = below(walk, walk->count);
	} else {
		double scale = sort == 1 ? 2 : MAX(REVERSAL_BUDGET / walk->count, 8);
		int reach = (int)MIN(scale / rng_uniform(walk->rng), walk->count);

		other = place - reach + below(walk, 2 * reach + 1);
		other = other < 0 || other >= walk->count ? place : other;
	}
	return (struct move){ MIN(place, other), MAX(place, other), sort != 0 };
}

static void try_move(struct walk *walk, struct move move, int most_excess)
{
	make_move(walk, move);
	if (excess_around(walk, move) > most_excess)
		make_move(walk, move);
}

/* Works on each run that is too long. A rare move for the worse leads out of dead ends. */
static bool repair(struct walk *walk)
{
	int moves = 0;

	for (int place = 0, clean = 0; clean < walk->count; place = (place + 1) % walk->count) {
		clean++;
		for (; excess_at(walk, place); clean = 0) {
			struct move move = draw_move(walk, place - below(walk, 2));

			if (++moves > REPAIR_MOVES)
				return false;
			try_move(walk, move, excess_around(walk, move) + !below(walk, 200));
		}
	}
	return true;
}

static enum shuffle_outcome draw_by_walking(struct walk *walk)
{
	int64_t moves = CLAMP((int64_t)walk->count * MOVES_PER_ITEM, FEWEST_MOVES, MOST_MOVES);

	if (!repair(walk))
		return SHUFFLE_NOT_FOUND;
	while (moves--)
		try_move(walk, draw_move(walk, below(walk, walk->count)), 0);
	return SHUFFLE_DONE;
}

enum shuffle_outcome limited_shuffle(int *order, int count, const struct run_limit *limit,
				     struct rng *rng)
{
	struct counting counting = { .limit = limit };
	bool has_few_kinds = true;

	for (int i = 0; has_few_kinds && i < count; i++)
		has_few_kinds = add_to_kind(&counting, order[i]);

	enum shuffle_outcome outcome =
		has_few_kinds && plan_table(&counting)
			? draw_by_counting(&counting, order, rng)
			: draw_by_walking(&(struct walk){ limit, order, count, rng });

	for (int k = 0; k < counting.kind_count; k++)
		g_queue_clear(&counting.kinds[k].left);
	g_free(counting.chances);
	return outcome;
}
