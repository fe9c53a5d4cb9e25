/* The back buffer as pixels in memory, and those as a file. Slow, so never during a real run. */
#pragma once

#include <stdint.h>

#include "engine/base/error.h"

/* 8-bit RGB, from the top row down. Free it with g_free. For the thread that has the context. */
uint8_t *readback_rgb(int width_px, int height_px, struct error *error);

bool readback_save_png(const uint8_t *rgb, int width_px, int height_px, const char *path,
		       struct error *error);
