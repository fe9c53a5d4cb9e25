/*
 * The element types that a bundle writes in Lua, one for each file in its types/ folder.
 *
 * Each element has a Lua state of its own, which goes from thread to thread with its trial. So no
 * state is shared, and what an element does depends on no trial before it. Its `runFrame` fills a
 * list of strokes, which can then be drawn any number of times.
 */
#pragma once

#include "engine/design/script.h"

#define CUSTOM_FOLDER "types"

/* The options' library, with the bundle's types after its own. NULL if one has a mistake. */
const struct element_library *custom_library(const struct script_options *options,
					     struct arena *arena, struct problems *problems);

/* Why a type cannot have this name, or NULL. It needs only the options' library. */
const char *custom_name_fault(const struct script_options *options, const char *name);

bool type_is_custom(const struct element_type *type);
