/* The record as CSV tables. The caller checks the database and commits the output afterwards. */
#pragma once

#include "engine/record/database.h"
#include "engine/record/output.h"

/*
 * Each writes the rows that follow the one with key `after`, and returns the key of the last.
 * CSV_FROM_START asks for the whole table, with its header.
 */
#define CSV_FROM_START (-1)
int64_t csv_write_results(struct database *database, struct output *output, int64_t after);
int64_t csv_write_frames(struct database *database, struct output *output, int64_t after);

/* The whole of results.csv, as it was once this trial had been stored. */
void csv_write_results_as_of(struct database *database, struct output *output, int64_t trial);

/* One cell of a table with commas, quoted and kept from being a formula as in results.csv. */
void csv_append_text(GString *out, const char *text);

struct csv_dialect {
	char separator, decimal;
};

/* results.csv; with `all`, a row for every trial and a column for every property and record. */
void csv_write_export(struct database *database, struct output *output, struct csv_dialect dialect,
		      bool all);

/*
 * Flips of a trial that had to be run again count as frame 0, so that a trial's frames are those of
 * the attempt that finished. This is the SQL for that, in a query of the table `flip`.
 */
#define FLIP_FRAME_SQL                                                                             \
	"CASE WHEN segment = coalesce((SELECT segment FROM trial WHERE number = flip.trial), "     \
	"(SELECT max(number) FROM segment)) THEN frame ELSE 0 END"
