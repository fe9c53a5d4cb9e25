#include "engine/run/input_script.h"

#include <inttypes.h>
#include <math.h>

#include "engine/base/csv.h"
#include "engine/base/suggest.h"
#include "engine/design/convert.h"
#include "engine/devices/keys.h"

#define MOST_MISSES 1000000

enum column {
	TRIAL,
	TIME,
	KIND,
	VALUE,
	COLUMN_COUNT
};

struct parser {
	int places[COLUMN_COUNT];
	int64_t trial_count;
	bool has_decimal_comma;
};

static bool find_columns(struct parser *parser, char **cells)
{
	static const char *const names[COLUMN_COUNT] = { "trial", "time", "kind", "value" };
	unsigned found = 0;

	for (int place = 0; cells[place]; place++) {
		for (int column = 0; column < COLUMN_COUNT; column++) {
			if (g_ascii_strcasecmp(cells[place], names[column]) == 0) {
				parser->places[column] = place;
				found |= 1U << column;
			}
		}
	}
	return found == (1U << COLUMN_COUNT) - 1;
}

static double parse_number(const struct parser *parser, const char *cell)
{
	g_autofree char *text = g_strdup(cell);
	char *end;
	double number = g_ascii_strtod(
		parser->has_decimal_comma ? g_strdelimit(text, ",", '.') : text, &end);

	return end == text || *end ? NAN : number;
}

static bool is_whole(double number, double most)
{
	return number >= 1 && number <= most && number == floor(number);
}

static bool parse_action(const struct parser *parser, const char *kind, const char *value,
			 struct scripted_input *input, struct error *error)
{
	struct suggestion suggestion = { .word = kind };

	if (g_ascii_strcasecmp(kind, "key") == 0) {
		input->event.kind = INPUT_KEY_DOWN;
		if (!key_from_name(value, &input->event.key, error))
			return false;
		g_strlcpy(input->event.text, key_us_character(input->event.key),
			  sizeof input->event.text);
		return true;
	}
	if (g_ascii_strcasecmp(kind, "miss") == 0) {
		if (!is_whole(parse_number(parser, value), MOST_MISSES))
			return FAIL(error, BLAME_USAGE,
				    "miss takes a count of refreshes from 1 to %d, not \"%s\"",
				    MOST_MISSES, value);
		input->misses = (int64_t)parse_number(parser, value);
		return true;
	}
	input->event.kind = g_ascii_strcasecmp(kind, "pause") == 0 ? INPUT_PAUSE : INPUT_STOP;
	suggestion_offer(&suggestion, "key");
	suggestion_offer(&suggestion, "miss");
	suggestion_offer(&suggestion, "stop");
	suggestion_offer(&suggestion, "pause");
	return input->event.kind == INPUT_PAUSE || g_ascii_strcasecmp(kind, "stop") == 0 ||
	       FAIL(error, BLAME_USAGE, "the kind must be key, miss, pause or stop, not \"%s\"%s",
		    kind, suggestion_text(&suggestion));
}

static bool parse_row(const struct parser *parser, const struct csv_row *row, guint header_width,
		      struct scripted_input *input, struct error *error)
{
	const char *cells[COLUMN_COUNT];
	guint width = g_strv_length(row->cells);

	if (width > header_width)
		return FAIL(error, BLAME_USAGE, "the row has more cells than the header");
	for (int column = 0; column < COLUMN_COUNT; column++)
		cells[column] = (guint)parser->places[column] < width
					? row->cells[parser->places[column]]
					: "";

	double trial = parse_number(parser, cells[TRIAL]), time = parse_number(parser, cells[TIME]);

	if (!is_whole(trial, (double)parser->trial_count))
		return FAIL(error, BLAME_USAGE,
			    "the trial must be from 1 to %" PRId64 ", not \"%s\"",
			    parser->trial_count, cells[TRIAL]);
	if (!(time >= 0 && time <= LONGEST_TIME_S))
		return FAIL(
			error, BLAME_USAGE,
			"the time must be seconds from the trial's start, 0 or more, not \"%s\"",
			cells[TIME]);
	*input = (struct scripted_input){ .trial = (int64_t)trial, .time_ns = llround(time * 1e9) };
	return parse_action(parser, cells[KIND], cells[VALUE], input, error);
}

static int compare_inputs(const void *a, const void *b)
{
	const struct scripted_input *first = a, *second = b;

	if (first->trial != second->trial)
		return first->trial < second->trial ? -1 : 1;
	return (first->time_ns > second->time_ns) - (first->time_ns < second->time_ns);
}

GArray *input_script_parse(const char *text, const char *name, int64_t trial_count,
			   struct problems *problems)
{
	g_autoptr(GArray) inputs = g_array_new(false, false, sizeof(struct scripted_input));
	size_t errors_before = problems->reported_errors;
	struct parser parser = { .trial_count = trial_count };
	struct error error;
	char separator;
	g_autoptr(GArray) rows = csv_parse(text, name, &separator, &error);
	guint header = 0;

	if (!rows) {
		problems_error(problems, "%s", error.text);
		return NULL;
	}
	parser.has_decimal_comma = separator != ',';
	/* Above the header, a row of one cell is a title. */
	while (header < rows->len && !g_array_index(rows, struct csv_row, header).cells[1])
		header++;
	if (header == rows->len ||
	    !find_columns(&parser, g_array_index(rows, struct csv_row, header).cells)) {
		problems_error(problems, "%s:%d: the header must be trial,time,kind,value", name,
			       header < rows->len ? g_array_index(rows, struct csv_row, header).line
						  : 1);
		return NULL;
	}

	guint width = g_strv_length(g_array_index(rows, struct csv_row, header).cells);

	for (guint i = header + 1; i < rows->len; i++) {
		const struct csv_row *row = &g_array_index(rows, struct csv_row, i);
		struct scripted_input input;

		if (parse_row(&parser, row, width, &input, &error))
			g_array_append_val(inputs, input);
		else
			problems_error(problems, "%s:%d: %s", name, row->line, error.text);
	}
	g_array_sort(inputs, compare_inputs);
	return problems->reported_errors == errors_before ? g_steal_pointer(&inputs) : NULL;
}
