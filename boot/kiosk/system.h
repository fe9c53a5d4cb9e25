/*
 * What the kiosk asks of the operating system. Off the appliance it leaves the machine's name,
 * clock and power alone, so that the menu can be tried on any computer.
 */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

#include "engine/base/error.h"

/* The zone is for this process alone. No other thread may be using the environment. */
void system_set_identity(const char *name, const char *time_zone);

/* Sets the hardware clock too, in UTC. */
bool system_set_clock(int64_t utc_s, struct error *error);

bool system_power_off(bool restarts, struct error *error);

/* Names the screen in the log, and to systemd. */
void system_announce(const char *screen);

/* Tells systemd that we are ready, and then that we are alive for as long as `heartbeat` moves. */
struct watchdog;

struct watchdog *watchdog_start(const atomic_uint *heartbeat);
void watchdog_stop(struct watchdog *watchdog);
