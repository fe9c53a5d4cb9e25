#include "engine/validate/event_list.h"

#include <math.h>

#include "engine/base/csv.h"

#define MOST_CHANNELS 64
#define LATEST_MS 1e13 /* a date counted from 1970 is within it */

/* Events of one kind that are closer than a refresh at 240 Hz, or minutes apart, are no trials. */
#define LEAST_INTERVAL_MS 4
#define MOST_INTERVAL_MS 1e5
#define FEWEST_TO_JUDGE 5

/* No screen shows flashes this short, this close together, for a recorder to time. */
#define LEAST_FLASH_MS 1
#define LEAST_FLASH_INTERVAL_MS 30

enum column {
	TYPE,
	ONSET,
	DURATION,
	CORRECTED,
	COLUMN_COUNT
};

struct table {
	const char *name;
	const GArray *rows;
	const struct csv_row *header;
	guint first_row;
	int places[COLUMN_COUNT]; /* -1 if it has none */
	double unit_ms[COLUMN_COUNT];
	bool states_unit[COLUMN_COUNT];
	char decimal_mark;
};

static const struct csv_row *row_at(const struct table *table, guint index)
{
	return &g_array_index(table->rows, struct csv_row, index);
}

static const char *cell_of(const struct table *table, guint row, enum column column)
{
	char **cells = row_at(table, row)->cells;
	int place = table->places[column];

	return place >= 0 && (guint)place < g_strv_length(cells) ? cells[place] : "";
}

/* In lower case, with letters and digits alone: "Onset (ms)" is "onsetms". */
static char *fold(const char *text)
{
	GString *folded = g_string_new(NULL);

	for (; *text; text++) {
		if (g_ascii_isalnum(*text))
			g_string_append_c(folded, g_ascii_tolower(*text));
		else if (g_str_has_prefix(text, "\u00b5") || g_str_has_prefix(text, "\u03bc"))
			g_string_append_c(folded, 'u');
	}
	return g_string_free(folded, false);
}

/* The ms in the unit that follows `word`, or 0 if the heading is another. */
static double unit_after(const char *heading, const char *word)
{
	static const struct {
		const char *name;
		double ms;
	} units[] = { { "", 1 },       { "ms", 1 },	      { "msec", 1 },
		      { "msecs", 1 },  { "milliseconds", 1 }, { "s", 1000 },
		      { "sec", 1000 }, { "secs", 1000 },      { "seconds", 1000 },
		      { "us", 0.001 }, { "usec", 0.001 },     { "microseconds", 0.001 } };

	for (size_t i = 0; g_str_has_prefix(heading, word) && i < G_N_ELEMENTS(units); i++)
		if (strcmp(heading + strlen(word), units[i].name) == 0)
			return units[i].ms;
	return 0;
}

/* Returns a heading that comes twice, or NULL. */
static const char *read_header(struct table *table, char **cells)
{
	static const struct {
		const char *word;
		enum column column;
	} words[] = { { "type", TYPE },		{ "channel", TYPE },
		      { "onset", ONSET },	{ "time", ONSET },
		      { "duration", DURATION }, { "durationcorrected", CORRECTED } };
	const char *taken_as[COLUMN_COUNT] = { 0 }, *repeated = NULL;

	for (int column = 0; column < COLUMN_COUNT; column++)
		table->places[column] = -1;
	for (size_t w = 0; w < G_N_ELEMENTS(words); w++) {
		for (int i = 0; cells[i]; i++) {
			g_autofree char *heading = fold(cells[i]);
			double unit_ms = unit_after(heading, words[w].word);
			enum column column = words[w].column;

			if (unit_ms > 0 && taken_as[column] == words[w].word)
				repeated = cells[i];
			if (unit_ms > 0 && !taken_as[column]) {
				taken_as[column] = words[w].word;
				table->places[column] = i;
				table->unit_ms[column] = unit_ms;
				table->states_unit[column] = strcmp(heading, words[w].word) != 0;
			}
		}
	}
	return repeated;
}

/* A title may stand above it. */
static bool find_header(struct table *table, struct error *error)
{
	while (table->first_row < table->rows->len) {
		const struct csv_row *row = row_at(table, table->first_row++);
		const char *repeated = read_header(table, row->cells);

		table->header = row;
		if (table->places[TYPE] >= 0 && table->places[ONSET] >= 0)
			return !repeated ||
			       FAIL(error, BLAME_USAGE, "%s:%d: there are two columns \"%s\"",
				    table->name, row->line, repeated);
	}
	return FAIL(error, BLAME_USAGE,
		    "%s is neither a sound file nor an event list, which needs a header with the "
		    "columns Type and Onset, as in Type,Onset,Duration",
		    table->name);
}

