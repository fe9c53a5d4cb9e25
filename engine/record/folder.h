/* A run's folder as a place on a disk: making it, its lock, and its space. Any one thread. */
#pragma once

#include <stdint.h>

#include "engine/base/error.h"
#include "engine/base/problems.h"

#define RESERVE_NAME "run.reserve"

/* Fails, blaming the usage, unless `folder` is missing or empty. */
bool folder_check_unused(const char *folder, struct error *error);

/* Makes it and its parents, durably. It may exist. */
bool folder_make(const char *folder, struct error *error);

/* Keeps other processes out until the descriptor is closed or we die. Returns -1 if it fails. */
int folder_lock(const char *folder, struct error *error);
bool folder_is_locked(const char *folder);

void folder_warn_of_space(const char *folder, int64_t trials_left, struct problems *problems);

/* Sets aside what space it can, for the last writes of a run that fills the disk. */
void folder_reserve(const char *folder);
/* Frees two thirds of it. */
void folder_release_most(const char *folder);
void folder_release(const char *folder);

void folder_remove_file(const char *folder, const char *name);
