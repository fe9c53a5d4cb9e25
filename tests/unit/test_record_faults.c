/* The record against wrong folders, other programs, damage and write errors. */
#include <inttypes.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "tests/unit/record_sample.h"

/* Nothing may be asserted under a limit, as the report of a failure may go to a file too. */
static void limit_files(rlim_t bytes)
{
	struct rlimit limit;

	getrlimit(RLIMIT_FSIZE, &limit);
	limit.rlim_cur = MIN(bytes, limit.rlim_max);
	setrlimit(RLIMIT_FSIZE, &limit);
}

static void assert_unreadable(const char *part)
{
	assert_refused(record_open("run", &error), BLAME_USAGE, part);
	assert_refused(
		export_run(&(struct export_request){ "run", "json", "out", .all = false }, &error),
		BLAME_USAGE, part);
	assert_int_not_equal(access("out", F_OK), 0);
}

static void only_a_new_or_empty_folder_takes_a_run(void **state)
{
	struct record *record;

	(void)state;
	assert_ok(record_check_folder("a/b ?#%/c/", &error));
	assert_folder_holds(".", "");
	assert_ok(record = sample_try_create("a/b ?#%/c/", &error));
	sample_end(record, RUN_STOPPED);
	assert_folder_holds("a/b ?#%/c", FINISHED_FILES);
	assert_refused(sample_try_create("a", &error), BLAME_USAGE, "not empty");
	scratch_write("file", "x", 1);
	assert_refused(record_check_folder("file", &error), BLAME_USAGE, "Not a directory");
	assert_refused(record_check_folder("", &error), BLAME_USAGE, "cannot use");
}

static void a_run_in_use_cannot_be_opened_again(void **state)
{
	struct record *record = sample_create();

	(void)state;
	assert_refused(record_open("run", &error), BLAME_USAGE, "in use");
	assert_ok(sample_store(record, 1, &error));
	record_close(record);
}

static void what_is_no_run_of_ours_is_named(void **state)
{
	(void)state;
	assert_unreadable("holds no run");
	assert_int_equal(mkdir("run", 0777), 0);
	assert_unreadable("holds no run");
	sqlite3_close(sample_connect("CREATE TABLE recipes (name)"));
	assert_unreadable("another program's database");
	assert_folder_holds("run", "run.sqlite");
	assert_int_equal(unlink("run/run.sqlite"), 0);
	sample_run(1, RUN_STOPPED);
	sqlite3_close(sample_connect("PRAGMA user_version = 3"));
	assert_unreadable("newer stimrig");
}

static void damage_is_reported_and_the_results_are_left_alone(void **state)
{
	g_autofree char *bytes = NULL;
	gsize size;

	(void)state;
	sample_run(2, RUN_STOPPED);
	assert_true(g_file_get_contents("run/run.sqlite", &bytes, &size, NULL));
	sqlite3_close(sample_connect("DELETE FROM trial WHERE number = 1"));
	assert_unreadable("is damaged");
	for (size_t kept = 0; kept < size; kept += 3000) {
		scratch_write("run/run.sqlite", bytes, kept);
		assert_unreadable("is damaged");
	}
	for (size_t page = 0; page < size; page += 4096) {
		g_autofree char *copy = g_memdup2(bytes, size);

		memset(copy + page, 0x5a, 4096);
		scratch_write("run/run.sqlite", copy, size);
		assert_unreadable("is damaged");
	}
	assert_file_contains("run/results.csv", "2,b,0,RED");
}

static void a_reader_cannot_make_the_run_fail(void **state)
{
	struct record *record = sample_create();
	sqlite3 *reader = sample_connect("BEGIN; SELECT * FROM trial");

	(void)state;
	for (int64_t number = 1; number <= 60; number++)
		assert_ok(sample_store(record, number, &error));
	sample_end(record, RUN_STOPPED);
	record = sample_resume(TIMING_HARDWARE);
	assert_ok(sample_store(record, 61, &error));
	sample_end(record, RUN_COMPLETE);
	sqlite3_close(reader);
	assert_folder_holds("run", FINISHED_FILES);
	assert_json("run/run.json", "$.trialsDone", "61");
}

static void a_finished_database_needs_no_log(void **state)
{
	g_autofree char *bytes = NULL;

	(void)state;
	sample_run(1, RUN_COMPLETE);
	bytes = scratch_read("run/run.sqlite");
	/* The file format's write and read versions: 1 is a rollback journal, and 2 is WAL. */
	assert_memory_equal(bytes + 18, "\1\1", 2);
	assert_memory_equal(bytes + 68, "STRG", 4);
}