/* Loggers may put the units in a row of their own, under the header. */
static void read_units(struct table *table)
{
	bool has_units = table->first_row < table->rows->len &&
			 strcmp(cell_of(table, table->first_row, ONSET), "-") == 0 &&
			 !cell_of(table, table->first_row, TYPE)[0];

	for (enum column column = ONSET;
	     column < COLUMN_COUNT && table->first_row < table->rows->len; column++) {
		g_autofree char *cell = fold(cell_of(table, table->first_row, column));

		if (cell[0] && unit_after(cell, "") > 0 && (column == ONSET || has_units)) {
			table->unit_ms[column] = unit_after(cell, "");
			table->states_unit[column] = has_units = true;
		}
	}
	table->first_row += has_units;
}

/* The decimal mark that a number gives away, or 0. 1,234 and 1.234 could have either. */
static char mark_shown_by(const char *cell)
{
	const char *point = strrchr(cell, '.'), *comma = strrchr(cell, ',');
	const char *last = !comma || (point && point > comma) ? point : comma;

	if (!last)
		return 0;
	if (strchr(cell, *last) != last)
		return *last == '.' ? ',' : '.';
	if ((point && comma) || strspn(last + 1, "0123456789") != 3 || last - cell > 4 ||
	    *cell == '0')
		return *last;
	return 0;
}

static char find_decimal_mark(const struct table *table, char separator)
{
	bool has_comma = false;

	for (guint row = table->first_row; row < table->rows->len; row++) {
		for (enum column column = ONSET; column < COLUMN_COUNT; column++) {
			const char *cell = cell_of(table, row, column);

			if (mark_shown_by(cell))
				return mark_shown_by(cell);
			has_comma |= strchr(cell, ',') != NULL;
		}
	}
	return has_comma && separator == ';' ? ',' : '.';
}

/* NaN if it is no number. Digits may be grouped in threes. */
static double parse_number(const char *cell, char decimal_mark)
{
	g_autoptr(GString) plain = g_string_new(cell);
	bool is_past_mark = false;
	char *end;

	g_string_replace(plain, "\u2212", "-", 0);
	g_string_replace(plain, "\u00a0", " ", 0);
	g_string_replace(plain, "\u202f", " ", 0);
	g_string_replace(plain, "\u2019", "'", 0);
	for (size_t i = 0; i < plain->len; i++) {
		char *at = plain->str + i;

		if (*at == decimal_mark) {
			*at = '.';
			is_past_mark = true;
		} else if (strchr(".,' ", *at) && i && !is_past_mark &&
			   strspn(at + 1, "0123456789") == 3) {
			g_string_erase(plain, (gssize)i, 1);
		} else if (!strchr("0123456789+-eE", *at)) {
			return NAN;
		}
	}

	double number = g_ascii_strtod(plain->str, &end);

	return plain->len && !*end ? number : NAN;
}

static bool is_absent(const char *cell)
{
	g_autofree char *word = fold(cell);

	return g_strv_contains((const char *const[]){ "", "na", "nan", "null", NULL }, word);
}

static bool read_time(const struct table *table, guint row, enum column column, double *time_ms,
		      struct error *error)
{
	const char *cell = cell_of(table, row, column);

	*time_ms = parse_number(cell, table->decimal_mark) * table->unit_ms[column];
	return fabs(*time_ms) < LATEST_MS || (column != ONSET && is_absent(cell)) ||
	       FAIL(error, BLAME_USAGE, "%s:%d: the %s must be a number such as 12%c25, not \"%s\"",
		    table->name, row_at(table, row)->line, column == ONSET ? "onset" : "duration",
		    table->decimal_mark, cell);
}

static enum role role_of(const char *type)
{
	static const struct {
		const char *start;
		enum role role;
	} roles[] = { { "opto", ROLE_LIGHT },  { "photo", ROLE_LIGHT },	 { "light", ROLE_LIGHT },
		      { "mic", ROLE_SOUND },   { "sound", ROLE_SOUND },	 { "audio", ROLE_SOUND },
		      { "ttl", ROLE_TRIGGER }, { "trig", ROLE_TRIGGER }, { "key", ROLE_RESPONSE } };

	for (size_t i = 0; i < G_N_ELEMENTS(roles); i++)
		if (g_ascii_strncasecmp(type, roles[i].start, strlen(roles[i].start)) == 0)
			return roles[i].role;
	return ROLE_LEVEL;
}

/* What a spreadsheet's user adds under the events. */
static bool is_summary(const char *type)
{
	g_autofree char *word = fold(type);

	return g_strv_contains(
		(const char *const[]){ "total", "sum", "mean", "average", "median", "sd", NULL },
		word);
}

static enum column duration_column(const struct table *table)
{
	return table->places[CORRECTED] >= 0 ? CORRECTED : DURATION;
}

static bool read_event(const struct table *table, guint row, GPtrArray *channels,
		       struct error *error)
{
	const char *type = cell_of(table, row, TYPE);
	const struct csv_row *header = table->header;
	int line = row_at(table, row)->line;
	struct channel *channel = channels_find(channels, type);
	double onset_ms, duration_ms;

