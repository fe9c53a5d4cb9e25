#include "engine/record/checksum.h"

/* Who the participant was is left out, so that a lab can take it out of a record. */
static const char header_sql[] =
	"SELECT (SELECT hash(seed, rig_text, inputs_text) FROM run)"
	" + (SELECT total(hash(name, sql)) FROM sqlite_schema WHERE type = 'table' AND name IN ("
	"   'run', 'segment', 'file', 'planned_trial', 'trial', 'object', 'result_column',"
	"   'result_cell', 'script_call', 'step', 'saved_file', 'flip', 'input', 'warning',"
	"   'edition', 'mended_file', 'bridged_element', 'checksum'))"
	" + (SELECT hash(number) FROM edition)"
	" + (SELECT total(hash(name, sha256, text)) FROM file)"
	" + (SELECT total(hash(segment, name, sha256, text)) FROM mended_file)"
	" + (SELECT total(hash(number, label)) FROM planned_trial)"
	" + (SELECT total(hash(position, name)) FROM result_column WHERE first_trial IS NULL)";

/* Of the trials from ?1 on, whose calls are the last ?2. */
static const char trials_sql[] =
	"SELECT (SELECT total(hash(number, segment, label, start_ns, end_ns, missed_frames, reports))"
	"   FROM trial WHERE number >= ?1)"
	" + (SELECT total(hash(origin_ns)) FROM run, trial WHERE number = 1 AND ?1 <= 1)"
	" + (SELECT total(hash(trial, position, name, type, properties, records))"
	"   FROM object WHERE trial >= ?1)"
	" + (SELECT total(hash(position, name)) FROM result_column WHERE first_trial >= ?1)"
	" + (SELECT total(hash(trial, position, kind, text)) FROM result_cell WHERE trial >= ?1)"
	" + (SELECT total(hash(trial, element, after_ns, kind, data)) FROM step WHERE trial >= ?1)"
	" + (SELECT total(hash(trial, element, function, response, is_condition, argument))"
	"   FROM (SELECT * FROM script_call ORDER BY id DESC LIMIT ?2))";

static int64_t sum_all(struct database *database)
{
	return RUN(database, header_sql) +
	       RUN(database, trials_sql, value_integer(0), value_integer(-1));
}

void checksum_renew(struct database *database)
{
	RUN(database, "DELETE FROM checksum");
	RUN(database, "INSERT INTO checksum VALUES (?)", value_integer(sum_all(database)));
}

void checksum_add_trial(struct database *database, int64_t trial, size_t call_count)
{
	int64_t sum =
		RUN(database, trials_sql, value_integer(trial), value_integer((int64_t)call_count));

	RUN(database, "UPDATE checksum SET sum = sum + ?", value_integer(sum));
}

bool checksum_holds(struct database *database)
{
	return RUN(database, "PRAGMA user_version") == 1 ||
	       RUN(database, "SELECT sum FROM checksum") == sum_all(database);
}
