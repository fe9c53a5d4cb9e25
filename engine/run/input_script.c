#include "engine/run/input_script.h"

#include <inttypes.h>
#include <math.h>

#include "engine/base/csv.h"
#include "engine/base/suggest.h"
#include "engine/design/convert.h"
#include "engine/design/device_needs.h"
#include "engine/design/script.h"
#include "engine/devices/keyboard.h"
#include "engine/run/input_kinds.h"

enum column {
	TRIAL,
	TIME,
	KIND,
	VALUE,
	DEVICE,
	COLUMN_COUNT
};

struct parser {
	int places[COLUMN_COUNT];
	int64_t trial_count;
	bool has_decimal_comma;
};

static bool find_columns(struct parser *parser, char **cells)
{
	static const char *const names[COLUMN_COUNT] = { "trial", "time", "kind", "value",
							 "device" };
	unsigned found = 1U << DEVICE;

	parser->places[DEVICE] = G_MAXINT;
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

static bool parse_row(const struct parser *parser, const struct csv_row *row, guint header_width,
		      GArray *inputs, struct error *error)
{
	const char *cells[COLUMN_COUNT];
	guint width = g_strv_length(row->cells);

	if (width > header_width)
		return FAIL(error, BLAME_USAGE, "the row has more cells than the header");
	for (int column = 0; column < COLUMN_COUNT; column++)
		cells[column] = (guint)parser->places[column] < width
					? row->cells[parser->places[column]]
					: "";

	double trial = cell_number(cells[TRIAL], parser->has_decimal_comma);
	double time = cell_number(cells[TIME], parser->has_decimal_comma);

	if (!(trial >= 1 && trial <= (double)parser->trial_count && trial == floor(trial)))
		return FAIL(error, BLAME_USAGE,
			    "the trial must be from 1 to %" PRId64 ", not \"%s\"",
			    parser->trial_count, cells[TRIAL]);
	if (!(time >= 0 && time <= LONGEST_TIME_S))
		return FAIL(
			error, BLAME_USAGE,
			"the time must be seconds from the trial's start, 0 or more, not \"%s\"",
			cells[TIME]);

	struct input_row action = {
		{ .trial = (int64_t)trial, .time_ns = llround(time * 1e9), .line = row->line },
		cells[KIND],
		cells[VALUE],
		parser->has_decimal_comma,
		inputs,
		error
	};

	if (g_strlcpy(action.input.event.source, cells[DEVICE], RIG_NAME_SIZE) >= RIG_NAME_SIZE)
		return FAIL(error, BLAME_USAGE, "a device's name has at most %d bytes",
			    RIG_NAME_SIZE - 1);
	return input_row_add(&action);
}

static int compare_inputs(const void *a, const void *b)
{
	const struct scripted_input *first = a, *second = b;

	if (first->trial != second->trial)
		return first->trial < second->trial ? -1 : 1;
	return (first->time_ns > second->time_ns) - (first->time_ns < second->time_ns);
}

/* Numbers the named devices, and leaves out what one would give while it is unplugged. */
static void plug_devices(GArray *inputs)
{
	g_autoptr(GHashTable) numbers =
		g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
	g_autoptr(GHashTable) unplugged = g_hash_table_new(NULL, NULL);
	guint kept = 0;

	for (guint i = 0; i < inputs->len; i++) {
		struct scripted_input input = g_array_index(inputs, struct scripted_input, i);
		const char *name = input.event.source;

		if (name[0] && !g_hash_table_contains(numbers, name))
			g_hash_table_insert(numbers, g_strdup(name),
					    GUINT_TO_POINTER(g_hash_table_size(numbers) + 1));

		void *number = g_hash_table_lookup(numbers, name);

		input.event.device = (uint16_t)GPOINTER_TO_UINT(number);
		if (input.event.kind == INPUT_DEVICE_ADDED)
			g_hash_table_remove(unplugged, number);
		if (input.misses || !g_hash_table_contains(unplugged, number))
			g_array_index(inputs, struct scripted_input, kept++) = input;
		if (input.event.kind == INPUT_DEVICE_REMOVED && number)
			g_hash_table_add(unplugged, number);
	}
	g_array_set_size(inputs, kept);
}

struct input_event scripted_event(const struct scripted_input *input, const struct screen *screen)
{
	struct input_event event = input->event;

	if (event.kind != INPUT_POINTER_TO)
		return event;

	struct input_event place = pointing_at(
		screen, (struct vec2){ units_to_px(screen, input->point.x, input->unit, AXIS_X),
				       units_to_px(screen, input->point.y, input->unit, AXIS_Y) });

	event.x = place.x;
	event.y = place.y;
	return event;
}

/* Other columns may hold notes. */
static void check_columns(const struct parser *parser, const struct csv_row *header,
			  const char *name, struct problems *problems)
{
	for (char **cell = header->cells; *cell && parser->places[DEVICE] == G_MAXINT; cell++) {
		struct suggestion suggestion = { .word = *cell };

		suggestion_offer(&suggestion, "device");
		if (*suggestion_text(&suggestion))
			problems_warn(problems, "%s:%d: the column \"%s\" is ignored%s", name,
				      header->line, *cell, suggestion_text(&suggestion));
	}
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

	check_columns(&parser, &g_array_index(rows, struct csv_row, header), name, problems);
	for (guint i = header + 1; i < rows->len; i++) {
		const struct csv_row *row = &g_array_index(rows, struct csv_row, i);

		if (csv_swallowing_cell(row, separator))
			problems_warn(problems, "%s:%d: " CSV_SWALLOWED_ROWS, name, row->line);
		if (!parse_row(&parser, row, width, inputs, &error))
			problems_error(problems, "%s:%d: %s", name, row->line, error.text);
	}
	g_array_sort(inputs, compare_inputs);
	plug_devices(inputs);
	return problems->reported_errors == errors_before ? g_steal_pointer(&inputs) : NULL;
}

static bool is_of_key(const struct scripted_input *input)
{
	return !input->misses &&
	       (input->event.kind == INPUT_KEY_DOWN || input->event.kind == INPUT_KEY_UP);
}

static void find_typed_keys(GArray *inputs, const struct script_options *options)
{
	g_autoptr(GHashTable) keys_by_line = g_hash_table_new(NULL, NULL);

	for (guint i = 0; i < inputs->len; i++) {
		struct scripted_input *input = &g_array_index(inputs, struct scripted_input, i);
		void *line = GINT_TO_POINTER(input->line);

		if (!input->is_typed)
			continue;
		if (!input->is_implied)
			g_hash_table_insert(
				keys_by_line, line,
				GUINT_TO_POINTER(typing_key(options->device_needs->keys,
							    options->edition, input->event.text)));
		input->event.key =
			(uint16_t)GPOINTER_TO_UINT(g_hash_table_lookup(keys_by_line, line));
	}
}

static void free_keyboard(void *keyboard)
{
	keyboard_free(keyboard);
}

/* As on a rig, each device has its own modifiers and dead keys. */
static bool press_keys(GArray *inputs, const struct rig *rig, struct error *error)
{
	g_autoptr(GHashTable) keyboards = g_hash_table_new_full(NULL, NULL, NULL, free_keyboard);
	struct keyboard_layout *layout = NULL;

	for (guint i = 0; i < inputs->len; i++) {
		struct scripted_input *input = &g_array_index(inputs, struct scripted_input, i);
		struct input_event *event = &input->event;
		void *device = GUINT_TO_POINTER(event->device);

		if (!is_of_key(input) || input->is_typed)
			continue;
		if (!layout && !(layout = keyboard_layout_new(rig, error)))
			return false;
		if (!g_hash_table_contains(keyboards, device))
			g_hash_table_insert(keyboards, device, keyboard_new(layout));

		struct input_event real =
			keyboard_key(g_hash_table_lookup(keyboards, device), event->key,
				     event->kind == INPUT_KEY_DOWN, 0);

		memcpy(event->text, real.text, sizeof real.text);
	}
	keyboard_layout_free(layout);
	return true;
}

bool input_script_use_layout(GArray *inputs, const struct script_options *options,
			     struct error *error)
{
	find_typed_keys(inputs, options);
	/* In edition 1, a key types what it does unshifted on a US keyboard. */
	return options->edition == EDITION_1 || press_keys(inputs, options->rig, error);
}
