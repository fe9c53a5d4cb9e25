/*
 * How late the frame thread can wait for input and still make the refresh, from what waking and
 * drawing have cost so far. For the frame thread; it does not allocate.
 */
#pragma once

#include "engine/devices/display.h"

#define PACER_SAMPLES 16

struct costs {
	int64_t samples_ns[PACER_SAMPLES];
	size_t count;
};

/* Start with `{ .display = ... }`. */
struct pacer {
	const struct display *display;
	struct costs drawing, waking;
	int64_t caution_ns; /* grows when waiting has cost a refresh, and fades */
};

void pacer_drew(struct pacer *pacer, int64_t cost_ns);
void pacer_woke(struct pacer *pacer, int64_t overslept_ns);

/* After a frame for which it waited. */
void pacer_judge_wait(struct pacer *pacer, bool made_refresh);

/* The last moment to start drawing for this refresh. */
int64_t pacer_draw_by(const struct pacer *pacer, int64_t refresh_ns);

/* The same, allowing for waking late. */
int64_t pacer_wake_at(const struct pacer *pacer, int64_t refresh_ns);
