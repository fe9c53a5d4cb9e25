/*
 * A box to type in. The response is the text, or the number that it stands for. The loader typesets
 * it after each change, so what is on the screen may be a refresh behind; the response never is.
 */
#include <linux/input-event-codes.h>
#include <math.h>
#include <stdio.h>

#include "elements/editor.h"
#include "elements/key_repeat.h"

#define MOST_CHARACTERS 10000
#define NUMBER_BYTES 64
#define SMALLEST_FONT_PX 0.01
#define CARET_REST_S 0.5

struct text_input {
	const char *font_name, *initial_text, *file_name;
	double font_size, margin; /* px */
	double line_spacing, most_characters, digits;
	struct vec2 box; /* px */
	struct color color, box_color;
	bool enter_responds, is_numeric, numbers_file;
	struct file_naming naming;

	struct editor editor;
	struct key_repeat repeat;
	double edited_t; /* s; the caret does not blink while it moves */
	bool is_edited, is_refused;
	struct field_picture shown;

	/* The loader's, from `order` to `adopt`. */
	struct editor ordered;
	struct field_picture developed;
};

#define OWN(name, kind, member, ...) PROPERTY(name, kind, struct text_input, member, __VA_ARGS__)

static const struct property properties[] = {
	OWN("fontName", STRING, font_name, .initial = "\"Arial\"",
	    .help = "A font's family, or the name of a font file in the bundle"),
	OWN("fontSize", NUMBER, font_size, .quantity = QUANTITY_DISTANCE, .range = RANGE_POSITIVE,
	    .initial = "0.7", .help = "Height of the em"),
	OWN("color", COLOR, color, .initial = "{ 0, 0, 0 }", .opaque = true, .adjustable = true,
	    .help = "Of the text and the caret"),
	OWN("lineSpacing", NUMBER, line_spacing, .range = RANGE_POSITIVE, .initial = "1.3",
	    .help = "A line's height, times the font size"),
	OWN("boxSize", SIZE, box, .quantity = QUANTITY_DISTANCE, .range = RANGE_POSITIVE,
	    .initial = "{ 12, 8 }", .help = "Lines wrap in it, and scroll when it is full"),
	OWN("margin", NUMBER, margin, .quantity = QUANTITY_DISTANCE, .range = RANGE_NOT_NEGATIVE,
	    .initial = "0.4", .help = "From the box's edge to the text"),
	OWN("boxColor", COLOR, box_color, .initial = "{ 0.9, 0.9, 0.9 }", .opaque = true,
	    .adjustable = true, .help = "Colour of the box"),
	OWN("initialText", STRING, initial_text, .initial = "\"\"", .help = "What it starts with"),
	OWN("maxLength", NUMBER, most_characters, .range = RANGE_ONE_OR_MORE, .whole = true,
	    .initial = "2000", .help = "Most characters that it takes"),
	OWN("enterResponds", BOOL, enter_responds, .initial = "true",
	    .help = "If false, Enter starts a new line and any mouse button responds"),
	OWN("recordNumeric", BOOL, is_numeric, .initial = "false",
	    .help = "The response is a number. Other text is refused, and the box gets a red edge"),
	OWN("fileName", STRING, file_name, .initial = "\"\"",
	    .help = "Also save the text, under recordings/ in the run's folder"),
	OWN("numberFile", BOOL, numbers_file, .initial = "true",
	    .help = "Put the lowest unused number before the extension; if false, append"),
	OWN("minNumDigitsInFileName", NUMBER, digits, .range = RANGE_NOT_NEGATIVE, .whole = true,
	    .initial = "1", .help = "Zeros pad that number to this length"),
	{ 0 },
};

static const struct record_property records[] = {
	{ "typedText", "The text at its end, also if there was no response" },
	{ "fileName_r", "Name of the file" },
	{ "n_file", "Its number" },
	{ 0 },
};

static bool text_input_load(void *self, struct setup *setup, struct error *error)
{
	struct text_input *input = self;

	if (input->most_characters > MOST_CHARACTERS)
		return FAIL(error, BLAME_BUNDLE, "maxLength can be at most %d", MOST_CHARACTERS);
	if (!file_naming_check_digits(input->digits, error))
		return false;
	input->box = (struct vec2){ ceil(input->box.x - TEXTURE_SIZE_TOLERANCE_PX),
				    ceil(input->box.y - TEXTURE_SIZE_TOLERANCE_PX) };
	input->editor = editor_new((size_t)input->most_characters, setup->arena);
	input->ordered = editor_new((size_t)input->most_characters, setup->arena);
	if (!is_typable(input->initial_text) || !editor_insert(&input->editor, input->initial_text))
		return FAIL(error, BLAME_BUNDLE,
			    "initialText has a control character, or is longer than maxLength");
	setup->shows_pointer = !input->enter_responds;
	input->naming = (struct file_naming){ .is_numbered = input->numbers_file,
					      .digits = (int)input->digits,
					      .appends = true };
	return !input->file_name[0] ||
	       file_naming_read(&input->naming, input->file_name, "txt", setup->arena, error);
}

