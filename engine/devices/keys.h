/*
 * Names for the positions of keys, after the unshifted US layout. A key is an evdev code.
 * Any thread may call; nothing here allocates.
 */
#pragma once

#include <stdint.h>

#include "engine/base/error.h"

/* A key's number in bundles and results is its evdev code plus this, as in Psychtoolbox. */
#define KEY_NUMBER_OFFSET 9

/* Takes any alias, in any case. The error suggests a name. */
bool key_from_name(const char *name, uint16_t *key, struct error *error);

/* The key's main name in lower case, or NULL if it has none. */
const char *key_name(uint16_t key);

/* What the key types, unshifted, on a US keyboard; "" if that is nothing printable. */
const char *key_us_character(uint16_t key);
