#include "boot/transfer/runs.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "boot/transfer/files.h"
#include "boot/transfer/ledger.h"
#include "boot/transfer/run_files.h"
#include "engine/record/database.h"
#include "engine/record/folder.h"
#include "engine/validate/document.h"

/* These three give the same columns, so a run is listed alike from JSON and from its database. */
static const char summary_sql[] =
	"SELECT ?1 ->> 'experiment', ?1 ->> 'participant', ?1 ->> 'bundle', ?1 ->> 'bundleHash', "
	"?1 ->> 'status', ?1 ->> 'timing', unixepoch(?1 ->> 'started'), "
	"json_array_length(?1, '$.segments'), ?1 ->> 'trialsDone', ?1 ->> 'trialsPlanned', "
	"?1 ->> 'missedRefreshes' WHERE ?1 ->> 'status' IN ('complete', 'stopped', 'failed')";

static const char validation_sql[] =
	"SELECT 'validation', (?1 ->> 'kind') || ', ' || (?1 ->> 'verdict'), '', '', 'complete', "
	"?1 ->> 'timing', unixepoch(?1 ->> 'date'), 0, 0, 0, 0";

static const char database_sql[] =
	"SELECT experiment, participant, bundle_path, bundle_hash, "
	"(SELECT status FROM segment ORDER BY number DESC), "
	"(SELECT group_concat(timing) FROM segment), "
	"(SELECT started_utc_us / 1000000 FROM segment ORDER BY number), "
	"(SELECT count(*) FROM segment), (SELECT count(*) FROM trial), "
	"(SELECT count(*) FROM planned_trial), (SELECT sum(missed) FROM flip) FROM run";

static void clear_texts(struct stored_run *run)
{
	g_free(run->experiment);
	g_free(run->participant);
	g_free(run->bundle_path);
	g_free(run->bundle_hash);
}

static void run_free(void *data)
{
	struct stored_run *run = data;

	clear_texts(run);
	g_free(run->folder);
	g_free(run->key);
	g_free(run->trouble);
	g_free(run);
}

static const char *text_of(sqlite3_stmt *row, int column)
{
	const char *text = column_text(row, column);

	return text ? text : "";
}

static void read_row(struct stored_run *run, sqlite3_stmt *row)
{
	run->experiment = g_utf8_make_valid(text_of(row, 0), -1);
	run->participant = g_utf8_make_valid(text_of(row, 1), -1);
	run->bundle_path = g_strdup(text_of(row, 2));
	run->bundle_hash = g_strdup(text_of(row, 3));
	run->status = RUN_RUNNING;
	while (run->status < RUN_FAILED &&
	       strcmp(text_of(row, 4), run_status_name(run->status)) != 0)
		run->status++;
	/* The least trustworthy of those named. */
	run->timing = TIMING_SIMULATED;
	for (enum timing timing = TIMING_HARDWARE; timing <= TIMING_SIMULATED; timing++)
		if (strstr(text_of(row, 5), timing_name(timing)))
			run->timing = timing;
	run->started_utc_s = sqlite3_column_int64(row, 6);
	run->segments = sqlite3_column_int64(row, 7);
	run->trials_done = sqlite3_column_int64(row, 8);
	run->trials_planned = sqlite3_column_int64(row, 9);
	run->missed_refreshes = sqlite3_column_int64(row, 10);
}

/* A log may hold a resume that run.json knows nothing of. */
static bool read_summary(struct stored_run *run, const char *folder)
{
	bool is_validation = files_has(folder, DOCUMENT_NAME);
	g_autofree char *path =
		g_build_filename(folder, is_validation ? DOCUMENT_NAME : "run.json", NULL);
	g_autofree char *json = NULL;
	sqlite3 *memory = NULL;
	sqlite3_stmt *row = NULL;
	bool ok = !files_has(folder, DATABASE_NAME "-wal") &&
		  g_file_get_contents(path, &json, NULL, NULL) &&
		  sqlite3_open(":memory:", &memory) == SQLITE_OK &&
		  sqlite3_prepare_v2(memory, is_validation ? validation_sql : summary_sql, -1, &row,
				     NULL) == SQLITE_OK &&
		  sqlite3_bind_text(row, 1, json, -1, SQLITE_STATIC) == SQLITE_OK &&
		  sqlite3_step(row) == SQLITE_ROW;

	if (ok && run)
		read_row(run, row);
	sqlite3_finalize(row);
	sqlite3_close(memory);
	return ok;
}

