/*
 * Stirs a balanced order, so that no balanced order is likelier than another.
 *
 * Each place has a level of each factor, and each item has a value. An order is balanced if each
 * value comes at each level of each factor within one of its share. Any thread may call.
 */
#pragma once

#include "engine/base/rng.h"

/* Values and levels count from 0. */
struct balance {
	const int *values; /* of each item */
	const int *levels; /* of place p and factor f, at f * count + p */
	int count, factor_count;
};

/* `order` has the item at each place, and is balanced before and after. */
void balanced_shuffle(int *order, const struct balance *balance, struct rng *rng);