static void text_input_check(const void *self, struct setup *setup)
{
	const size_t box_text_and_caret = 3;
	const struct text_input *input = self;
	struct error error;

	if (fmax(input->box.x, input->box.y) > TEXTURE_LARGEST_SIDE)
		setup_error(setup, "boxSize comes to %.0f x %.0f px, and the most is %d a side",
			    input->box.x, input->box.y, TEXTURE_LARGEST_SIDE);
	else if (fmin(input->box.x - input->margin, input->box.y) <
			 input->margin + input->font_size ||
		 input->font_size < SMALLEST_FONT_PX || fmin(input->box.x, input->box.y) < 1)
		setup_error(setup, "not one letter can be seen in the box; see boxSize, margin and "
				   "fontSize");
	if (!text_field_check(setup->media, input->font_name, &error))
		setup_error(setup, "%s", error.text);
	setup_warn_unless(setup, input->file_name[0], "numberFile", "without a fileName");
	setup_warn_unless(setup, input->file_name[0], "minNumDigitsInFileName",
			  "without a fileName");
	setup->items = draw_group_items(box_text_and_caret);
}

static void text_input_order(void *self)
{
	struct text_input *input = self;

	editor_copy(&input->ordered, &input->editor);
}

static bool text_input_develop(void *self, struct setup *setup, struct error *error)
{
	struct text_input *input = self;
	struct text_field field = { .text = input->ordered.text,
				    .caret = input->ordered.caret,
				    .font = input->font_name,
				    .font_size = input->font_size,
				    .line_spacing = input->line_spacing,
				    .margin = input->margin,
				    .width = (int)input->box.x,
				    .height = (int)input->box.y };

	return text_field_hold(setup->media, setup->hold, &field, &input->developed, error);
}

static void text_input_adopt(void *self)
{
	struct text_input *input = self;

	input->shown = input->developed;
}

static bool text_input_prepare(void *self, struct setup *setup, struct error *error)
{
	text_input_order(self);
	if (!text_input_develop(self, setup, error))
		return false;
	text_input_adopt(self);
	return true;
}

static void draw_caret(const struct text_input *input, const struct canvas *canvas)
{
	const double centre_above_baseline = 0.3, width_in_em = 0.06;
	struct shape caret = { .center = { input->shown.caret.x - input->box.x / 2,
					   input->shown.caret.y - input->box.y / 2 -
						   centre_above_baseline * input->font_size },
			       .size = { fmax(width_in_em * input->font_size, 1),
					 input->font_size },
			       .fill = input->color };

	draw_rectangle(canvas, &caret);
}

static void text_input_frame(const void *self, const struct frame *frame)
{
	const struct text_input *input = self;
	struct group group = draw_group_begin(frame->canvas, 3);
	double since_s = input->is_edited ? frame->t - input->edited_t : frame->t + CARET_REST_S;

	draw_rectangle(
		&group.canvas,
		&(struct shape){ .size = input->box,
				 .fill = input->box_color,
				 .border = { 1, 0, 0, input->is_refused },
				 .border_px = input->is_refused ? input->font_size / 5 : 0 });
	if (input->shown.texture)
		draw_sprite(&group.canvas, &(struct sprite){ .texture = input->shown.texture,
							     .size = input->box,
							     .tint = input->color });
	if (fmod(since_s, 2 * CARET_REST_S) < CARET_REST_S)
		draw_caret(input, &group.canvas);
	draw_group_end(&group);
}

/* Nil if it is none. A comma is a decimal point, which is what many layouts' keypads type. */
static struct value number_in(const char *text)
{
	char digits[NUMBER_BYTES], *end;

	if (g_strlcpy(digits, text, sizeof digits) >= sizeof digits ||
	    typed_number_is_ambiguous(text))
		return NIL_VALUE;
	g_strstrip(g_strdelimit(digits, ",", '.'));

	double number = g_ascii_strtod(digits, &end);

	if (!digits[0] || *end || digits[strspn(digits, "0123456789+-.eE")] || !isfinite(number))
		return NIL_VALUE;
	return number == floor(number) && fabs(number) <= INT32_MAX ? value_integer((int64_t)number)
								    : value_number(number);
}

static void submit(struct text_input *input, struct handling *handling)
{
	struct value response = input->is_numeric ? number_in(input->editor.text)
						  : value_string(input->editor.text);

	input->is_refused = response.kind == VALUE_NIL;
	if (!input->is_refused)
		handling_respond(handling, response, NULL);
}

