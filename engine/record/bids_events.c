#include <math.h>

#include "engine/base/clock.h"
#include "engine/base/json.h"
#include "engine/record/bids.h"
#include "engine/record/results.h"

/* A handler that takes any number of triggers has a list. */
#define SYNCS_SQL                                                                                  \
	"SELECT coalesce(records ->> '$.syncTime[0]', records ->> '$.syncTime') AS time "          \
	"FROM object JOIN trial ON number = trial WHERE position > 0 AND "                         \
	"typeof(time) IN ('real', 'integer') AND "

struct events {
	struct database *database;
	const struct export_request *request;
	struct value summary;
	struct arena *arena;
	struct results results;
	const char **names;
	struct column_meaning *meanings;
	int64_t origin_ns;
	bool has_sync;

	/* Of the file in hand. */
	int64_t segment;
	int64_t zero_ns, sync_ns; /* from the origin; the latest sync is NEVER if there is none */
	int64_t last_trial;
	bool starts_at_sync;
	GString *table;
};

/* The first number that the query gives, as ns; or NEVER. */
static int64_t query_time(struct events *events, sqlite3_stmt *row)
{
	int64_t time_ns = NEVER;

	while (database_next(events->database, row))
		time_ns = llround(sqlite3_column_double(row, 0) * 1e6) * NS_PER_US;
	return time_ns;
}

static bool has_column(const struct results *results, const char *name)
{
	return g_ptr_array_find_with_equal_func(results->names, name, g_str_equal, NULL);
}

static struct column_meaning explain(struct events *events, GHashTable *types, const char *name)
{
	const char *dot = strrchr(name, '.');
	g_autofree char *owner = g_strndup(name, dot ? (size_t)(dot - name) : 0);
	const char *type = g_hash_table_lookup(types, owner);
	struct column_meaning meaning = { 0 };

	if (dot && type && events->request->explain)
		meaning = events->request->explain(type, dot + 1);
	if (meaning.help)
		meaning.help =
			arena_printf(events->arena, "%s \"%s\": %s", type, owner, meaning.help);
	else
		meaning.help =
			arena_printf(events->arena, "The experiment's own value \"%s\"", name);
	return meaning;
}

static void name_columns(struct events *events)
{
	/* BIDS gives these a meaning of its own. */
	static const char *const reserved[] = {
		"onset",   "duration",	 "response_time",	 "stim_file",	 "sample", "HED",
		"channel", "sync_onset", "StimulusPresentation", BIDS_RUN_FIELD, NULL
	};
	static const char *const fixed[] = {
		"The trial's number in the order of running",
		"The trial's label in the experiment's script",
		"Refreshes in the trial that repeated the old picture",
	};
	g_autoptr(GHashTable) types = g_hash_table_new(g_str_hash, g_str_equal);
	sqlite3_stmt *row = QUERY(events->database, "SELECT DISTINCT name, type FROM object "
						    "WHERE name NOTNULL AND type NOTNULL");
	size_t count = events->results.names->len;

	while (database_next(events->database, row))
		g_hash_table_insert(types, arena_strdup(events->arena, column_text(row, 0)),
				    arena_strdup(events->arena, column_text(row, 1)));
	events->names = ARENA_NEW(events->arena, const char *, count);
	events->meanings = ARENA_NEW(events->arena, struct column_meaning, count);
	for (size_t i = 0; i < count; i++) {
		const char *name = events->results.names->pdata[i];

		events->meanings[i] = i < FIXED_COLUMNS
					      ? (struct column_meaning){ .help = fixed[i] }
					      : explain(events, types, name);
		if (g_strv_contains(reserved, name) || strpbrk(name, "\t\r\n\"")) {
			do
				name = g_strdelimit(arena_printf(events->arena, "info.%s", name),
						    "\t\r\n\"", '_');
			while (has_column(&events->results, name));
		}
		events->names[i] = name;
	}
	if (!has_column(&events->results, "trial_type"))
		events->names[COLUMN_LABEL] = "trial_type";
}

