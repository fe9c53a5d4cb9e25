/* What the display's back ends share. For the frame thread. */
#pragma once

#include "engine/devices/display.h"

/* `now` and `wait_until` for a display that runs on the real clock. */
int64_t display_real_now(struct display *display);
void display_real_wait_until(struct display *display, int64_t time_ns);

/* The period for a display that has none of its own: the rig's, or that of 60 Hz. */
double display_rig_period_ns(const struct rig *rig);

/* Adds the size and the refresh rate to a map. */
void display_describe_mode(const struct display *display, struct value *map, struct arena *arena);
