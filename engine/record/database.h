/*
 * A connection to run.sqlite, for one thread at a time.
 *
 * The first failure sticks: later calls do nothing and find no rows until `database_check` has
 * reported it. So a series of statements needs only one check, at its end.
 */
#pragma once

#include <sqlite3.h>

#include "engine/base/error.h"
#include "engine/base/value.h"

#define DATABASE_NAME "run.sqlite"

struct database;

/* An empty record in memory, to be filled and then saved whole. */
struct database *database_new(void);
bool database_save(struct database *database, const char *folder, struct error *error);

/* Refuses what is not a sound record of a version that we know. */
struct database *database_open(const char *folder, bool writable, struct error *error);

/*
 * The same to read only, and with no trace in the folder. It takes no part in SQLite's locking, so
 * the run must not be going on.
 */
struct database *database_inspect(const char *folder, struct error *error);

/*
 * Is the file still marked as one with a log, as it is after a kill? Not for a run that is going on
 * either: closing a file drops every POSIX lock that this process has on it.
 */
bool database_has_had_log(const char *folder);

void database_close(struct database *database); /* takes NULL */

/* Brings an older record to today's version. Call it inside a transaction. */
void database_upgrade(struct database *database);

/* From here on a commit is durable, and no reader can hold it up. */
void database_start_log(struct database *database);
/* Moves the log into the file and frees its space, as far as readers and the disk allow. */
void database_trim_log(struct database *database);
/* The same, and leaves a single file if it can. Nothing may be written afterwards. */
void database_end_log(struct database *database);

/*
 * Starts a statement, with values for its parameters. `sql` must outlive the connection, which owns
 * the statement. Nil is NULL, a time is its ns (NULL if NEVER), and a list or map is its JSON.
 * In the SQL, seconds(ns) is a time as the results write it, and hash(...) is for checksum.h.
 */
sqlite3_stmt *database_query(struct database *database, const char *sql, const struct value *values,
			     size_t count);
#define QUERY(database, sql, ...)                                                                  \
	database_query(database, sql, (const struct value[]){ NIL_VALUE, __VA_ARGS__ } + 1,        \
		       sizeof((const struct value[]){ NIL_VALUE, __VA_ARGS__ }) /                  \
				       sizeof(struct value) -                                      \
			       1)

/* Steps to the next row. Go on until it is false: an unfinished statement holds a lock. */
bool database_next(struct database *database, sqlite3_stmt *statement);

/* Runs a statement to its end. Returns the first column of its last row, or 0. */
int64_t database_run(struct database *database, sqlite3_stmt *statement);
#define RUN(database, ...) database_run(database, QUERY(database, __VA_ARGS__))

/* False if anything failed since the last check. Any open transaction is then rolled back. */
bool database_check(struct database *database, struct error *error);

/* Valid until the next step. NULL for SQL's NULL. */
const char *column_text(sqlite3_stmt *statement, int column);

/* The time that files count from. A run that never reached trial 1 counts from its first flip. */
int64_t database_origin_ns(struct database *database);