/* Many readers of BIDS split at every tab and line end, quoted or not. */
static void append_text(GString *out, const char *text)
{
	bool is_quoted = *text == '"' || strcmp(text, "n/a") == 0;

	g_string_append(out, is_quoted ? "\"" : *text ? "" : "n/a");
	for (; *text; text++) {
		if (strchr("\t\r\n", *text))
			g_string_append(out, *text == '\t' ? "\\t" : *text == '\r' ? "\\r" : "\\n");
		else if (*text == '\\')
			g_string_append(out, "\\\\");
		else if (is_quoted && *text == '"')
			g_string_append(out, "\"\"");
		else
			g_string_append_c(out, *text);
	}
	g_string_append(out, is_quoted ? "\"" : "");
}

static struct value from_zero(const struct events *events, struct value time, struct arena *arena)
{
	if (value_is_number(time) && fabs(value_to_double(time)) < 1e9)
		return value_time(llround(value_to_double(time) * 1e6) * NS_PER_US -
				  events->zero_ns);
	if (time.kind != VALUE_LIST)
		return time;

	struct value *items = ARENA_NEW(arena, struct value, time.count);

	for (size_t i = 0; i < time.count; i++)
		items[i] = from_zero(events, time.items[i], arena);
	return value_list(items, time.count);
}

static void append_cell(struct events *events, size_t column)
{
	struct cell cell = events->results.cells[column];
	struct arena *scratch = &events->results.arena;

	g_string_append_c(events->table, '\t');
	if (cell.kind == CELL_NUMBER && strcmp(cell.text, "NaN") == 0)
		append_text(events->table, "");
	else if (events->meanings[column].is_moment &&
		 (cell.kind == CELL_NUMBER || cell.kind == CELL_JSON))
		json_append(events->table, from_zero(events, cell_value(cell, scratch), scratch));
	else if (cell.kind == CELL_JSON)
		g_string_append(events->table, cell.text);
	else
		append_text(events->table, cell.text);
}

/* The last since the row before, or NEVER. */
static int64_t new_sync_ns(struct events *events)
{
	if (!events->has_sync)
		return NEVER;
	return query_time(events,
			  QUERY(events->database,
				SYNCS_SQL "trial > ? AND trial <= ? AND segment = ? ORDER BY time",
				value_integer(events->last_trial),
				value_integer(events->results.trial),
				value_integer(events->results.segment)));
}

static void append_row(struct events *events, int64_t sync_ns)
{
	const struct results *results = &events->results;

	json_append(events->table,
		    value_time(results->start_ns - events->origin_ns - events->zero_ns));
	g_string_append_c(events->table, '\t');
	json_append(events->table, value_time(results->end_ns - results->start_ns));
	for (size_t i = 0; i < results->names->len; i++)
		append_cell(events, i);
	if (events->has_sync) {
		events->sync_ns = sync_ns == NEVER ? events->sync_ns : sync_ns;
		g_string_append_c(events->table, '\t');
		if (events->sync_ns == NEVER)
			append_text(events->table, "");
		else
			json_append(events->table, value_time(events->sync_ns - events->zero_ns));
	}
	events->last_trial = results->trial;
	g_string_append_c(events->table, '\n');
}

/* Its times count from `scan_ns`, or if that is NEVER, from the first sync of its segment. */
static void begin_file(struct events *events, int64_t scan_ns)
{
	events->segment = events->results.segment;
	events->sync_ns = NEVER;
	events->zero_ns =
		scan_ns != NEVER
			? scan_ns
			: query_time(events, QUERY(events->database,
						   SYNCS_SQL "segment = ? ORDER BY time LIMIT 1",
						   value_integer(events->segment)));
	events->starts_at_sync = events->zero_ns != NEVER;
	if (!events->starts_at_sync)
		events->zero_ns = 0;
	g_string_assign(events->table, "onset\tduration");
	for (size_t i = 0; i < events->results.names->len; i++)
		g_string_append_printf(events->table, "\t%s", events->names[i]);
	g_string_append(events->table, events->has_sync ? "\tsync_onset\n" : "\n");
}

