#include "engine/run/input_kinds.h"

#include <linux/input-event-codes.h>
#include <math.h>

#include "engine/base/clock.h"
#include "engine/base/suggest.h"
#include "engine/devices/keys.h"

#define MOST_MISSES 1000000
#define MOST_BUTTONS 255
#define FURTHEST 1e6
#define REPLACEMENT_CHARACTER 0xfffd /* stands for bytes that were not UTF-8 */
#define TAP_NS NS_PER_MS
#define KEYSTROKE_NS (10 * NS_PER_MS)

struct kind {
	const char *name;
	bool (*add)(struct input_row *row, const struct kind *kind);
	enum input_kind event;
	bool is_tap; /* a release follows */
};

double cell_number(const char *cell, bool has_decimal_comma)
{
	g_autofree char *text = g_strdup(cell);
	char *end;
	double number =
		g_ascii_strtod(has_decimal_comma ? g_strdelimit(text, ",", '.') : text, &end);

	return end == text || *end ? NAN : number;
}

static bool is_whole(double number, double least, double most)
{
	return number >= least && number <= most && number == floor(number);
}

static GStrv split_words(const char *value)
{
	g_autofree char *stripped = g_strstrip(g_strdup(value));

	return g_regex_split_simple("\\s+", stripped, 0, 0);
}

static bool refuse(const struct input_row *row, const struct kind *kind, const char *takes)
{
	return FAIL(row->error, BLAME_USAGE, "%s takes %s, not \"%s\"", kind->name, takes,
		    row->value);
}

static bool add_event(struct input_row *row, const struct kind *kind)
{
	row->input.event.kind = kind->event;
	g_array_append_val(row->inputs, row->input);
	if (kind->is_tap) {
		struct scripted_input release = row->input;

		release.event = input_opposite(&release.event);
		release.time_ns += TAP_NS;
		release.is_implied = true;
		g_array_append_val(row->inputs, release);
	}
	return true;
}

static bool add_key(struct input_row *row, const struct kind *kind)
{
	struct input_event *event = &row->input.event;

	if (!key_from_name(row->value, &event->key, row->error))
		return false;
	if (kind->event == INPUT_KEY_DOWN)
		g_strlcpy(event->text, key_us_character(event->key), sizeof event->text);
	return add_event(row, kind);
}

static bool add_typing(struct input_row *row, const struct kind *kind)
{
	if (!row->value[0])
		return refuse(row, kind, "some text");
	for (const char *at = row->value; *at; at = g_utf8_next_char(at)) {
		gunichar character = g_utf8_get_char(at);
		struct input_event press = typing_press(character);

		if (character == REPLACEMENT_CHARACTER)
			return FAIL(row->error, BLAME_USAGE,
				    "the text to type is not UTF-8; save the file as UTF-8");
		if (character != '\n' && g_unichar_iscntrl(character))
			return FAIL(
				row->error, BLAME_USAGE,
				"the text to type has the control character U+%04X; use a key row",
				character);
		row->input.is_typed = press.key == KEY_UNKNOWN;
		row->input.event.key = press.key;
		memcpy(row->input.event.text, press.text, sizeof press.text);
		add_event(row, kind);
		row->input.time_ns += KEYSTROKE_NS;
	}
	return true;
}

static bool add_button(struct input_row *row, const struct kind *kind)
{
	bool is_mouse = kind->event == INPUT_MOUSE_DOWN || kind->event == INPUT_MOUSE_UP;
	double button =
		is_mouse && !row->value[0] ? 1 : cell_number(row->value, row->has_decimal_comma);

	if (!is_whole(button, 1, MOST_BUTTONS))
		return refuse(row, kind, "a button from 1 to " G_STRINGIFY(MOST_BUTTONS));
	row->input.event.key = (uint16_t)button;
	return add_event(row, kind);
}

/* "X Y", or with `unit` also "X Y px". */
static bool read_pair(const struct input_row *row, struct vec2 *pair, enum unit *unit)
{
	g_auto(GStrv) words = split_words(row->value);
	guint count = g_strv_length(words);
	bool is_px = unit && count == 3 && g_ascii_strcasecmp(words[2], "px") == 0;

	if (count != 2 && !is_px)
		return false;
	*pair = (struct vec2){ cell_number(words[0], row->has_decimal_comma),
			       cell_number(words[1], row->has_decimal_comma) };
	if (unit)
		*unit = is_px ? UNIT_PX : UNIT_DEG;
	return fabs(pair->x) <= FURTHEST && fabs(pair->y) <= FURTHEST;
}

