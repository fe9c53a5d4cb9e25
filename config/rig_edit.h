/* Changes one setting in a rig file's text, and keeps the rest as its owner wrote it. */
#pragma once

#include <glib.h>

#include "engine/base/error.h"

/* `text` has LF line ends. A line that is only a commented-out example of the setting is reused. */
void rig_edit_set(GString *text, const char *section, const char *key, const char *value);

/* With all its lines. */
void rig_edit_remove_section(GString *text, const char *section);

/* Durably and whole, with line ends that Notepad likes. */
bool rig_edit_save(const GString *text, const char *path, struct error *error);
