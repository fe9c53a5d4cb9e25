/* A volume as a folder, for the length of one call. One at a time, on the worker thread. */
#pragma once

#include "boot/transfer/sticks.h"

#define MOUNT_POINT "/run/stimrig/stick"

/* Returns the volume's top, or NULL. */
const char *volume_mount(const struct volume *volume, bool writable, struct error *error);

/*
 * Ends what `volume_mount` began. `ok` is how the work went, and is returned unless what was
 * written cannot be flushed. If the stick was pulled meanwhile, the error says that instead.
 */
bool volume_unmount(const struct volume *volume, bool writable, bool ok, struct error *error);