static void describe(struct events *events, struct value *sidecar, const char *name,
		     struct column_meaning meaning)
{
	const char *zero = !events->starts_at_sync	? "the start of trial 1"
			   : events->request->has_scans ? "the sync that began this scan"
							: "the scanner's first sync";
	struct value entry = NIL_VALUE;

	if (meaning.is_moment)
		meaning.help =
			arena_printf(events->arena, "%s. Counted from %s", meaning.help, zero);
	value_put(&entry, events->arena, "Description", value_string(meaning.help));
	if (meaning.units)
		value_put(&entry, events->arena, "Units", value_string(meaning.units));
	value_set(sidecar, events->arena, name, entry);
}

static struct value describe_software(struct events *events)
{
	struct value software = NIL_VALUE;

	value_put(&software, events->arena, "OperatingSystem", value_string("Linux"));
	value_put(&software, events->arena, "SoftwareName", value_string("stimrig"));
	value_put(&software, events->arena, "SoftwareVersion",
		  value_get(events->summary, "version"));
	return software;
}

static struct value describe_run(struct events *events)
{
	static const char *const names[] = { "experiment", "participant",     "seed",
					     "started",	   "status",	      "timing",
					     "bundleHash", "missedRefreshes", "warningCount" };
	struct value run = NIL_VALUE;

	for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
		value_put(&run, events->arena, names[i], value_get(events->summary, names[i]));
	value_put(&run, events->arena, "starts",
		  value_integer(value_get(events->summary, "segments").count));
	value_put(&run, events->arena, "onsetZero", value_time(events->zero_ns));
	return run;
}

static void end_file(struct events *events, GArray *files)
{
	g_autoptr(GString) text = g_string_new(NULL);
	struct value sidecar = NIL_VALUE;

	describe(events, &sidecar, "onset",
		 (struct column_meaning){ "The flip that began the trial", "s", true });
	describe(events, &sidecar, "duration",
		 (struct column_meaning){ "From there to the trial's end", "s", false });
	for (size_t i = 0; i < events->results.names->len; i++)
		describe(events, &sidecar, events->names[i], events->meanings[i]);
	if (events->has_sync)
		describe(events, &sidecar, "sync_onset",
			 (struct column_meaning){ "The latest sync of this or an earlier trial",
						  "s", true });
	value_set(&sidecar, events->arena, "StimulusPresentation", describe_software(events));
	value_set(&sidecar, events->arena, BIDS_RUN_FIELD, describe_run(events));
	json_append_lines(text, sidecar);

	struct bids_events file = { arena_strdup(events->arena, events->table->str),
				    arena_strdup(events->arena, text->str),
				    events->request->has_scans && events->starts_at_sync };

	g_array_append_val(files, file);
}

GArray *bids_make_events(struct database *database, const struct export_request *request,
			 struct value summary, struct arena *arena)
{
	GArray *files = g_array_new(false, false, sizeof(struct bids_events));
	g_autoptr(GString) table = g_string_new(NULL);
	struct events events = {
		database,
		request,
		summary,
		arena,
		results_begin(database, 0, request->all),
		.origin_ns = database_origin_ns(database),
		.table = table,
	};

	events.has_sync = query_time(&events, QUERY(database, SYNCS_SQL "true LIMIT 1")) != NEVER;
	name_columns(&events);
	while (results_next(&events.results)) {
		int64_t sync_ns = new_sync_ns(&events),
			scan_ns = request->has_scans ? sync_ns : NEVER;

		if (!table->len || (events.has_sync && events.results.segment != events.segment) ||
		    (scan_ns != NEVER && scan_ns != events.zero_ns)) {
			if (table->len)
				end_file(&events, files);
			begin_file(&events, scan_ns);
		}
		append_row(&events, sync_ns);
	}
	if (table->len)
		end_file(&events, files);
	results_end(&events.results);
	return files;
}
