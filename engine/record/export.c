#include "engine/record/export.h"

#include <string.h>

#include "engine/record/csv.h"
#include "engine/record/run_json.h"

static bool write_export(struct database *database, bool is_json, const char *path, bool all,
			 struct error *error)
{
	struct output output;

	if (!output_open(&output, path, OUTPUT_NEW, error))
		return false;
	/* One transaction sees one state of a run that is going on. */
	RUN(database, "BEGIN");
	if (is_json)
		run_json_write_everything(database, &output);
	else if (all)
		csv_write_everything(database, &output);
	else
		csv_write_results(database, &output, CSV_FROM_START);
	RUN(database, "COMMIT");
	if (database_check(database, error))
		return output_commit(&output, error);
	output_discard(&output);
	return false;
}

bool export_run(const char *folder, const char *format, const char *path, bool all,
		struct error *error)
{
	bool is_json = !g_ascii_strcasecmp(format, "json");

	if (!is_json && g_ascii_strcasecmp(format, "csv") != 0)
		return FAIL(error, BLAME_USAGE,
			    "cannot export as \"%s\"; the formats are csv and json", format);

	struct database *database = database_open(folder, false, error);
	bool ok = database && write_export(database, is_json, path, all, error);

	database_close(database);
	return ok;
}
