/*
 * The settings of the running system that bear on timing, as the kernel reports them, for the
 * record. Any thread may call, but not during frames: it reads files.
 */
#pragma once

#include "engine/base/value.h"

/*
 * A map in `arena`. What this system does not have, or does not let us read, is left out.
 * `root` is "/", or a folder that stands in for it.
 */
struct value system_settings_describe(const char *root, struct arena *arena);

/* The CPU that the system keeps free for the frame thread, or -1. */
int system_settings_frame_cpu(const char *root);
