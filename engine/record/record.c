#include "engine/record/record.h"

#include <inttypes.h>
#include <unistd.h>

#include "engine/base/clock.h"
#include "engine/record/checksum.h"
#include "engine/record/derived.h"
#include "engine/record/folder.h"
#include "engine/record/rows.h"

struct held_warning {
	int64_t trial, time_ns;
	const char *text;
};

struct record {
	char *folder;
	int lock;
	struct database *database;
	struct derived derived;
	char *old_results; /* where a results.csv that differed from the database was put */
	struct run_progress progress;
	int64_t written_utc_us;
	bool is_refreshed;
	bool writing;	    /* a segment of ours is under way */
	int64_t lost_trial; /* the first that could not be stored, or 0 */
	bool stopping;
	bool loss_is_news; /* it came after the error that stopped the run */

	struct arena arena; /* of the next two */
	struct run_header header;
	const struct recorded_call *calls;
	size_t call_count;

	/* Waiting for the next transaction. */
	GArray *flips, *bridged, *inputs, *warnings;
	struct arena held_text;
	bool holds_origin;
};

const char *run_status_name(enum run_status status)
{
	static const char *const names[] = { "running", "complete", "stopped", "failed" };

	return names[status];
}

static struct record *record_new(const char *folder, struct error *error)
{
	int lock = folder_lock(folder, error);

	if (lock < 0)
		return NULL;

	struct record *record = g_new0(struct record, 1);

	record->folder = g_strdup(folder);
	record->lock = lock;
	record->flips = g_array_new(false, false, sizeof(struct recorded_flip));
	record->bridged = g_array_new(false, false, sizeof(struct bridged_element));
	record->inputs = g_array_new(false, false, sizeof(struct recorded_input));
	record->warnings = g_array_new(false, false, sizeof(struct held_warning));
	return record;
}

void record_close(struct record *record)
{
	if (!record)
		return;
	if (record->writing) {
		folder_release(record->folder);
		database_end_log(record->database);
	}
	database_close(record->database);
	close(record->lock);
	g_array_unref(record->flips);
	g_array_unref(record->bridged);
	g_array_unref(record->inputs);
	g_array_unref(record->warnings);
	arena_free(&record->held_text);
	arena_free(&record->arena);
	g_free(record->old_results);
	g_free(record->folder);
	g_free(record);
}

/* After a power cut, ext4 shows zeros in place of rows that were appended and not flushed. */
static bool update_tables(struct record *record, struct error *error)
{
	return derived_update_tables(&record->derived, record->database, record->folder, error) &&
	       (record->progress.timing == TIMING_SIMULATED || derived_sync(record->folder, error));
}

static bool update_files(struct record *record, struct error *error)
{
	return update_tables(record, error) &&
	       derived_write_summary(record->database, record->folder, &record->progress, NULL,
				     error);
}

static bool load_progress(struct record *record, struct error *error)
{
	record->progress = rows_get_progress(record->database, &record->written_utc_us);
	return database_check(record->database, error);
}

static bool begin_writing(struct record *record, size_t trial_count, struct problems *problems,
			  struct error *error)
{
	record->writing = true;
	derived_remove_report(record->folder);
	if (!load_progress(record, error) || !update_files(record, error))
		return false;
	folder_warn_of_space(record->folder, (int64_t)trial_count - record->progress.trials_done,
			     problems);
	folder_reserve(record->folder);
	return true;
}

bool record_check_folder(const char *folder, struct error *error)
{
	return folder_check_unused(folder, error);
}

static bool save_new_database(const char *folder, const struct run_header *header,
			      const struct run_segment *segment, struct error *error)
{
	struct database *database = database_new();

	RUN(database, "BEGIN");
	rows_put_header(database, header);
	rows_put_segment(database, 1, 1, segment);
	checksum_renew(database);
	RUN(database, "COMMIT");

	bool ok = database_save(database, folder, error);

	database_close(database);
	return ok;
}

