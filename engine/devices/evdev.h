/*
 * The kernel's input devices, below libinput. Only this module may include <linux/input.h>, which
 * has a `struct input_event` of its own. Any thread may call; it allocates and opens files.
 */
#pragma once

#include <stdbool.h>

/* Room for a device's name. */
#define EVDEV_NAME_SIZE 80

/*
 * Whether the device at a path such as /dev/input/event3 has keys that type or move, as a response
 * box has and a power button has not. It works without permission to open the device.
 */
bool evdev_is_keyboard(const char *path, char name[static EVDEV_NAME_SIZE]);

/* What the device is, for people. */
const char *evdev_kind(const char *path, char name[static EVDEV_NAME_SIZE]);

/* Keeps the events of an open device from every other reader. Returns 0 or an errno. */
int evdev_grab(int fd);

/* Waits a moment, at most, for every key of an open device to come up. */
void evdev_await_release(int fd);
