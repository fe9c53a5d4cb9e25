/* A small run in the folder "run", for the tests of the record. Trial N lasts from N to N.5 s. */
#pragma once

#include <sqlite3.h>

#include "engine/base/clock.h"
#include "engine/record/export.h"
#include "engine/record/record.h"
#include "tests/unit/scratch.h"

#define BOM "\xef\xbb\xbf"
#define RESULTS_HEADER BOM "trial,label,missedFrames,word.text,key.responseLatency\r\n"
#define FRAMES_HEADER "trial,frame,sequence,time,missed,workMs\n"
#define FINISHED_FILES "frames.csv report.html results.csv run.json run.sqlite"

#define MAP(...)                                                                                   \
	value_map((const struct field[]){ __VA_ARGS__ },                                           \
		  sizeof((const struct field[]){ __VA_ARGS__ }) / sizeof(struct field))

#define assert_ok(call)                                                                            \
	do {                                                                                       \
		struct error error = { 0 };                                                        \
		if (!(call))                                                                       \
			fail_msg("%s", error.text);                                                \
	} while (0)

#define assert_refused(call, whose, part)                                                          \
	do {                                                                                       \
		struct error error = { 0 };                                                        \
		assert_false(call);                                                                \
		assert_contains(error.text, part);                                                 \
		assert_int_equal(error.blame, whose);                                              \
	} while (0)

static inline struct record *sample_try_create(const char *folder, struct error *error)
{
	static const char *const labels[] = { "a", "b", "a" };
	static const char *const columns[] = { "word.text", "key.responseLatency" };
	static const struct recorded_file files[] = { { "experiment.lua", "11", "-- script\n" },
						      { "face.png", "22", NULL } };
	const struct run_header header = {
		.experiment = "stroop",
		.participant = "Zoë",
		.seed = INT64_MAX,
		.edition = EDITION_LATEST,
		.bundle_path = "/bundles/stroop",
		.bundle_hash = "abc",
		.files = files,
		.file_count = G_N_ELEMENTS(files),
		.rig_text = "[screen]\n",
		.info_json = "{\"lab\":\"A, {B}: \\\"C\\\"\",\"none\":[]}",
		.labels = labels,
		.trial_count = G_N_ELEMENTS(labels),
		.columns = columns,
		.column_count = G_N_ELEMENTS(columns),
	};
	const struct run_segment segment = { .timing = TIMING_HARDWARE,
					     .hardware = MAP({ "driver", value_string("i915") }) };
	struct problems *problems = problems_new();
	struct record *record = record_create(folder, &header, &segment, problems, error);

	problems_free(problems);
	return record;
}

static inline struct record *sample_create(void)
{
	struct record *record;

	assert_ok(record = sample_try_create("run", &error));
	record_set_origin(record, NS_PER_S);
	return record;
}

static inline struct record *sample_resume(enum timing timing)
{
	const struct run_segment segment = { .timing = timing };
	struct problems *problems = problems_new();
	struct record *record;

	assert_ok(record = record_open("run", &error));
	assert_ok(record_resume(record, &segment, problems, &error));
	problems_free(problems);
	return record;
}

static inline void sample_flip(struct record *record, int64_t trial, int64_t frame, int64_t ms)
{
	record_add_flip(record,
			&(struct recorded_flip){ trial, frame, ms / 10, ms * NS_PER_MS, 0,
						 250 * NS_PER_US, .picture_ns = ms * NS_PER_MS });
}

static inline struct recorded_trial sample_trial(int64_t number, struct value cells)
{
	return (struct recorded_trial){
		.number = number,
		.label = number == 2 ? "b" : "a",
		.start_ns = number * NS_PER_S,
		.end_ns = number * NS_PER_S + NS_PER_S / 2,
		.reports = true,
		.cells = cells,
	};
}

/* Its row ends in ",RED,0.500000". */
static inline bool sample_store(struct record *record, int64_t number, struct error *error)
{
	struct value latency = value_time(NS_PER_S / 2), red = value_string("RED");
	const struct recorded_object objects[] = {
		{ "word", "text", MAP({ "text", red }, { "fontSize", value_number(0.1) }),
		  NIL_VALUE },
		{ "key", "keyPress", NIL_VALUE, MAP({ "responseLatency", latency }) },
	};
	struct value cells = MAP({ "key.responseLatency", latency }, { "word.text", red });
	struct recorded_trial trial = sample_trial(number, cells);

	trial.objects = objects;
	trial.object_count = G_N_ELEMENTS(objects);
	sample_flip(record, number, 1, number * 1000);
	sample_flip(record, number + 1, 0, number * 1000 + 500);
	return record_store_trial(record, &trial, error);
}

static inline void sample_end(struct record *record, enum run_status status)
{
	assert_ok(record_finish(record, status, status == RUN_STOPPED ? "Ctrl+Esc" : NULL, &error));
	record_close(record);
}

static inline void sample_run(int64_t trials, enum run_status status)
{
	struct record *record = sample_create();

	for (int64_t number = 1; number <= trials; number++)
		assert_ok(sample_store(record, number, &error));
	sample_end(record, status);
}

/* Another program's connection, on which `sql` has run. */
static inline sqlite3 *sample_connect(const char *sql)
{
	sqlite3 *other;

	assert_int_equal(sqlite3_open("run/run.sqlite", &other), SQLITE_OK);
	assert_int_equal(sqlite3_exec(other, sql, NULL, NULL, NULL), SQLITE_OK);
	return other;
}

/* `expected` is the compact JSON at `where`, such as "$.segments[0].status". */
static inline void assert_json(const char *path, const char *where, const char *expected)
{
	g_autofree char *text = scratch_read(path), *actual = NULL;
	sqlite3_stmt *query;
	sqlite3 *parser;

	sqlite3_open(":memory:", &parser);
	sqlite3_prepare_v2(parser, "SELECT coalesce(? -> ?, '(missing)')", -1, &query, NULL);
	sqlite3_bind_text(query, 1, text, -1, SQLITE_STATIC);
	sqlite3_bind_text(query, 2, where, -1, SQLITE_STATIC);
	actual = g_strdup(sqlite3_step(query) == SQLITE_ROW
				  ? (const char *)sqlite3_column_text(query, 0)
				  : "(not JSON)");
	sqlite3_finalize(query);
	sqlite3_close(parser);
	if (strcmp(actual, expected) != 0)
		fail_msg("%s of %s is %s, not %s", where, path, actual, expected);
}
