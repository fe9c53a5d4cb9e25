/*
 * What the frame thread asks of the kernel: real-time priority, locked memory and no deep CPU
 * sleep. Each may be refused, and the record says which were.
 */
#pragma once

#include "engine/base/problems.h"
#include "engine/base/value.h"

struct tuning;

/*
 * Tunes the calling thread. Threads that it starts later do not inherit the priority.
 * Each refusal adds a warning that says what to do about it.
 */
struct tuning *tuning_request(struct problems *problems);

/* { realtime, lockedMemory, cpuLatency }, each true if granted. NULL gives false for all. */
struct value tuning_describe(const struct tuning *tuning, struct arena *arena);

/* Call on the same thread. Takes NULL. */
void tuning_release(struct tuning *tuning);

/* Gives a thread that reads input a real-time priority just below the frame thread's, if it can. */
void tuning_raise_reader(void);
