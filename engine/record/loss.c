#include "engine/record/loss.h"

#include <inttypes.h>

#include "engine/record/checksum.h"
#include "engine/record/derived.h"
#include "engine/record/folder.h"

/* The rows of a table of ours: each begins with its trial's number, and ends with a line feed. */
struct rows {
	bool exists;
	int64_t count, last_trial;
};

static struct rows count_rows(const char *folder, const char *name)
{
	g_autofree char *path = g_build_filename(folder, name, NULL);
	FILE *file = fopen(path, "rbe");
	struct rows rows = { .exists = file != NULL };
	bool is_quoted = false, is_in_number = true;
	int64_t number = 0;

	for (int c; file && (c = getc_unlocked(file)) != EOF;) {
		is_in_number &= g_ascii_isdigit(c) && number < INT32_MAX;
		number = is_in_number ? 10 * number + c - '0' : number;
		is_quoted ^= c == '"';
		if (c != '\n' || is_quoted)
			continue;
		rows.count += number > 0;
		rows.last_trial = MAX(rows.last_trial, number);
		number = 0;
		is_in_number = true;
	}
	if (file)
		fclose(file);
	return rows;
}

static char *describe_loss(const char *folder, int64_t stored, struct rows results)
{
	if (results.last_trial > stored)
		return g_strdup_printf(
			"%s/" DATABASE_NAME " has %" PRId64 " of the %" PRId64
			" trials that finished. The missing trials were in " DATABASE_NAME
			"-wal, and " RESULTS_NAME " still has their rows",
			folder, stored, results.last_trial);
	return g_strdup_printf("%s/" DATABASE_NAME " ends after trial %" PRId64 ", and " FRAMES_NAME
			       " goes on. The missing trials were in " DATABASE_NAME "-wal",
			       folder, stored);
}

bool loss_check(const char *folder, bool is_accepted, struct problems *problems,
		struct error *error)
{
	if (folder_is_locked(folder))
		return true;

	/* The tables are read first: if a run starts meanwhile, its database is ahead of them. */
	struct rows results = count_rows(folder, RESULTS_NAME),
		    frames = count_rows(folder, FRAMES_NAME);
	g_autofree char *log = g_build_filename(folder, DATABASE_NAME "-wal", NULL);
	struct error damage;
	struct database *database = database_inspect(folder, &damage);

	if (!database)
		return true;

	int64_t stored = RUN(database, "SELECT count(*) FROM trial");
	bool had_log = database_has_had_log(folder);
	/* results.csv may have been edited, so it counts only where a log can have been lost. */
	bool is_short = frames.count > RUN(database, "SELECT count(*) FROM flip") ||
			(had_log && results.last_trial > stored);
	/* Opening makes only the quick check, which does not compare indexes with their tables. */
	bool is_changed =
		!checksum_holds(database) ||
		!RUN(database, "SELECT integrity_check = 'ok' FROM pragma_integrity_check");
	bool is_readable = database_check(database, error);
	g_autofree char *loss =
		is_short
			? describe_loss(folder, stored, results)
			: g_strdup_printf(
				  "%s/" DATABASE_NAME
				  " has been damaged or edited since it was written, and " RESULTS_NAME
				  " may still hold the true results",
				  folder);

	database_close(database);
	if (!is_readable)
		return false;
	if ((is_short || is_changed) && !is_accepted)
		return FAIL(
			error, BLAME_USAGE,
			"%s. Copy the run's whole folder again. If that is gone, add --accept-loss",
			loss);
	if (is_short || is_changed)
		problems_warn(problems, "%s", loss);
	else if (had_log && !frames.exists && !g_file_test(log, G_FILE_TEST_EXISTS))
		problems_warn(problems,
			      "the run was killed, and %s is not there. If it was left behind in a "
			      "copy, any trials after trial %" PRId64 " are missing",
			      log, stored);
	return true;
}
