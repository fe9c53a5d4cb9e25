/*
 * A shuffle with a limit on runs, in which every allowed order is equally likely.
 *
 * Each item has a level of each feature, such as its word and its ink. A run is a stretch of items
 * that have the same level of one feature. Any thread may call.
 */
#pragma once

#include <stddef.h>

#include "engine/base/rng.h"

struct run_limit {
	const int *levels; /* of item i and feature f, at i * feature_count + f */
	int feature_count;
	int most; /* items in a run */
};

enum shuffle_outcome {
	SHUFFLE_DONE,
	SHUFFLE_IMPOSSIBLE,
	SHUFFLE_NOT_FOUND, /* a long search found no allowed order, though there may be one */
};

/*
 * `order` holds the items 0 to count - 1, and those that are alike in every feature must already be
 * in random order among themselves. It need not be allowed, but is quicker to work on if it is.
 */
enum shuffle_outcome limited_shuffle(int *order, int count, const struct run_limit *limit,
				     struct rng *rng);
