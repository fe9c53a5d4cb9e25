#include "engine/base/rng.h"

/* SplitMix64 (Steele, Lea and Flood 2014): a counter passed through a mixing function. */
uint64_t rng_next(struct rng *rng)
{
	uint64_t bits = rng->state += UINT64_C(0x9e3779b97f4a7c15);

	bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
	bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
	return bits ^ bits >> 31;
}

static void absorb(struct rng *rng, uint64_t word)
{
	rng->state = rng_next(rng) ^ word;
}

struct rng rng_stream(uint64_t seed, uint64_t trial, const char *name)
{
	struct rng rng = { seed };

	absorb(&rng, trial);
	for (; *name; name++)
		absorb(&rng, (unsigned char)*name);
	absorb(&rng, 0);
	return rng;
}

struct rng rng_branch(struct rng rng, uint64_t branch)
{
	absorb(&rng, branch);
	absorb(&rng, 0);
	return rng;
}

double rng_uniform(struct rng *rng)
{
	return ((double)(rng_next(rng) >> 12) + 0.5) * 0x1p-52;
}

uint64_t rng_below(struct rng *rng, uint64_t count)
{
	uint64_t bits = rng_next(rng);

	if (count == 0)
		return bits;
	/* The lowest 2^64 mod count values would make small results likelier. */
	while (bits < -count % count)
		bits = rng_next(rng);
	return bits % count;
}