/* Nothing has been shown yet, so the same folder can serve for the next try. */
static void undo_creation(struct record *record)
{
	g_clear_pointer(&record->database, database_close);
	record->writing = false;
	derived_remove(record->folder);
	folder_remove_file(record->folder, DATABASE_NAME "-wal");
	folder_remove_file(record->folder, DATABASE_NAME "-shm");
	folder_remove_file(record->folder, DATABASE_NAME);
}

struct record *record_create(const char *folder, const struct run_header *header,
			     const struct run_segment *segment, struct problems *problems,
			     struct error *error)
{
	if (!folder_check_unused(folder, error) || !folder_make(folder, error))
		return NULL;

	struct record *record = record_new(folder, error);

	/* Another process may have used the folder before we had its lock. */
	if (record && folder_check_unused(folder, error) &&
	    save_new_database(folder, header, segment, error)) {
		record->database = database_open(folder, true, error);
		if (record->database) {
			database_start_log(record->database);
			if (begin_writing(record, header->trial_count, problems, error))
				return record;
		}
		undo_creation(record);
	}
	record_close(record);
	return NULL;
}

static bool load(struct record *record, struct error *error)
{
	struct database *database = record->database;

	RUN(database, "BEGIN");
	record->header = rows_get_header(database, &record->arena);
	record->calls = rows_get_calls(database, &record->arena, &record->call_count);
	RUN(database, "COMMIT");
	return load_progress(record, error);
}

struct record *record_inspect(const char *folder, struct error *error)
{
	struct record *record = record_new(folder, error);

	if (!record)
		return NULL;
	record->database = database_inspect(folder, error);
	if (record->database && load(record, error))
		return record;
	record_close(record);
	return NULL;
}

bool record_refresh(struct record *record, struct error *error)
{
	const char *folder = record->folder;

	if (record->is_refreshed)
		return true;
	database_close(record->database);
	record->database = database_open(folder, true, error);
	if (!record->database)
		return false;
	/* A run that was killed has left its reserve, and perhaps its log, behind. */
	folder_release(folder);
	database_end_log(record->database);
	record->is_refreshed = derived_rebuild_tables(&record->derived, record->database, folder,
						      &record->old_results, error) &&
			       update_files(record, error) &&
			       (derived_has_report(folder) ||
				derived_write_report(record->database, folder, NULL, NULL, error));
	return record->is_refreshed;
}

struct record *record_open(const char *folder, struct error *error)
{
	struct record *record = record_inspect(folder, error);

	if (record && !record_refresh(record, error))
		g_clear_pointer(&record, record_close);
	return record;
}

bool record_resume(struct record *record, const struct run_segment *segment,
		   struct problems *problems, struct error *error)
{
	if (!record_refresh(record, error))
		return false;
	if (record->old_results)
		problems_warn(problems,
			      "results.csv differed from the run's database, and is kept as %s",
			      record->old_results);
	database_start_log(record->database);
	RUN(record->database, "BEGIN IMMEDIATE");
	database_upgrade(record->database);
	rows_put_segment(record->database, record->progress.segments + 1,
			 record->progress.trials_done + 1, segment);
	checksum_renew(record->database);
	RUN(record->database, "COMMIT");
	return database_check(record->database, error) &&
	       begin_writing(record, record->header.trial_count, problems, error);
}

const struct run_header *record_header(const struct record *record)
{
	return &record->header;
}

const struct recorded_call *record_calls(const struct record *record, size_t *count)
{
	*count = record->call_count;
	return record->calls;
}

struct run_progress record_progress(const struct record *record)
{
	struct run_progress progress = record->progress;
	int64_t now_us = g_get_real_time();

	progress.idle_ns = (now_us - CLAMP(record->written_utc_us, 0, now_us)) * NS_PER_US;
	return progress;
}

