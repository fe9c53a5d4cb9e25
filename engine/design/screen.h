/* A bundle's `screen { ... }`, which overrides the rig file's options for the whole display. */
#pragma once

#include "engine/design/reading.h"

/* Sets the design's output options and gamma. Call it before any trial is built. */
void read_screen(struct design *design, struct problems *problems);

/* What the design came to, for the record. */
struct value describe_screen(const struct design *design, struct arena *arena);
