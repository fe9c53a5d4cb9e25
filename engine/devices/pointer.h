/* Mice, touchpads, tablets and touch screens, from libinput's events to ours. */
#pragma once

#include <libinput.h>

#include "engine/devices/input.h"

#define MOST_POINTER_EVENTS 2

/* Returns how many events it makes of `from`, which is 0 for most kinds. */
size_t pointer_events(struct libinput_event *from, struct input_event events[MOST_POINTER_EVENTS]);