static bool add_move(struct input_row *row, const struct kind *kind)
{
	struct vec2 counts;

	if (!read_pair(row, &counts, NULL))
		return refuse(row, kind, "the mouse's counts to the right and down, such as 10 -5");
	row->input.event.x = (float)counts.x;
	row->input.event.y = (float)counts.y;
	return add_event(row, kind);
}

/* A click or a touch then presses button 1 there. */
static bool add_point(struct input_row *row, const struct kind *kind)
{
	if (!read_pair(row, &row->input.point, &row->input.unit))
		return refuse(row, kind,
			      "a point from the centre, such as 3 -2 in deg, or 90 0 px");
	add_event(row, &(struct kind){ .event = INPUT_POINTER_TO });
	row->input.event.key = 1;
	return !kind->is_tap || add_event(row, kind);
}

static bool add_click(struct input_row *row, const struct kind *kind)
{
	g_auto(GStrv) words = split_words(row->value);

	return g_strv_length(words) > 1 ? add_point(row, kind) : add_button(row, kind);
}

static bool add_bytes(struct input_row *row, const struct kind *kind)
{
	g_auto(GStrv) words = split_words(row->value);
	char **word = words;

	do {
		double byte = *word ? cell_number(*word, row->has_decimal_comma) : NAN;

		if (!is_whole(byte, 0, UINT8_MAX))
			return refuse(row, kind, "numbers from 0 to 255, with spaces between");
		row->input.event.key = (uint16_t)byte;
		add_event(row, kind);
	} while (*++word);
	return true;
}

static bool add_plug(struct input_row *row, const struct kind *kind)
{
	struct input_event *event = &row->input.event;

	if (!event->source[0] && (!row->value[0] || g_strlcpy(event->source, row->value,
							      RIG_NAME_SIZE) >= RIG_NAME_SIZE))
		return refuse(row, kind, "a device's name in the rig file");
	g_strlcpy(event->text, event->source, sizeof event->text);
	return add_event(row, kind);
}

static bool add_miss(struct input_row *row, const struct kind *kind)
{
	double count = cell_number(row->value, row->has_decimal_comma);

	if (!is_whole(count, 1, MOST_MISSES))
		return refuse(row, kind,
			      "a count of refreshes from 1 to " G_STRINGIFY(MOST_MISSES));
	row->input.misses = (int64_t)count;
	return add_event(row, kind);
}

static const struct kind kinds[] = {
	{ "key", add_key, INPUT_KEY_DOWN, true },
	{ "keyDown", add_key, INPUT_KEY_DOWN, false },
	{ "keyUp", add_key, INPUT_KEY_UP, false },
	{ "type", add_typing, INPUT_KEY_DOWN, true },
	{ "move", add_move, INPUT_POINTER_BY, false },
	{ "point", add_point, INPUT_POINTER_TO, false },
	{ "click", add_click, INPUT_MOUSE_DOWN, true },
	{ "touch", add_point, INPUT_MOUSE_DOWN, true },
	{ "mouseDown", add_button, INPUT_MOUSE_DOWN, false },
	{ "mouseUp", add_button, INPUT_MOUSE_UP, false },
	{ "button", add_button, INPUT_BUTTON_DOWN, true },
	{ "buttonDown", add_button, INPUT_BUTTON_DOWN, false },
	{ "buttonUp", add_button, INPUT_BUTTON_UP, false },
	{ "cedrus", add_button, INPUT_CEDRUS_DOWN, true },
	{ "cedrusDown", add_button, INPUT_CEDRUS_DOWN, false },
	{ "cedrusUp", add_button, INPUT_CEDRUS_UP, false },
	{ "bytes", add_bytes, INPUT_BYTE, false },
	{ "voice", add_event, INPUT_VOICE, false },
	{ "unplug", add_plug, INPUT_DEVICE_REMOVED, false },
	{ "plug", add_plug, INPUT_DEVICE_ADDED, false },
	{ .name = "miss", .add = add_miss },
	{ "pause", add_event, INPUT_PAUSE, false },
	{ "stop", add_event, INPUT_STOP, false },
};

bool input_row_add(struct input_row *row)
{
	struct suggestion suggestion = { .word = row->kind };
	g_autoptr(GString) names = g_string_new(NULL);

	for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
		if (g_ascii_strcasecmp(kinds[i].name, row->kind) == 0)
			return kinds[i].add(row, &kinds[i]);
	for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
		suggestion_offer(&suggestion, kinds[i].name);
		g_string_append(names, !i ? "" : i + 1 < G_N_ELEMENTS(kinds) ? ", " : " or ");
		g_string_append(names, kinds[i].name);
	}
	return FAIL(row->error, BLAME_USAGE, "the kind must be %s, not \"%s\"%s", names->str,
		    row->kind, suggestion_text(&suggestion));
}
