#include "engine/record/rows.h"

#include "engine/base/value_text.h"

static const char *copy_text(sqlite3_stmt *row, int column, struct arena *arena)
{
	const char *text = column_text(row, column);

	return text ? arena_strdup(arena, text) : NULL;
}

/* Room for all rows of a query, and a zeroed one more. The query is then ready to run again. */
static void *allocate_rows(struct database *database, sqlite3_stmt *row, size_t size,
			   struct arena *arena)
{
	size_t count = 0;

	while (database_next(database, row))
		count++;
	return arena_alloc(arena, count + 1, size);
}

static const char *const *get_texts(struct database *database, const char *sql, struct arena *arena,
				    size_t *count)
{
	sqlite3_stmt *row = QUERY(database, sql);
	const char **texts = allocate_rows(database, row, sizeof *texts, arena);

	for (*count = 0; database_next(database, row); ++*count)
		texts[*count] = copy_text(row, 0, arena);
	return texts;
}

static const struct recorded_file *get_files(struct database *database, struct arena *arena,
					     size_t *count)
{
	sqlite3_stmt *row = QUERY(database, "SELECT name, sha256, text FROM file ORDER BY id");
	struct recorded_file *files = allocate_rows(database, row, sizeof *files, arena);

	for (*count = 0; database_next(database, row); ++*count)
		files[*count] = (struct recorded_file){
			.name = copy_text(row, 0, arena),
			.sha256 = copy_text(row, 1, arena),
			.text = copy_text(row, 2, arena),
		};
	return files;
}

static const struct mended_file *get_mends(struct database *database, struct arena *arena,
					   size_t *count)
{
	sqlite3_stmt *row =
		QUERY(database, "SELECT first_trial, name, sha256, text FROM mended_file "
				"JOIN segment ON number = segment ORDER BY id");
	struct mended_file *mends = allocate_rows(database, row, sizeof *mends, arena);

	for (*count = 0; database_next(database, row); ++*count)
		mends[*count] = (struct mended_file){
			sqlite3_column_int64(row, 0),
			{ copy_text(row, 1, arena), copy_text(row, 2, arena),
			  copy_text(row, 3, arena) },
		};
	return mends;
}

static const struct saved_file *get_saved_files(struct database *database, struct arena *arena,
						size_t *count)
{
	sqlite3_stmt *row =
		QUERY(database, "SELECT trial, element, name FROM saved_file ORDER BY id");
	struct saved_file *files = allocate_rows(database, row, sizeof *files, arena);

	for (*count = 0; database_next(database, row); ++*count)
		files[*count] = (struct saved_file){ sqlite3_column_int64(row, 0),
						     sqlite3_column_int64(row, 1),
						     copy_text(row, 2, arena) };
	return files;
}

static struct recorded_screen get_screen(struct database *database)
{
	sqlite3_stmt *row = QUERY(database, "SELECT " SCREEN_SQL " FROM segment WHERE number = 1");
	struct recorded_screen screen = { 0 };

	while (database_next(database, row))
		screen = (struct recorded_screen){
			sqlite3_column_int(row, 0),    sqlite3_column_int(row, 1),
			sqlite3_column_int(row, 2),    sqlite3_column_double(row, 3),
			sqlite3_column_double(row, 4), sqlite3_column_double(row, 5)
		};
	return screen;
}

struct run_header rows_get_header(struct database *database, struct arena *arena)
{
	sqlite3_stmt *row = QUERY(database, "SELECT experiment, participant, seed, bundle_path, "
					    "bundle_hash, rig_text, inputs_text, info FROM run");
	struct run_header header = { 0 };
	size_t answer_count;