static bool edit(struct text_input *input, const struct input_event *press,
		 const struct handling *handling)
{
	if (!editor_press(&input->editor, press))
		return false;
	input->is_edited = true;
	input->edited_t = (double)handling->t_ns / 1e9;
	input->is_refused = false;
	return true;
}

static bool text_input_handle(void *self, const struct input_event *event,
			      struct handling *handling)
{
	struct text_input *input = self;
	bool is_key = event->kind == INPUT_KEY_DOWN;

	key_repeat_see(&input->repeat, event, handling);
	if (input->enter_responds ? is_key && (event->key == KEY_ENTER || event->key == KEY_KPENTER)
				  : event->kind == INPUT_MOUSE_DOWN) {
		submit(input, handling);
		return true;
	}
	if (!is_key || !edit(input, event, handling))
		return false;
	key_repeat_start(&input->repeat, event, handling);
	return true;
}

/* A repeat does not last through the sleep between two turns. */
static void text_input_begin(void *self G_GNUC_UNUSED, struct handling *handling)
{
	handling->wake_ns = NEVER;
}

static void text_input_wake(void *self, struct handling *handling)
{
	struct text_input *input = self;

	edit(input, key_repeat_next(&input->repeat, handling), handling);
}

static void text_input_conclude(void *self, struct conclusion *conclusion)
{
	const struct text_input *input = self;

	if (!conclusion->has_run)
		return;
	conclusion_record(conclusion, "typedText", value_string(input->editor.text));
	if (input->file_name[0])
		conclusion_save(conclusion, &input->naming, input->editor.text,
				strlen(input->editor.text));
}

/* What to type for a response, or NULL. */
static const char *spell(struct value response, char digits[static NUMBER_BYTES])
{
	if (response.kind == VALUE_STRING)
		return response.string;
	if (!value_is_number(response))
		return NULL;
	snprintf(digits, NUMBER_BYTES, "%.15g", value_to_double(response));
	return digits;
}

static bool text_input_can_give(const void *self, struct value written, struct value *raw)
{
	const struct text_input *input = self;
	char digits[NUMBER_BYTES];
	const char *text = spell(written, digits);

	if (!text || !is_typable(text) || (input->enter_responds && strchr(text, '\n')) ||
	    (size_t)g_utf8_strlen(text, -1) > input->editor.most_characters)
		return false;
	*raw = input->is_numeric ? number_in(text) : written;
	return raw->kind != VALUE_NIL && (input->is_numeric || raw->kind == VALUE_STRING);
}

/* It rubs out what does not belong, types the rest, and lets each key go at once. */
static bool text_input_act(const void *self, struct acting *acting, struct input_event *event)
{
	const struct text_input *input = self;
	const char *typed = input->editor.text, *any = input->is_numeric ? "42" : "text";
	char digits[NUMBER_BYTES];
	const char *wanted =
		acting->wanted.kind == VALUE_NIL
			? any + strlen(any) - MIN(strlen(any), input->editor.most_characters)
			: spell(acting->wanted, digits);

	acting->is_at_once = acting->step % 2;
	acting->left = g_utf8_strlen(wanted, -1) + g_utf8_strlen(typed, -1);
	if (acting->is_at_once) {
		*event = (struct input_event){ .kind = INPUT_KEY_UP,
					       .key = (uint16_t)acting->memo[0] };
	} else if (!g_str_has_prefix(wanted, typed)) {
		*event = (struct input_event){ .kind = INPUT_KEY_DOWN, .key = KEY_BACKSPACE };
	} else {
		const char *rest = wanted + strlen(typed);

		*event = typing_press(*rest ? g_utf8_get_char(rest) : '\n');
		acting->left = g_utf8_strlen(rest, -1);
		acting->is_last = !*rest;
		if (acting->is_last && !input->enter_responds)
			*event = (struct input_event){ .kind = INPUT_MOUSE_DOWN, .key = 1 };
	}
	acting->memo[0] = event->key;
	return true;
}

const struct element_type text_input_type = {
	.name = "textInput",
	.help = "A box to type in, in any keyboard layout. The response is the text",
	.example = "initialText = \"A red kite, I think\", boxSize = { 7, 4 }, fontSize = 1, "
		   "autoResponse = NaN",
	.size = sizeof(struct text_input),
	.properties = properties,
	.records = records,
	.load = text_input_load,
	.check = text_input_check,
	.prepare = text_input_prepare,
	.frame = text_input_frame,
	.traits = HEARS_DEVICES,
	.handle = text_input_handle,
	.begin = text_input_begin,
	.wake = text_input_wake,
	.act = text_input_act,
	.can_give = text_input_can_give,
	.order = text_input_order,
	.develop = text_input_develop,
	.adopt = text_input_adopt,
	.conclude = text_input_conclude,
};
