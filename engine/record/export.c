#include "engine/record/export.h"

#include <string.h>

#include "engine/record/bids.h"
#include "engine/record/csv.h"
#include "engine/record/mat.h"
#include "engine/record/report.h"
#include "engine/record/run_json.h"

static bool is_format(const struct export_request *request, const char *name)
{
	return g_ascii_strcasecmp(request->format, name) == 0;
}

/* A mark may be spelt out, which saves quoting it for the shell. 0 if it is not among `allowed`. */
static char parse_mark(const char *given, const char *allowed)
{
	static const char *const words[][2] = {
		{ "comma", "," }, { "semicolon", ";" }, { "tab", "\t" },
		{ "\\t", "\t" },  { "point", "." },
	};

	for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
		if (g_ascii_strcasecmp(given, words[i][0]) == 0)
			given = words[i][1];
	return *(strlen(given) == 1 && strchr(allowed, *given) ? given : "");
}

static bool read_dialect(const struct export_request *request, struct csv_dialect *dialect,
			 struct error *error)
{
	if ((request->separator || request->decimal) && !is_format(request, "csv"))
		return FAIL(error, BLAME_USAGE,
			    "--separator and --decimal are only for --format csv");
	dialect->separator = parse_mark(request->separator ? request->separator : ",", ",;\t");
	if (!dialect->separator)
		return FAIL(error, BLAME_USAGE,
			    "--separator takes comma, semicolon or tab, not \"%s\"",
			    request->separator);

	/* Spreadsheets expect semicolons where the comma is the decimal mark. */
	const char *usual = dialect->separator == ';' ? "," : ".";

	dialect->decimal = parse_mark(request->decimal ? request->decimal : usual, ".,");
	return dialect->decimal ||
	       FAIL(error, BLAME_USAGE, "--decimal takes point or comma, not \"%s\"",
		    request->decimal);
}

static bool write_content(struct database *database, const struct export_request *request,
			  struct csv_dialect dialect, struct output *output, struct error *error)
{
	if (is_format(request, "mat"))
		return mat_write_run(database, output, request->all, error);
	if (is_format(request, "json"))
		run_json_write_everything(database, output);
	else if (is_format(request, "html"))
		report_write(database, output->text, NULL, NULL);
	else
		csv_write_export(database, output, dialect, request->all);
	return true;
}

static bool write_file(struct database *database, const struct export_request *request,
		       struct csv_dialect dialect, struct error *error)
{
	struct output output;

	if (!output_open(&output, request->path, OUTPUT_NEW, error))
		return false;
	/* One transaction sees one state of a run that is going on. */
	RUN(database, "BEGIN");

	bool is_written = write_content(database, request, dialect, &output, error);

	RUN(database, "COMMIT");
	if (database_check(database, error) && is_written)
		return output_commit(&output, error);
	output_discard(&output);
	return false;
}

bool export_run(const struct export_request *request, struct error *error)
{
	static const char *const formats[] = { "csv", "json", "mat", "bids", "html", NULL };
	g_autofree char *format = g_ascii_strdown(request->format, -1);
	struct csv_dialect dialect;

	if (!g_strv_contains(formats, format))
		return FAIL(
			error, BLAME_USAGE,
			"cannot export as \"%s\"; the formats are csv, json, mat, bids and html",
			request->format);
	if (request->all && is_format(request, "html"))
		return FAIL(error, BLAME_USAGE, "--all is not for --format html");
	if (request->has_scans && !is_format(request, "bids"))
		return FAIL(error, BLAME_USAGE, "--scans is only for --format bids");
	if (!read_dialect(request, &dialect, error))
		return false;

	struct database *database = database_open(request->folder, false, error);
	bool ok = database &&
		  (is_format(request, "bids") ? bids_write_run(database, request, error)
					      : write_file(database, request, dialect, error));

	database_close(database);
	return ok;
}
