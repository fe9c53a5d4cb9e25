/* Colours by name. Any thread may call; nothing here allocates. */
#pragma once

#include "engine/base/error.h"
#include "engine/base/geometry.h"

/* "#rgb", "#rrggbb", "#rrggbbaa" or a CSS name in any case. "grey" and "gray" are exactly 0.5. */
bool color_parse(const char *text, struct color *color, struct error *error);