static void note_time(struct record *record, int64_t time_ns)
{
	if (time_ns != NEVER)
		record->progress.last_ns = MAX(record->progress.last_ns, time_ns);
}

static const char *hold_text(struct record *record, const char *text)
{
	return text ? arena_strdup(&record->held_text, text) : NULL;
}

void record_set_origin(struct record *record, int64_t origin_ns)
{
	/* The records of stored trials count from the old one. */
	if (record->progress.trials_done > 0)
		return;
	record->progress.origin_ns = origin_ns;
	record->holds_origin = true;
}

void record_add_flip(struct record *record, const struct recorded_flip *flip)
{
	g_array_append_vals(record->flips, flip, 1);
	record->progress.missed_refreshes += flip->missed;
	note_time(record, flip->time_ns);
}

void record_add_bridged(struct record *record, const struct bridged_element *bridged)
{
	g_array_append_vals(record->bridged, bridged, 1);
}

void record_add_input(struct record *record, const struct recorded_input *input)
{
	struct recorded_input copy = *input;

	copy.kind = hold_text(record, input->kind);
	copy.key = hold_text(record, input->key);
	copy.text = hold_text(record, input->text);
	copy.source = hold_text(record, input->source);
	g_array_append_val(record->inputs, copy);
	note_time(record, input->time_ns);
}

void record_add_warning(struct record *record, int64_t trial, int64_t time_ns, const char *text)
{
	struct held_warning warning = { trial, time_ns, hold_text(record, text) };

	g_array_append_val(record->warnings, warning);
	note_time(record, time_ns);
}

static void put_held(struct record *record)
{
	struct database *database = record->database;
	int64_t segment = record->progress.segments;

	if (record->holds_origin)
		rows_put_origin(database, record->progress.origin_ns);
	for (guint i = 0; i < record->flips->len; i++)
		rows_put_flip(database, segment,
			      &g_array_index(record->flips, struct recorded_flip, i));
	for (guint i = 0; i < record->bridged->len; i++)
		rows_put_bridged(database,
				 &g_array_index(record->bridged, struct bridged_element, i));
	for (guint i = 0; i < record->inputs->len; i++)
		rows_put_input(database, segment,
			       &g_array_index(record->inputs, struct recorded_input, i));
	for (guint i = 0; i < record->warnings->len; i++) {
		struct held_warning *warning =
			&g_array_index(record->warnings, struct held_warning, i);

		rows_put_warning(database, segment, warning->trial, warning->time_ns,
				 warning->text);
	}
}

static void forget_held(struct record *record)
{
	g_array_set_size(record->flips, 0);
	g_array_set_size(record->bridged, 0);
	g_array_set_size(record->inputs, 0);
	g_array_set_size(record->warnings, 0);
	arena_reset(&record->held_text);
	record->holds_origin = false;
}

/* Stores what is held, the status, and the trial if there is one: all of it or none. */
static bool commit(struct record *record, const struct recorded_trial *trial, const char *reason,
		   struct error *error)
{
	struct database *database = record->database;

	RUN(database, "BEGIN IMMEDIATE");
	put_held(record);
	if (trial) {
		rows_put_trial(database, record->progress.segments, trial);
		checksum_add_trial(database, trial->number, trial->call_count);
	}
	rows_put_status(database, record->progress.segments, record->progress.status, reason);
	RUN(database, "COMMIT");
	if (!database_check(database, error))
		return false;
	forget_held(record);
	record->written_utc_us = g_get_real_time();
	if (trial) {
		record->progress.trials_done = trial->number;
		note_time(record, trial->end_ns);
	}
	return true;
}

static void make_room(struct record *record)
{
	folder_release(record->folder);
	database_trim_log(record->database);
}

/* The trial in hand may have all of the reserve. Later ones must leave some for the status. */
static bool commit_from_reserve(struct record *record, const struct recorded_trial *trial)
{
	struct error error;

	if (commit(record, trial, NULL, &error))
		return true;
	if (record->stopping)
		return false;
	make_room(record);
	return commit(record, trial, NULL, &error);
}

