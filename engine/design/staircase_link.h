/* An entry of an element's `staircase`, for C. staircase_links.lua checks and applies them. */
#pragma once

#include "engine/design/core.h"

/* The property that the entry sets, or sets a part of. NULL if the type has none of that name. */
const struct property *staircase_link_property(struct value link, const struct element_type *type);
