#include "engine/record/run_json.h"

#include <string.h>

#include "engine/base/json.h"
#include "engine/record/csv.h"
#include "engine/record/rows.h"

#define MOST_SUMMARY_WARNINGS 100

extern const char engine_record_summary_sql[];

static const char warnings_sql[] =
	"SELECT json_object('segment', segment, 'trial', trial, "
	"'time', json(seconds(time_ns - ?)), 'text', text) FROM warning ORDER BY id LIMIT ?";

static const char files_sql[] =
	"SELECT json_object('name', name, 'sha256', sha256, 'text', text) FROM file ORDER BY id";

static const char mends_sql[] =
	"SELECT json_object('name', name, 'firstTrial', first_trial, 'sha256', sha256, 'text', text) "
	"FROM mended_file JOIN segment ON number = segment ORDER BY id";

static const char trials_sql[] =
	"SELECT json_object('trial', number, 'label', label, 'segment', segment, "
	"'startTime', json(seconds(start_ns - ?1)), 'endTime', json(seconds(end_ns - ?1)), "
	"'missedFrames', missed_frames, "
	"'results', json((SELECT json_group_object(name, json(item)) FROM (SELECT name, CASE "
	"  WHEN kind = 'boolean' THEN iif(text = '1', 'true', 'false') "
	"  WHEN kind = 'text' OR text IN ('NaN', 'Inf', '-Inf') THEN json_quote(text) "
	"  ELSE text END AS item FROM result_cell JOIN result_column USING (position) "
	"  WHERE result_cell.trial = number ORDER BY position))), "
	"'objects', json((SELECT json_group_array(json_object('name', name, 'type', type, "
	"  'properties', json(properties), 'records', json(records))) "
	"  FROM (SELECT * FROM object WHERE object.trial = number ORDER BY position)))) "
	"FROM trial ORDER BY number";

static const char flips_sql[] =
	"SELECT json_object('segment', segment, 'trial', trial, 'frame', " FLIP_FRAME_SQL ", "
	"'sequence', sequence, 'time', json(seconds(time_ns - ?)), 'missed', missed, "
	"'workMs', work_ns / 1e6) FROM flip ORDER BY id";

static const char inputs_sql[] =
	"SELECT json_object('segment', segment, 'trial', trial, "
	"'time', json(seconds(time_ns - ?)), 'kind', kind, 'device', device, 'code', code, "
	"'key', key, 'text', text, 'source', source, 'x', x, 'y', y, "
	"'pointerX', pointer_x, 'pointerY', pointer_y) FROM input ORDER BY id";

static void break_line(GString *out, int depth)
{
	g_string_append_printf(out, "\n%*s", 2 * depth, "");
}

/* Lays out a compact JSON object, and leaves it open for more members. Numbers stay as written. */
static void append_open_object(GString *out, const char *raw)
{
	g_autofree char *json = g_utf8_make_valid(raw, -1);
	bool in_string = false;
	int depth = 0;

	for (const char *c = json; c[0] && c[1]; c++) {
		bool opens = !in_string && strchr("{[", *c),
		     closes = !in_string && strchr("}]", *c);

		if (closes)
			break_line(out, --depth);
		g_string_append_c(out, *c);
		if (*c == '"')
			in_string = !in_string;
		else if (*c == '\\' || (opens && strchr("}]", c[1])))
			g_string_append_c(out, *++c);
		else if (opens || (!in_string && *c == ','))
			break_line(out, depth += opens);
		else if (!in_string && *c == ':')
			g_string_append_c(out, ' ');
	}
}

static void write_head(struct database *database, struct output *output,
		       const struct run_progress *progress, const char *reason, bool with_counts)
{
	int64_t origin_ns = database_origin_ns(database);
	sqlite3_stmt *row = QUERY(database, engine_record_summary_sql, value_integer(origin_ns),
				  value_string(timing_name(progress->timing)),
				  value_string(run_status_name(progress->status)),
				  value_string(reason), value_bool(with_counts));

	while (database_next(database, row))
		append_open_object(output->text, column_text(row, 0));
}

static void append_json(struct output *output, sqlite3_stmt *row)
{
	g_autofree char *json = g_utf8_make_valid(column_text(row, 0), -1);

	g_string_append(output->text, json);
	output_drain(output);
}

static void write_member(struct database *database, struct output *output, const char *name,
			 const char *sql)
{
	sqlite3_stmt *row = QUERY(database, sql);

	g_string_append_printf(output->text, ",\n  \"%s\": ", name);
	while (database_next(database, row))
		append_json(output, row);
}

static void write_list(struct database *database, struct output *output, const char *name,
		       sqlite3_stmt *row)
{
	bool empty = true;

	g_string_append_printf(output->text, ",\n  \"%s\": [", name);
	for (; database_next(database, row); empty = false) {
		g_string_append(output->text, empty ? "\n    " : ",\n    ");
		append_json(output, row);
	}
	g_string_append(output->text, empty ? "]" : "\n  ]");
}

void run_json_write_summary(struct database *database, struct output *output,
			    const struct run_progress *progress, const char *reason)
{
	struct value origin = value_integer(database_origin_ns(database));
	bool ended = progress->status != RUN_RUNNING;

	write_head(database, output, progress, reason, ended);
	if (ended)
		write_list(database, output, "warnings",
			   QUERY(database, warnings_sql, origin,
				 value_integer(MOST_SUMMARY_WARNINGS)));
	else
		write_member(database, output, "warnings", "SELECT 'null'");
	g_string_append(output->text, "\n}\n");
}

void run_json_write_everything(struct database *database, struct output *output)
{
	int64_t written_utc_us;
	struct run_progress progress = rows_get_progress(database, &written_utc_us);
	struct value origin = value_integer(progress.origin_ns);

	write_head(database, output, &progress, NULL, true);
	write_member(database, output, "rigFile", "SELECT json_quote(rig_text) FROM run");
	write_member(database, output, "inputsFile", "SELECT json_quote(inputs_text) FROM run");
	write_list(database, output, "files", QUERY(database, files_sql));
	write_list(database, output, "mendedFiles", QUERY(database, mends_sql));
	write_list(database, output, "trialList",
		   QUERY(database, "SELECT json_quote(label) FROM planned_trial ORDER BY number"));
	write_list(database, output, "trials", QUERY(database, trials_sql, origin));
	write_list(database, output, "flips", QUERY(database, flips_sql, origin));
	write_list(database, output, "inputs", QUERY(database, inputs_sql, origin));
	write_list(database, output, "warnings",
		   QUERY(database, warnings_sql, origin, value_integer(-1)));
	g_string_append(output->text, "\n}\n");
}

struct value run_json_summary(struct database *database, struct arena *arena)
{
	int64_t written_utc_us;
	struct run_progress progress = rows_get_progress(database, &written_utc_us);
	struct output output = output_to_memory();
	struct value summary;

	write_head(database, &output, &progress, NULL, true);
	write_list(database, &output, "warnings",
		   QUERY(database, warnings_sql, value_integer(database_origin_ns(database)),
			 value_integer(MOST_SUMMARY_WARNINGS)));
	json_read(g_string_append_c(output.text, '}')->str, arena, &summary);
	output_discard(&output);
	return summary;
}