static bool explain_stop(struct record *record, int64_t trial, struct error *error)
{
	struct error cause = *error;

	record->loss_is_news = record->lost_trial && record->stopping;
	record->stopping = true;
	return FAIL(error, cause.blame,
		    "%s. Trial %" PRId64 " was %s. Make room or mend the disk, then resume the run",
		    cause.text, trial,
		    record->lost_trial ? "not kept, but every trial before it was"
				       : "kept, and so was every trial before it");
}

bool record_store_trial(struct record *record, const struct recorded_trial *trial,
			struct error *error)
{
	struct error again;

	if (record->lost_trial)
		return FAIL(error, BLAME_MACHINE,
			    "trial %" PRId64 " was not kept, because trial %" PRId64 " was not",
			    trial->number, record->lost_trial);
	if (!record->writing || trial->number != record->progress.trials_done + 1)
		return FAIL(error, BLAME_STIMRIG,
			    "trial %" PRId64 " was not kept: it is out of turn", trial->number);
	/* A log takes far more space than the rows in it. */
	if (record->stopping)
		database_trim_log(record->database);

	bool kept = commit(record, trial, NULL, error);

	if (kept && update_tables(record, error))
		return true;
	if (!record->stopping)
		folder_release_most(record->folder);
	database_trim_log(record->database);
	if (kept || commit_from_reserve(record, trial))
		update_tables(record, &again);
	else
		record->lost_trial = trial->number;
	return explain_stop(record, trial->number, error);
}

/* The status is worth more than the flips and inputs of a trial that will be run again. */
static bool commit_end(struct record *record, const char *reason, struct error *error)
{
	struct error again;

	make_room(record);
	if (commit(record, NULL, reason, error))
		return true;
	forget_held(record);
	record->progress.status = RUN_FAILED;
	record_add_warning(record, 0, NEVER,
			   "the flips, inputs and warnings after the last stored trial were lost");
	commit(record, NULL, reason ? reason : error->text, &again);
	return false;
}

/*
 * run.json must not say "complete" beside tables that a power cut could still shorten. If the run
 * has failed it goes first, as the disk may have room for only one of them.
 */
static bool finish_tables(struct record *record, struct error *error)
{
	return update_tables(record, error) && derived_sync(record->folder, error);
}

bool record_finish(struct record *record, enum run_status status, const char *reason,
		   struct error *error)
{
	char loss[64];
	struct error later;

	if (!record->writing)
		return FAIL(error, BLAME_STIMRIG, "the run in %s is not under way", record->folder);
	if (record->lost_trial) {
		g_snprintf(loss, sizeof loss, "trial %" PRId64 " could not be stored",
			   record->lost_trial);
		record_add_warning(record, record->lost_trial, NEVER, loss);
		status = RUN_FAILED;
		reason = reason ? reason : loss;
	}
	record->progress.status = status;

	bool ok = commit_end(record, reason, error);

	database_end_log(record->database);
	record->writing = false;
	/* Each is tried whatever became of the others, and the first failure is the one told. */
	if (status == RUN_COMPLETE)
		ok &= finish_tables(record, ok ? error : &later);
	ok &= derived_write_summary(record->database, record->folder, &record->progress,
				    reason || ok ? reason : error->text, ok ? error : &later);
	if (status != RUN_COMPLETE)
		ok &= finish_tables(record, ok ? error : &later);
	ok &= derived_write_report(record->database, record->folder, &record->progress,
				   reason || ok ? reason : error->text, ok ? error : &later);
	if (record->loss_is_news)
		return FAIL(error, BLAME_MACHINE,
			    "trial %" PRId64 " ended while the run was stopping, and was not kept",
			    record->lost_trial);
	return ok;
}
