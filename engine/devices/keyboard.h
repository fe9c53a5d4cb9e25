/*
 * From a key's position to an event with its character, in the rig's layout. Each keyboard has its
 * own modifiers, so Shift on one does not change what a scanner's trigger box types.
 * A layout and its keyboards are for one thread at a time.
 */
#pragma once

#include "engine/devices/input.h"

struct xkb_keymap;
struct keyboard;

struct xkb_keymap *keyboard_layout_new(const struct rig *rig, struct error *error);
void keyboard_layout_free(struct xkb_keymap *layout); /* takes NULL */

/* It keeps the layout alive. Num Lock starts on, so that the keypad types digits. */
struct keyboard *keyboard_new(struct xkb_keymap *layout, uint16_t device);
void keyboard_free(struct keyboard *keyboard); /* takes NULL */

uint16_t keyboard_device(const struct keyboard *keyboard);

/* Call for every press and release, in order, but not for repeats. */
struct input_event keyboard_key(struct keyboard *keyboard, uint16_t key, bool down,
				int64_t time_ns);
