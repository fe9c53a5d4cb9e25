/*
 * A synthetic walk: 15 markers in mm, as a Fourier series at 120 samples a second. It is a stick
 * figure with smooth joint angles, and is no recording of anyone.
 */
#pragma once

#include "engine/element.h"

/* A shared_maker that needs no context, and gives a struct motion. */
const void *gait_make(const void *context, struct arena *arena, struct error *error);
