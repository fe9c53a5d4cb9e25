/* The two sources of a photometer's readings. Each gives a GArray of struct reading_row, or NULL.
 */
#pragma once

#include "config/gamma_fit.h"
#include "tools/session.h"

/* A CSV file of level and luminance, or of level, red, green and blue. */
GArray *photometer_read_file(const char *path, int *channels, struct error *error);

/*
 * Shows each grey level on the session's display, and takes the reading that is typed.
 * `*is_stopped` is set if the operator gave up.
 */
GArray *photometer_ask(struct session *session, int levels, bool *is_stopped, struct error *error);