	/* Files that were joined repeat their header. */
	if (g_strv_equal((const char **)row_at(table, row)->cells, (const char **)header->cells))
		return true;
	if (g_strv_length(row_at(table, row)->cells) > header->width)
		return FAIL(error, BLAME_USAGE,
			    "%s:%d: the row has more cells than the header; is a decimal comma "
			    "not in quotation marks?",
			    table->name, line);
	if (!type[0])
		return FAIL(error, BLAME_USAGE, "%s:%d: the event has no type", table->name, line);
	if (is_summary(type))
		return FAIL(error, BLAME_USAGE, "%s:%d: the row \"%s\" is no event; delete it",
			    table->name, line, type);
	if (!channel && channels->len == MOST_CHANNELS)
		return FAIL(error, BLAME_USAGE, "%s:%d: there are over %d types of event",
			    table->name, line, MOST_CHANNELS);
	if (!read_time(table, row, ONSET, &onset_ms, error) ||
	    !read_time(table, row, duration_column(table), &duration_ms, error))
		return false;
	if (!channel)
		g_ptr_array_add(channels, channel = channel_new(type, role_of(type)));
	channel_add(channel, onset_ms, duration_ms);
	return true;
}

/* A title's punctuation can mislead the guess, so the other separators get their turn. */
static GArray *split(const char *text, struct table *table, char *separator, struct error *error)
{
	struct error later;

	for (const char *other = "?,;\t"; *other; other++) {
		struct error *blamed = *other == '?' ? error : &later;

		*separator = *other;

		GArray *rows = (*other == '?' ? csv_parse : csv_parse_with)(text, table->name,
									    separator, blamed);

		table->rows = rows;
		table->first_row = 0;
		if (rows && find_header(table, blamed))
			return rows;
		g_clear_pointer(&rows, g_array_unref);
	}
	return NULL;
}

/* Where no heading gives a unit, ms is assumed. Times in another would give wrong figures. */
static bool check_unit(const struct table *table, const GPtrArray *channels, struct error *error)
{
	double longest_ms = 0, shortest_ms = INFINITY;
	bool has_brief_flashes = false;

	for (guint i = 0; !table->states_unit[ONSET] && i < channels->len; i++) {
		const struct channel *channel = channels->pdata[i];

		if (channel->pulses->len < FEWEST_TO_JUDGE)
			continue;
		longest_ms = fmax(longest_ms, channel_usual_interval_ms(channel));
		shortest_ms = fmin(shortest_ms, channel_usual_interval_ms(channel));
		has_brief_flashes |= channel->role != ROLE_TRIGGER &&
				     channel_usual_duration_ms(channel) < LEAST_FLASH_MS;
	}

	bool is_fast =
		longest_ms < (has_brief_flashes ? LEAST_FLASH_INTERVAL_MS : LEAST_INTERVAL_MS);
	const char *heading = table->header->cells[table->places[ONSET]];

	return isinf(shortest_ms) || (!is_fast && shortest_ms < MOST_INTERVAL_MS) ||
	       FAIL(error, BLAME_USAGE,
		    "%s:%d: its events are %g apart, which cannot be ms; put the unit in the "
		    "heading, as in \"%s (%s)\"",
		    table->name, table->header->line, is_fast ? longest_ms : shortest_ms, heading,
		    is_fast ? "s" : "us");
}

/*
 * Durations with no unit of their own have the onsets'. But they stay in ms if they would then be
 * longer than the time between events.
 */
static void lend_unit(const struct table *table, const GPtrArray *channels)
{
	double unit_ms = table->unit_ms[ONSET];
	bool lends = !table->states_unit[duration_column(table)];

	for (guint i = 0; i < channels->len; i++)
		lends &= !(channel_usual_duration_ms(channels->pdata[i]) * unit_ms >
			   channel_usual_interval_ms(channels->pdata[i]));
	for (guint i = 0; lends && i < channels->len; i++) {
		const struct channel *channel = channels->pdata[i];

		for (guint p = 0; p < channel->pulses->len; p++)
			channel_pulse(channel, p)->duration_ms *= unit_ms;
	}
}

GPtrArray *event_list_parse(const char *text, const char *name, struct error *error)
{
	struct table table = { .name = name };
	char separator;
	g_autoptr(GArray) rows = split(text, &table, &separator, error);
	g_autoptr(GPtrArray) channels = channels_new();

	if (!rows)
		return NULL;
	read_units(&table);
	table.decimal_mark = find_decimal_mark(&table, separator);
	for (guint row = table.first_row; row < rows->len; row++)
		if (!read_event(&table, row, channels, error))
			return NULL;
	for (guint i = 0; i < channels->len; i++)
		channel_sort(channels->pdata[i]);
	lend_unit(&table, channels);
	return check_unit(&table, channels, error) ? g_steal_pointer(&channels) : NULL;
}
