/*
 * results.csv, frames.csv, run.json and report.html, which are written from the database alone.
 * The caller holds the folder's lock. A call that fails leaves whole rows, and may be repeated.
 */
#pragma once

#include <sys/types.h>

#include "engine/record/database.h"
#include "engine/record/record.h"

#define RESULTS_NAME "results.csv"
#define FRAMES_NAME "frames.csv"

/* What a table's file holds. Zeroed, it is unknown, and the file is written afresh. */
struct derived_table {
	off_t size;
	int64_t last_key;
	int64_t basis[2]; /* what its rows depend on, other than themselves */
};

struct derived {
	struct derived_table results, frames;
};

bool derived_update_tables(struct derived *derived, struct database *database, const char *folder,
			   struct error *error);
bool derived_write_summary(struct database *database, const char *folder,
			   const struct run_progress *progress, const char *reason,
			   struct error *error);

/*
 * For a run that has just been opened. If its results.csv said what the database does not, as when
 * it was edited or run.sqlite-wal was left behind, `*copy` gets the path of a copy of it to free.
 */
bool derived_rebuild_tables(struct derived *derived, struct database *database, const char *folder,
			    char **copy, struct error *error);

/* The report reads the whole run, so there is none while a run goes on. */
bool derived_write_report(struct database *database, const char *folder,
			  const struct run_progress *progress, const char *reason,
			  struct error *error);
bool derived_has_report(const char *folder);
void derived_remove_report(const char *folder);

/* Flushes the tables to the disk, for the end of a run. */
bool derived_sync(const char *folder, struct error *error);

void derived_remove(const char *folder);