bool run_has_final_summary(const char *folder)
{
	return read_summary(NULL, folder);
}

static bool read_database(struct stored_run *run, struct error *error)
{
	struct database *database = database_open(run->folder, false, error);

	if (!database)
		return false;
	/* It has one row, or it would not have opened. */
	for (sqlite3_stmt *row = QUERY(database, database_sql); database_next(database, row);)
		read_row(run, row);

	bool ok = database_check(database, error);

	database_close(database);
	return ok;
}

static void describe_damaged(struct stored_run *run, const struct error *error)
{
	g_autofree char *experiment = g_path_get_dirname(run->key);
	struct stat status;

	clear_texts(run);
	*run = (struct stored_run){
		.folder = run->folder,
		.key = run->key,
		.experiment = g_utf8_make_valid(experiment, -1),
		.participant = g_filename_display_basename(run->key),
		.bundle_path = g_strdup(""),
		.bundle_hash = g_strdup(""),
		.status = RUN_FAILED,
		.timing = TIMING_SIMULATED,
		.trouble = g_utf8_make_valid(error->text, -1),
	};
	if (stat(run->folder, &status) == 0)
		run->started_utc_s = status.st_mtime;
}

static struct stored_run *read_run(const char *folder, const char *key, GKeyFile *ledger)
{
	struct stored_run *run = g_new0(struct stored_run, 1);
	/* Asked first, or a run that ends meanwhile would pass for an interrupted one. */
	bool held = folder_is_locked(folder);
	struct error error;

	run->folder = g_strdup(folder);
	run->key = g_strdup(key);
	if (!read_summary(run, folder) && !read_database(run, &error))
		describe_damaged(run, &error);
	run->is_validation = files_has(folder, DOCUMENT_NAME);
	run->interrupted = run->status == RUN_RUNNING && !held;
	run->on_stick = ledger_state(ledger, run, MARK_STICK, NULL);
	run->pushed = ledger_state(ledger, run, MARK_PUSHED, NULL);
	return run;
}

/* It may hold runs. Passed over, they would be missing from a stick that is said to have all. */
static bool is_unreadable_folder(const char *path)
{
	g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);

	return !folder && !g_file_test(path, G_FILE_TEST_IS_REGULAR);
}

static bool add_experiment(GPtrArray *runs, const char *results, const char *experiment,
			   GKeyFile *ledger, struct progress *progress, struct error *error)
{
	g_autofree char *parent = g_build_filename(results, experiment, NULL);
	g_autoptr(GPtrArray) names = files_list(parent, error);

	if (!names && !g_file_test(parent, G_FILE_TEST_IS_REGULAR))
		g_ptr_array_add(runs, read_run(parent, experiment, ledger));
	for (guint i = 0; names && i < names->len; i++) {
		g_autofree char *key = g_build_filename(experiment, names->pdata[i], NULL);
		g_autofree char *folder = g_build_filename(results, key, NULL);

		if (!progress_check(progress, error))
			return false;
		if (files_has(folder, DATABASE_NAME) || files_has(folder, "results.csv") ||
		    files_has(folder, DOCUMENT_NAME) || is_unreadable_folder(folder))
			g_ptr_array_add(runs, read_run(folder, key, ledger));
	}
	return true;
}

static int compare_runs(const void *left, const void *right)
{
	const struct stored_run *a = *(void *const *)left, *b = *(void *const *)right;

	if (a->started_utc_s != b->started_utc_s)
		return a->started_utc_s < b->started_utc_s ? 1 : -1;
	return strcmp(b->key, a->key);
}

GPtrArray *runs_list(const char *data, struct progress *progress, struct error *error)
{
	g_autofree char *relative = g_build_filename(data, "results", NULL);
	g_autofree char *results = g_canonicalize_filename(relative, NULL);
	g_autoptr(GPtrArray) runs = g_ptr_array_new_with_free_func(run_free);
	g_autoptr(GPtrArray) experiments = files_list(results, error);
	g_autoptr(GKeyFile) ledger = ledger_load(data);

	progress_start(progress, 0);
	/* Before the first run there is no such folder. */
	if (!experiments && (access(results, F_OK) == 0 || errno != ENOENT))
		return NULL;
	for (guint i = 0; experiments && i < experiments->len; i++)
		if (!add_experiment(runs, results, experiments->pdata[i], ledger, progress, error))
			return NULL;
	g_ptr_array_sort(runs, compare_runs);
	return g_steal_pointer(&runs);
}
