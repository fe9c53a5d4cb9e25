/* A window on a desktop, as both display and keyboard, for previews. Its timing is `estimated`. */
#pragma once

#include "engine/devices/display.h"
#include "engine/devices/input.h"

/* Shows the rig's screen, scaled to fit the desktop. Close the input before the display. */
bool window_open(const struct rig *rig, struct display **display, struct input **input,
		 struct error *error);
