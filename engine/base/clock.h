/* The one clock: CLOCK_MONOTONIC, in integer nanoseconds. Any thread may call. */
#pragma once

#include <stdint.h>

#define NS_PER_US INT64_C(1000)
#define NS_PER_MS INT64_C(1000000)
#define NS_PER_S INT64_C(1000000000)

/* Later than any time, and safe to add a delay to. */
#define NEVER (INT64_MAX / 4)

int64_t clock_now_ns(void);

/* Sleeps through signals. */
void clock_sleep_until(int64_t time_ns);
