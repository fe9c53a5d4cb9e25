/* One text file that says what this machine is and what it has logged. No secrets. */
#pragma once

#include "boot/transfer/progress.h"
#include "boot/transfer/sticks.h"

/*
 * Writes a new file at the volume's top, and returns its name, to be freed with g_free. The stick
 * is then safe to pull. `rig_path` may be NULL, and so may `notes`, the caller's own section.
 */
char *diagnostics_save(const char *data, const struct volume *volume, const char *machine,
		       const char *rig_path, const char *notes, struct progress *progress,
		       struct error *error);
