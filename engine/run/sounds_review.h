/*
 * Warnings of what only a whole trial shows of its sounds: that they clip together, or that the
 * time between two is not the one that was asked for. For a rehearsal, on one thread.
 */
#pragma once

#include "engine/design/trial.h"

/* Two sounds that are closer than this are heard as one, whose place depends on the gap. */
#define INTERAURAL_NS NS_PER_MS

struct sounds_review {
	struct problems *problems;
	int64_t mixed_frames; /* so far; there is a limit, so that `check` stays quick */
};

/* For a trial that has ended, and had `sounding_place` before it ran. */
void sounds_review(struct sounds_review *review, const struct trial *trial);

/*
 * Sets the time by which the script starts one sound after another. False unless both have
 * started, and count from the same event or one from the other.
 */
bool sounds_asked_gap(const struct trial *trial, const struct element *first,
		      const struct element *second, int64_t *gap_ns);
