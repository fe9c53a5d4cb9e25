#include "engine/record/playback.h"

#include <math.h>

#include "engine/base/clock.h"
#include "engine/record/rows.h"

struct playback {
	struct database *database;
	struct arena arena;
	struct run_header header;
	struct run_progress progress;
	const struct recorded_call *calls;
	size_t call_count;
	sqlite3_stmt *flips; /* NULL once they have run out */
};

static const char flips_sql[] =
	"SELECT trial, frame, sequence, time_ns, missed, picture_ns, until_ns, pointer_x, "
	"pointer_y FROM ("
	"  SELECT *, lead(time_ns, 1, time_ns + ?2) OVER (PARTITION BY segment ORDER BY id) AS until_ns"
	"  FROM flip) AS shown "
	"WHERE segment = coalesce((SELECT segment FROM trial WHERE number = shown.trial), "
	"  (SELECT max(segment) FROM trial WHERE ?1)) ORDER BY id";

/* The trial's own object is at position 0. */
static const char spells_sql[] =
	"SELECT position - 1, wake.value, coalesce(iif(wake.key IS NULL, records ->> 'sleepTimes', "
	"  records -> 'sleepTimes' ->> wake.key), records ->> 'endTime') "
	"FROM object, json_each(coalesce(records -> 'wakeTimes', records -> 'startTime')) AS wake "
	"WHERE trial = ? AND position > 0 ORDER BY position, wake.key";

struct playback *playback_open(const char *folder, struct error *error)
{
	struct playback *playback = g_new0(struct playback, 1);
	struct database *database = playback->database = database_open(folder, false, error);
	int64_t written_utc_us;

	if (database) {
		/* One transaction sees one state of a run that is going on. */
		RUN(database, "BEGIN");
		playback->header = rows_get_header(database, &playback->arena);
		playback->calls = rows_get_calls(database, &playback->arena, &playback->call_count);
		playback->progress = rows_get_progress(database, &written_utc_us);
		playback->flips = QUERY(
			database, flips_sql, value_bool(playback->progress.status == RUN_COMPLETE),
			value_integer(llround(1e9 / fmax(playback->header.screen.refresh_hz, 1))));
	}
	if (database && database_check(database, error))
		return playback;
	playback_close(playback);
	return NULL;
}

void playback_close(struct playback *playback)
{
	if (!playback)
		return;
	database_close(playback->database);
	arena_free(&playback->arena);
	g_free(playback);
}

const struct run_header *playback_header(const struct playback *playback)
{
	return &playback->header;
}

const struct recorded_call *playback_calls(const struct playback *playback, size_t *count)
{
	*count = playback->call_count;
	return playback->calls;
}

struct run_progress playback_progress(const struct playback *playback)
{
	return playback->progress;
}

bool playback_has_one_screen(struct playback *playback)
{
	return RUN(playback->database, "SELECT count(*) <= 1 FROM (SELECT DISTINCT " SCREEN_SQL
				       ", hardware -> 'screen' FROM segment)");
}

bool playback_next_flip(struct playback *playback, struct played_flip *flip)
{
	sqlite3_stmt *row = playback->flips;

	if (!row || !database_next(playback->database, row)) {
		playback->flips = NULL;
		return false;
	}
	*flip = (struct played_flip){
		.flip = { .trial = sqlite3_column_int64(row, 0),
			  .frame = sqlite3_column_int64(row, 1),
			  .sequence = sqlite3_column_int64(row, 2),
			  .time_ns = sqlite3_column_int64(row, 3),
			  .missed = sqlite3_column_int64(row, 4),
			  .picture_ns = sqlite3_column_int64(row, 5),
			  .shows_pointer = sqlite3_column_type(row, 7) != SQLITE_NULL,
			  .pointer = { sqlite3_column_double(row, 7),
				       sqlite3_column_double(row, 8) } },
		.until_ns = sqlite3_column_int64(row, 6),
	};
	return true;
}

int64_t playback_trial_start_ns(struct playback *playback, int64_t trial)
{
	return RUN(playback->database, "SELECT start_ns FROM trial WHERE number = ?",
		   value_integer(trial));
}

GArray *playback_spells(struct playback *playback, int64_t trial)
{
	GArray *spells = g_array_new(false, false, sizeof(struct spell));
	sqlite3_stmt *row = QUERY(playback->database, spells_sql, value_integer(trial));
	int64_t origin_ns = playback->progress.origin_ns;

	while (database_next(playback->database, row)) {
		struct spell spell = { (size_t)sqlite3_column_int64(row, 0),
				       origin_ns + llround(sqlite3_column_double(row, 1) * 1e9),
				       origin_ns + llround(sqlite3_column_double(row, 2) * 1e9) };

		g_array_append_val(spells, spell);
	}
	return spells;
}

GArray *playback_bridged(struct playback *playback, int64_t time_ns)
{
	GArray *places = g_array_new(false, false, sizeof(size_t));
	sqlite3_stmt *row = QUERY(
		playback->database,
		"SELECT element FROM bridged_element WHERE time_ns = ? AND element >= 0 ORDER BY 1",
		value_integer(time_ns));

	while (database_next(playback->database, row))
		g_array_append_vals(places, &(size_t){ (size_t)sqlite3_column_int64(row, 0) }, 1);
	return places;
}

int64_t playback_trial_end_ns(struct playback *playback, int64_t trial)
{
	return RUN(playback->database, "SELECT end_ns FROM trial WHERE number = ?",
		   value_integer(trial));
}

int64_t playback_headroom_ns(struct playback *playback, int64_t trial)
{
	sqlite3_stmt *row =
		QUERY(playback->database,
		      "SELECT records ->> 'preTrialHeadroom' FROM object WHERE trial = ?1 AND "
		      "position = 0 AND ?1 NOT IN (SELECT first_trial FROM segment)",
		      value_integer(trial));
	int64_t headroom_ns = NEVER;

	while (database_next(playback->database, row))
		headroom_ns = llround(sqlite3_column_double(row, 0) * 1e9);
	return headroom_ns;
}

bool playback_has_step(struct playback *playback, int64_t trial, const char *kind)
{
	return RUN(playback->database, "SELECT 1 FROM step WHERE trial = ? AND kind = ? LIMIT 1",
		   value_integer(trial), value_string(kind));
}

const struct recorded_step *playback_steps(struct playback *playback, int64_t trial,
					   struct arena *arena, size_t *count)
{
	return rows_get_steps(playback->database, trial, arena, count);
}

bool playback_check(struct playback *playback, struct error *error)
{
	return database_check(playback->database, error);
}
