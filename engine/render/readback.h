/* The back buffer as pixels in memory, and those as a file. Slow, so never during a real run. */
#pragma once

#include <stdint.h>

#include "config/gamma.h"
#include "engine/base/error.h"

/* 8-bit RGB, from the top row down. Free it with g_free. For the thread that has the context. */
uint8_t *readback_rgb(int width_px, int height_px, struct error *error);

/* The values that go to the monitor: with 8 bits, or with 10 scaled to 16. For the same thread. */
bool readback_save_png(int width_px, int height_px, const struct gamma *gamma, const char *path,
		       struct error *error);
