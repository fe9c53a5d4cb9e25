/*
 * Finds out whether run.sqlite has lost trials that finished, or has had a value changed. The
 * newest trials of a killed run are in run.sqlite-wal, which is easily left behind when the folder
 * is copied. results.csv and frames.csv are written after the database, so they show what it once
 * held.
 */
#pragma once

#include "engine/base/error.h"
#include "engine/base/problems.h"

/*
 * Fails if so, or with `is_accepted` only warns. It also warns if that cannot be
 * known. It changes nothing, and passes a run that is going on or does not open.
 */
bool loss_check(const char *folder, bool is_accepted, struct problems *problems,
		struct error *error);
