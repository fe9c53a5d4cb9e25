/* Runs another program to its end, and kills it at a cancel. For the worker thread. */
#pragma once

#include <glib.h>

#include "boot/transfer/progress.h"

#define CHILD_DATA_PATH "/dev/fd/4"

struct child {
	const char *const *arguments; /* the program first, and NULL last */
	/* Its standard input is this text, this file or nothing. A file counts as progress. */
	const char *input_text, *input_path;
	const char *password; /* if set, it can be read from the descriptor $PASSWD_FD */
	GChecksum *data;      /* if set, gets what it writes to CHILD_DATA_PATH, as progress */
};

/* Fails if it cannot start, is cancelled or hangs. What it prints is added to `messages`. */
bool child_run(const struct child *child, GString *messages, bool *succeeded,
	       struct progress *progress, struct error *error);

/* The same, but a program that fails is a failure too, in its own words. */
bool child_check(const struct child *child, struct progress *progress, struct error *error);