static void a_trial_out_of_turn_is_refused(void **state)
{
	struct record *record = sample_create();

	(void)state;
	assert_ok(sample_store(record, 1, &error));
	assert_refused(sample_store(record, 1, &error), BLAME_STIMRIG, "out of turn");
	assert_refused(sample_store(record, 3, &error), BLAME_STIMRIG, "out of turn");
	record_close(record);
}

static void a_start_that_fails_leaves_the_folder_empty(void **state)
{
	struct error error;

	(void)state;
	limit_files(8192);

	struct record *record = sample_try_create("run", &error);

	limit_files(RLIM_INFINITY);
	assert_null(record);
	assert_contains(error.text, "File too large");
	assert_folder_holds("run", "");
}

static void a_write_error_stops_the_run_and_keeps_the_trial_in_hand(void **state)
{
	struct record *record = sample_create();
	struct error stop;
	int64_t number = 1;

	(void)state;
	limit_files(200000);
	while (number < 1000 && sample_store(record, number, &stop))
		number++;

	bool finished = record_finish(record, RUN_FAILED, stop.text, &stop);

	limit_files(RLIM_INFINITY);
	record_close(record);

	g_autofree char *kept = g_strdup_printf("Trial %" PRId64 " was kept", number);
	g_autofree char *row = g_strdup_printf("\n%" PRId64 ",a,0,RED,0.500000\r\n", number);

	assert_true(finished);
	assert_int_equal(stop.blame, BLAME_MACHINE);
	assert_contains(stop.text, "File too large");
	assert_contains(stop.text, kept);
	assert_file_contains("run/results.csv", row);
	assert_json("run/run.json", "$.status", "\"failed\"");
	assert_folder_holds("run", FINISHED_FILES);
}

static void after_a_lost_trial_later_ones_are_refused(void **state)
{
	struct record *record = sample_create();
	struct error stop;

	(void)state;
	assert_ok(sample_store(record, 1, &error));
	limit_files(0);

	bool stored = sample_store(record, 2, &stop);

	limit_files(RLIM_INFINITY);
	assert_false(stored);
	assert_contains(stop.text, "Trial 2 was not kept");
	assert_refused(sample_store(record, 3, &error), BLAME_MACHINE, "trial 3 was not kept");
	sample_end(record, RUN_COMPLETE);
	assert_json("run/run.json", "$.status", "\"failed\"");
	assert_json("run/run.json", "$.trialsDone", "1");
	record = sample_resume(TIMING_HARDWARE);
	assert_ok(sample_store(record, 2, &error));
	record_close(record);
}

/* Quotes double in the CSV file, so it outgrows the database. */
static void a_row_that_does_not_fit_is_left_out_and_a_later_loss_is_told(void **state)
{
	g_autofree char *quotes = g_strnfill(300000, '"');
	struct recorded_trial trial = sample_trial(1, MAP({ "word.text", value_string(quotes) }));
	struct record *record = sample_create();
	struct error stop;

	(void)state;
	limit_files(500000);

	bool stored = record_store_trial(record, &trial, &stop);

	limit_files(RLIM_INFINITY);
	assert_false(stored);
	assert_contains(stop.text, "results.csv");
	assert_contains(stop.text, "Trial 1 was kept");
	assert_file_holds("run/results.csv", RESULTS_HEADER);
	limit_files(0);
	sample_store(record, 2, &stop);
	limit_files(RLIM_INFINITY);
	assert_refused(record_finish(record, RUN_FAILED, NULL, &error), BLAME_MACHINE,
		       "trial 2 ended while the run was stopping, and was not kept");
	record_close(record);
	assert_file_contains("run/results.csv", "\"\"\",\r\n");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRATCH_TEST(only_a_new_or_empty_folder_takes_a_run),
		SCRATCH_TEST(a_run_in_use_cannot_be_opened_again),
		SCRATCH_TEST(what_is_no_run_of_ours_is_named),
		SCRATCH_TEST(damage_is_reported_and_the_results_are_left_alone),
		SCRATCH_TEST(a_reader_cannot_make_the_run_fail),
		SCRATCH_TEST(a_finished_database_needs_no_log),
		SCRATCH_TEST(a_trial_out_of_turn_is_refused),
		SCRATCH_TEST(a_start_that_fails_leaves_the_folder_empty),
		SCRATCH_TEST(a_write_error_stops_the_run_and_keeps_the_trial_in_hand),
		SCRATCH_TEST(after_a_lost_trial_later_ones_are_refused),
		SCRATCH_TEST(a_row_that_does_not_fit_is_left_out_and_a_later_loss_is_told),
	};

	signal(SIGXFSZ, SIG_IGN);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
