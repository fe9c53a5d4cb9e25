/*
 * A checksum over the rows that results and resuming depend on. SQLite's own check finds a broken
 * structure, but not a changed value. It is a sum over rows, so each trial adds its own to it.
 *
 * The caller owns the transaction, and checks the database afterwards.
 */
#pragma once

#include "engine/record/database.h"

/* Over all that the database holds now. */
void checksum_renew(struct database *database);

/* Adds the rows of the newest trial, which has made this many calls. */
void checksum_add_trial(struct database *database, int64_t trial, size_t call_count);

/* True also for a record of version 1, which has none. */
bool checksum_holds(struct database *database);
