/*
 * Between record.h's structures and the rows of schema.sql. The caller owns the transaction, and
 * checks the database afterwards. New rows belong to the segment whose number is given.
 */
#pragma once

#include "engine/record/database.h"
#include "engine/record/record.h"

/* A segment's columns for a struct recorded_screen. */
#define SCREEN_SQL                                                                                 \
	"hardware ->> '$.display.widthPx', hardware ->> '$.display.heightPx', "                    \
	"hardware ->> '$.screen.bits', hardware ->> '$.display.refreshHz', "                       \
	"rig ->> '$.screen.height_cm', rig ->> '$.screen.distance_cm'"

void rows_put_header(struct database *database, const struct run_header *header);
void rows_put_segment(struct database *database, int64_t number, int64_t first_trial,
		      const struct run_segment *segment);
void rows_put_status(struct database *database, int64_t segment, enum run_status status,
		     const char *reason);
void rows_put_origin(struct database *database, int64_t origin_ns);
void rows_put_trial(struct database *database, int64_t segment, const struct recorded_trial *trial);
void rows_put_flip(struct database *database, int64_t segment, const struct recorded_flip *flip);
void rows_put_bridged(struct database *database, const struct bridged_element *bridged);
void rows_put_input(struct database *database, int64_t segment, const struct recorded_input *input);
void rows_put_warning(struct database *database, int64_t segment, int64_t trial, int64_t time_ns,
		      const char *text);

/* What these return lives in `arena`. */
struct run_header rows_get_header(struct database *database, struct arena *arena);
const struct recorded_call *rows_get_calls(struct database *database, struct arena *arena,
					   size_t *count);
const struct recorded_step *rows_get_steps(struct database *database, int64_t trial,
					   struct arena *arena, size_t *count);

/* All of it but `idle_ns`, which is counted from `written_utc_us`. */
struct run_progress rows_get_progress(struct database *database, int64_t *written_utc_us);
