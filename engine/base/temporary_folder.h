/*
 * A folder under $TMPDIR that does not outlast the process, however that ends. A small helper
 * process waits for the end, and removes it. For the main thread.
 */
#pragma once

#include <sys/types.h>

#include "engine/base/error.h"

struct temporary_folder {
	char *path;
	pid_t helper; /* 0 if it could not be started */
	int lifeline; /* the pipe that it waits on */
};

struct temporary_folder *temporary_folder_new(struct error *error);
void temporary_folder_remove(struct temporary_folder *folder); /* takes NULL */
