#include "engine/record/derived.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/base/clock.h"
#include "engine/record/csv.h"
#include "engine/record/folder.h"
#include "engine/record/report.h"
#include "engine/record/run_json.h"

#define SUMMARY_NAME "run.json"
#define REPORT_NAME "report.html"

typedef int64_t table_writer(struct database *database, struct output *output, int64_t after);

static bool commit(struct database *database, struct output *output, struct error *error)
{
	if (database_check(database, error))
		return output_commit(output, error);
	output_discard(output);
	return false;
}

/* Appends, unless old rows have changed or someone has moved or edited the file. */
static bool update_table(struct derived_table *table, struct derived_table next,
			 table_writer *write_rows, struct database *database, const char *path,
			 struct error *error)
{
	struct stat status;
	struct output output;
	bool appends = table->size > 0 && table->basis[0] == next.basis[0] &&
		       table->basis[1] == next.basis[1] && stat(path, &status) == 0 &&
		       status.st_size == table->size;

	if (!output_open(&output, path, appends ? OUTPUT_APPEND : OUTPUT_REPLACE, error))
		return false;
	next.last_key = write_rows(database, &output, appends ? table->last_key : CSV_FROM_START);
	if (!commit(database, &output, error))
		return false;
	next.size = output.size;
	*table = next;
	return true;
}

bool derived_update_tables(struct derived *derived, struct database *database, const char *folder,
			   struct error *error)
{
	g_autofree char *results_path = g_build_filename(folder, RESULTS_NAME, NULL);
	g_autofree char *frames_path = g_build_filename(folder, FRAMES_NAME, NULL);
	struct derived_table results = {
		.basis = { RUN(database, "SELECT max(position) FROM result_column") },
	};
	struct derived_table frames = {
		.basis = { database_origin_ns(database),
			   RUN(database, "SELECT max(number) FROM segment") },
	};

	return database_check(database, error) &&
	       update_table(&derived->results, results, csv_write_results, database, results_path,
			    error) &&
	       update_table(&derived->frames, frames, csv_write_frames, database, frames_path,
			    error);
}

static bool keep_copy(const char *folder, const char *bytes, gsize size, char **copy,
		      struct error *error)
{
	struct output output;

	for (int number = 1; !*copy || access(*copy, F_OK) == 0; number++) {
		g_free(*copy);
		*copy = g_strdup_printf("%s/results.before-resume-%d.csv", folder, number);
	}
	if (!output_open(&output, *copy, OUTPUT_NEW, error))
		return false;
	g_string_append_len(output.text, bytes, (gssize)size);
	return output_commit(&output, error);
}

static bool begins_table(struct database *database, int64_t as_of, const char *bytes, gsize size)
{
	struct output expected = output_to_memory();

	csv_write_results_as_of(database, &expected, as_of);

	bool agrees = size <= expected.text->len && memcmp(bytes, expected.text->str, size) == 0;

	output_discard(&expected);
	return agrees;
}

/* A kill can come between storing a trial and writing the columns that it has brought. */
static bool agrees_with_database(struct database *database, const char *bytes, gsize size)
{
	int64_t newest = RUN(database, "SELECT max(first_trial) FROM result_column");

	/* A power cut can leave zeros in place of the last row. */
	while (size && !bytes[size - 1])
		size--;
	return begins_table(database, NEVER, bytes, size) ||
	       (newest && begins_table(database, newest - 1, bytes, size));
}

bool derived_rebuild_tables(struct derived *derived, struct database *database, const char *folder,
			    char **copy, struct error *error)
{
	g_autofree char *path = g_build_filename(folder, RESULTS_NAME, NULL), *bytes = NULL;
	gsize size;

	*copy = NULL;
	*derived = (struct derived){ 0 };
	if (g_file_get_contents(path, &bytes, &size, NULL) &&
	    !agrees_with_database(database, bytes, size) &&
	    !(database_check(database, error) && keep_copy(folder, bytes, size, copy, error)))
		return false;
	return derived_update_tables(derived, database, folder, error);
}

bool derived_write_summary(struct database *database, const char *folder,
			   const struct run_progress *progress, const char *reason,
			   struct error *error)
{
	g_autofree char *path = g_build_filename(folder, SUMMARY_NAME, NULL);
	struct output output;

	if (!output_open(&output, path, OUTPUT_REPLACE, error))
		return false;
	run_json_write_summary(database, &output, progress, reason);
	return commit(database, &output, error);
}

bool derived_write_report(struct database *database, const char *folder,
			  const struct run_progress *progress, const char *reason,
			  struct error *error)
{
	g_autofree char *path = g_build_filename(folder, REPORT_NAME, NULL);
	struct output output;

	if (!output_open(&output, path, OUTPUT_REPLACE, error))
		return false;
	report_write(database, output.text, progress, reason);
	return commit(database, &output, error);
}

bool derived_has_report(const char *folder)
{
	g_autofree char *path = g_build_filename(folder, REPORT_NAME, NULL);

	return access(path, F_OK) == 0;
}

void derived_remove_report(const char *folder)
{
	folder_remove_file(folder, REPORT_NAME);
}

static bool sync_file(const char *folder, const char *name, struct error *error)
{
	g_autofree char *path = g_build_filename(folder, name, NULL);
	int fd = open(path, O_WRONLY | O_CLOEXEC);
	bool ok = (fd >= 0 && fsync(fd) == 0) ||
		  FAIL(error, BLAME_MACHINE, "cannot write %s: %s", path, output_cause(errno));

	if (fd >= 0)
		close(fd);
	return ok;
}

bool derived_sync(const char *folder, struct error *error)
{
	return sync_file(folder, RESULTS_NAME, error) && sync_file(folder, FRAMES_NAME, error);
}

void derived_remove(const char *folder)
{
	folder_remove_file(folder, RESULTS_NAME);
	folder_remove_file(folder, FRAMES_NAME);
	folder_remove_file(folder, SUMMARY_NAME);
}