	while (database_next(database, row))
		header = (struct run_header){
			.experiment = copy_text(row, 0, arena),
			.participant = copy_text(row, 1, arena),
			.seed = sqlite3_column_int64(row, 2),
			.bundle_path = copy_text(row, 3, arena),
			.bundle_hash = copy_text(row, 4, arena),
			.rig_text = copy_text(row, 5, arena),
			.inputs_text = copy_text(row, 6, arena),
			.info_json = copy_text(row, 7, arena),
		};
	header.edition = (enum edition)RUN(database, "SELECT number FROM edition");
	header.typed_answers =
		get_texts(database,
			  "SELECT key || '=' || iif(type = 'text', atom, answers -> fullkey) "
			  "FROM run, json_each(answers)",
			  arena, &answer_count);
	header.screen = get_screen(database);
	header.saved_files = get_saved_files(database, arena, &header.saved_file_count);
	header.files = get_files(database, arena, &header.file_count);
	header.mends = get_mends(database, arena, &header.mend_count);
	header.labels = get_texts(database, "SELECT label FROM planned_trial ORDER BY number",
				  arena, &header.trial_count);
	header.columns = get_texts(
		database,
		"SELECT name FROM result_column WHERE first_trial IS NULL ORDER BY position", arena,
		&header.column_count);
	return header;
}

/* Nil if it is damaged, which whoever repeats it then finds not to fit. */
static struct value column_value(sqlite3_stmt *row, int column, struct arena *arena)
{
	struct value value;

	value_from_text(column_text(row, column), arena, &value);
	return value;
}

const struct recorded_call *rows_get_calls(struct database *database, struct arena *arena,
					   size_t *count)
{
	sqlite3_stmt *row = QUERY(database, "SELECT trial, element, function, response, "
					    "is_condition, argument FROM script_call ORDER BY id");
	struct recorded_call *calls = allocate_rows(database, row, sizeof *calls, arena);

	for (*count = 0; database_next(database, row); ++*count)
		calls[*count] = (struct recorded_call){
			.trial = sqlite3_column_int64(row, 0),
			.element = sqlite3_column_int64(row, 1),
			.function = sqlite3_column_int64(row, 2),
			.number = sqlite3_column_int64(row, 3),
			.is_condition = sqlite3_column_int(row, 4),
			.argument = column_value(row, 5, arena),
		};
	return calls;
}

const struct recorded_step *rows_get_steps(struct database *database, int64_t trial,
					   struct arena *arena, size_t *count)
{
	sqlite3_stmt *row =
		QUERY(database,
		      "SELECT element, after_ns, kind, data FROM step WHERE trial = ? ORDER BY id",
		      value_integer(trial));
	struct recorded_step *steps = allocate_rows(database, row, sizeof *steps, arena);

	for (*count = 0; database_next(database, row); ++*count)
		steps[*count] = (struct recorded_step){
			.element = sqlite3_column_int64(row, 0),
			.after_ns = sqlite3_column_int64(row, 1),
			.kind = copy_text(row, 2, arena),
			.data = column_value(row, 3, arena),
		};
	return steps;
}

/* A name that we do not know is read as the worst. */
static enum run_status status_named(const char *name)
{
	enum run_status status = RUN_RUNNING;

	while (status < RUN_FAILED && g_strcmp0(name, run_status_name(status)) != 0)
		status++;
	return status;
}

static enum timing timing_named(const char *name)
{
	enum timing timing = TIMING_HARDWARE;

	while (timing < TIMING_SIMULATED && g_strcmp0(name, timing_name(timing)) != 0)
		timing++;
	return timing;
}

struct run_progress rows_get_progress(struct database *database, int64_t *written_utc_us)
{
	struct run_progress progress = {
		.trials_done = RUN(database, "SELECT max(number) FROM trial"),
		.missed_refreshes = RUN(database, "SELECT sum(missed) FROM flip"),
		.origin_ns = database_origin_ns(database),
		.last_ns = RUN(database, "SELECT max(ns) FROM (SELECT max(time_ns) AS ns FROM flip "
					 "UNION SELECT max(time_ns) FROM input "
					 "UNION SELECT max(time_ns) FROM warning "
					 "UNION SELECT max(end_ns) FROM trial)"),
	};
	sqlite3_stmt *row = QUERY(
		database, "SELECT number, status, timing, written_utc_us FROM segment ORDER BY 1");

	while (database_next(database, row)) {
		enum timing timing = timing_named(column_text(row, 2));

		progress.segments = sqlite3_column_int64(row, 0);
		progress.status = status_named(column_text(row, 1));
		progress.timing = MAX(progress.timing, timing);
		*written_utc_us = sqlite3_column_int64(row, 3);
	}
	return progress;
}
