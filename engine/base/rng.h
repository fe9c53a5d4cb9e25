/*
 * Seeded random numbers, in independent streams. Stored runs are resumed from their seed, so the
 * sequence for a given seed must never change; that is why this is not a library's generator.
 * A stream belongs to one thread. Nothing here allocates.
 */
#pragma once

#include <stdint.h>

struct rng {
	uint64_t state;
};

/* The stream of `name` in trial number `trial`. The script at load is trial 0. */
struct rng rng_stream(uint64_t seed, uint64_t trial, const char *name);

/* A stream of its own for each `branch` of `rng`, which is left as it is. */
struct rng rng_branch(struct rng rng, uint64_t branch);

uint64_t rng_next(struct rng *rng);

/* Uniform on the open interval (0, 1). */
double rng_uniform(struct rng *rng);

/* Uniform on 0 to count - 1, without bias. A count of 0 stands for 2^64. */
uint64_t rng_below(struct rng *rng, uint64_t count);
