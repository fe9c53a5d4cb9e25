/*
 * Text in any script, optionally in a box. The block that is centred on `position` runs from the
 * top of the first line's capitals to the last baseline, and is as wide as its widest line.
 *
 * Tags change the look until the next one: <r> <b> <i> <u>, <font = Name>, <size = 0.7> and
 * <color = [1 0 0]>. <n> breaks the line. Anything else is shown as it is.
 */
#include <math.h>

#include "elements/screen_size.h"

/* Smaller than can be seen, and large enough to scale an outline by. */
#define SMALLEST_FONT_PX 0.01

#define SMALLEST_READABLE_PX 2

struct text {
	struct value text;
	struct file_name file;
	const char *font_name;
	double font_size, margin; /* px */
	double wrap_width, line_spacing;
	int style, alignment, vertical_alignment; /* each choice has a short and a long keyword */
	struct color color, box_color;
	struct measure box_size;

	struct text_textures textures;
	struct vec2 box;    /* px; 0 without one */
	struct bounds area; /* of the textures, in whole px from `position` */
};

static const struct property properties[] = {
	PROPERTY("text", VALUE, struct text, text,
		 .help = "A string with optional tags, a number, or a list of lines"),
	PROPERTY("fileName", FILE, struct text, file,
		 .help = "A text file in the bundle, shown in place of text"),
	PROPERTY("wrapWidth", NUMBER, struct text, wrap_width, .initial = "inf",
		 .range = RANGE_ONE_OR_MORE, .whole = true, .infinite = true,
		 .help = "Most characters on a line"),
	PROPERTY("fontName", STRING, struct text, font_name, .initial = "\"Arial\"",
		 .help = "A font's family, or the name of a font file in the bundle"),
	PROPERTY("fontSize", NUMBER, struct text, font_size, .quantity = QUANTITY_DISTANCE,
		 .initial = "1", .range = RANGE_POSITIVE, .help = "Height of the em"),
	PROPERTY("style", CHOICE, struct text, style, .initial = "\"r\"",
		 .keywords = KEYWORDS("r", "regular", "b", "bold", "i", "italic", "u", "underline"),
		 .help = "Style, until a tag changes it"),
	PROPERTY("color", COLOR, struct text, color, .initial = "{ 1, 1, 1 }", .opaque = true,
		 .adjustable = true, .help = "Colour, until a tag changes it"),
	PROPERTY("alignment", CHOICE, struct text, alignment, .initial = "\"c\"",
		 .keywords = KEYWORDS("l", "left", "c", "center", "r", "right"),
		 .help = "Of the lines in the block, and of the block in its box"),
	PROPERTY("lineSpacing", NUMBER, struct text, line_spacing, .initial = "1.3",
		 .range = RANGE_ONE_OR_MORE,
		 .help = "A line's height, times its largest font size"),
	PROPERTY("boxSize", EXTENT, struct text, box_size, .quantity = QUANTITY_DISTANCE,
		 .initial = "0", .range = RANGE_NOT_NEGATIVE, .infinite = true,
		 .keywords = KEYWORDS("f", "fit"),
		 .help = "A box behind the text, which cuts it off; 0 is none, and \"f\" fits it"),
	PROPERTY("margin", NUMBER, struct text, margin, .quantity = QUANTITY_DISTANCE,
		 .initial = "0.5", .range = RANGE_NOT_NEGATIVE,
		 .help = "From the box's edge to the block"),
	PROPERTY("boxColor", COLOR, struct text, box_color, .initial = "{ 0.9, 0.9, 0.9 }",
		 .opaque = true, .adjustable = true, .help = "Colour of the box"),
	PROPERTY("vertAlignment", CHOICE, struct text, vertical_alignment, .initial = "\"c\"",
		 .keywords = KEYWORDS("t", "top", "c", "center", "b", "bottom"),
		 .help = "Of the block in its box"),
	{ 0 },
};

/* Where it all goes, in px from `position`. */
struct plan {
	struct markup *markup; /* the plan's owner frees it, also after a failure */
	struct text_block block;
	struct vec2 box, corner;
	struct bounds ink, area;
	bool has_colored; /* tags or emoji give parts a colour of their own */
};

static bool has_box(const struct text *text)
{
	return text->box_size.keyword != NO_KEYWORD ||
	       (text->box_size.size.x > 0 && text->box_size.size.y > 0);
}

/* 0 for left or top, 0.5 for the centre, and 1 for right or bottom. */
static double share_of(int alignment)
{
	int place = alignment / 2;

	return place / 2.0;
}

static char *join_lines(struct value lines, struct error *error)
{
	g_autoptr(GString) joined = g_string_new(NULL);
	char description[VALUE_DESCRIPTION_SIZE];

	for (size_t i = 0; i < value_length(lines); i++) {
		struct value line = value_item(lines, i);

		if (i)
			g_string_append_c(joined, '\n');
		if (line.kind == VALUE_STRING) {
			g_string_append(joined, line.string);
		} else if (value_is_number(line) && line.unit == UNIT_NONE) {
			json_append_number(joined, line);
		} else {
			error_set(error, BLAME_BUNDLE,
				  "text must be a string, a number or a list of those, not %s",
				  value_describe(line, description));
			return NULL;
		}
	}
	return g_strdup(joined->str);
}

/* With its tags. Free it with g_free. */
static char *read_source(const struct text *text, struct error *error)
{
	if (!text->file.name)
		return join_lines(text->text, error);

	char *source = text_file_read(text->file.path, text->file.name, LEGACY_TEXT_REFUSE,
				      BLAME_BUNDLE, error);

	/* Editors end the last line; that is not an empty line after it. */
	if (source && g_str_has_suffix(source, "\n"))
		source[strlen(source) - 1] = '\0';
	return source;
}

/* A tag's size is in the unit that fontSize was given in. Spans before any such tag have 0. */
static bool convert_sizes(const struct text *text, const struct setup *setup, struct markup *markup,
			  struct error *error)
{
	enum unit unit = value_get(setup->given, "fontSize").unit;

	for (size_t i = 0; i < markup->spans->len; i++) {
		double *size = &markup_span(markup, i)->size;

		*size = *size > 0 ? units_to_px(setup->screen, *size, unit, AXIS_Y)
				  : text->font_size;
		*size = fmax(*size, SMALLEST_FONT_PX);
		if (*size > TEXTURE_LARGEST_SIDE)
			return FAIL(
				error, BLAME_BUNDLE,
				"a font size comes to %.0f px, and the most is %d; a bare number is "
				"in deg, so write px(40) for pixels",
				*size, TEXTURE_LARGEST_SIDE);
	}
	return true;
}

static bool read_markup(const struct text *text, const struct setup *setup, struct plan *plan,
			struct error *error)
{
	struct text_span look = { .style = (enum text_style)(text->style / 2),
				  .font = text->font_name };
	g_autofree char *source = read_source(text, error);

	if (!source || !(plan->markup = markup_parse(source, look, error)))
		return false;
	if (!plan->markup->text->len && !has_box(text))
		return FAIL(error, BLAME_BUNDLE,
			    "there is nothing to show; set text, fileName or boxSize (for a blank, "
			    "use text = \" \")");
	if (text->wrap_width < (double)plan->markup->text->len)
		markup_wrap(plan->markup, (size_t)text->wrap_width);
	return convert_sizes(text, setup, plan->markup, error);
}

static void place_block(const struct text *text, struct vec2 size, struct vec2 screen,
			struct plan *plan)
{
	struct vec2 room = size;

	if (text->box_size.keyword != NO_KEYWORD) {
		plan->box = (struct vec2){ size.x + 2 * text->margin, size.y + 2 * text->margin };
	} else if (has_box(text)) {
		plan->box = size_or_screen(text->box_size.size, screen);
		room = (struct vec2){ plan->box.x - 2 * text->margin,
				      plan->box.y - 2 * text->margin };
	}
	plan->corner.x = -room.x / 2 + share_of(text->alignment) * (room.x - size.x);
	plan->corner.y = -room.y / 2 + share_of(text->vertical_alignment) * (room.y - size.y);
}

/* The ink, with room for baselines to move to whole pixels and for filtering, cut to the box. */
static struct bounds texture_area(const struct text *text, const struct plan *plan)
{
	const double spare = 2;
	double reach_x = has_box(text) ? round(plan->box.x / 2) : INFINITY;
	double reach_y = has_box(text) ? round(plan->box.y / 2) : INFINITY;

	return (struct bounds){ fmax(floor(plan->ink.left) - spare, -reach_x),
				fmax(floor(plan->ink.top) - spare, -reach_y),
				fmin(ceil(plan->ink.right) + spare, reach_x),
				fmin(ceil(plan->ink.bottom) + spare, reach_y) };
}

static struct vec2 size_of(struct bounds bounds)
{
	return (struct vec2){ bounds.right - bounds.left, bounds.bottom - bounds.top };
}

static bool make_plan(const struct text *text, const struct setup *setup, struct plan *plan,
		      struct error *error)
{
	struct text_metrics metrics;

	if (!read_markup(text, setup, plan, error))
		return false;
	plan->block = (struct text_block){ .markup = plan->markup,
					   .line_spacing = text->line_spacing,
					   .alignment = share_of(text->alignment),
					   .edition = setup->edition };
	if (!typeset_measure(setup->media, &plan->block, &metrics, error))
		return false;
	place_block(text, metrics.size, screen_size(setup), plan);
	if (!metrics.has_plain && !metrics.has_colored)
		return true;
	plan->ink = (struct bounds){ plan->corner.x + metrics.ink.left,
				     plan->corner.y + metrics.ink.top,
				     plan->corner.x + metrics.ink.right,
				     plan->corner.y + metrics.ink.bottom };
	plan->has_colored = metrics.has_colored;
	plan->area = texture_area(text, plan);

	struct vec2 size = size_of(plan->area);

	return (size.x <= TEXTURE_LARGEST_SIDE && size.y <= TEXTURE_LARGEST_SIDE) ||
	       FAIL(error, BLAME_BUNDLE,
		    "the text is %.0f x %.0f px, and the most is %d a side; set wrapWidth or a "
		    "smaller fontSize",
		    size.x, size.y, TEXTURE_LARGEST_SIDE);
}

/* By more than half a pixel. */
static bool overflows_box(const struct plan *plan)
{
	return 2 * fmax(-plan->ink.left, plan->ink.right) > plan->box.x + 1 ||
	       2 * fmax(-plan->ink.top, plan->ink.bottom) > plan->box.y + 1;
}

static struct vec2 center_of(struct bounds bounds)
{
	return (struct vec2){ (bounds.left + bounds.right) / 2, (bounds.top + bounds.bottom) / 2 };
}

static bool has_color_of_box(const struct text *text, const struct setup *setup)
{
	return !setup_varies(setup, "color") && !setup_varies(setup, "boxColor") &&
	       text->color.r == text->box_color.r && text->color.g == text->box_color.g &&
	       text->color.b == text->box_color.b;
}

static void check_sight(const struct text *text, const struct plan *plan, struct setup *setup)
{
	struct stand_in *stand_ins = ARENA_NEW(setup->arena, struct stand_in, 2), *next = stand_ins;
	bool has_ink = size_of(plan->ink).x > 0;

	if (has_box(text))
		*next++ = (struct stand_in){ .size = plan->box,
					     .color = text->box_color,
					     .is_solid = true };
	if (has_ink && has_box(text) && overflows_box(plan))
		setup_warn(setup,
			   "the text is cut off by its box; set wrapWidth, a smaller fontSize, "
			   "or a larger boxSize or margin");
	else if (has_ink)
		*next++ = (struct stand_in){ .center = center_of(plan->ink),
					     .size = size_of(plan->ink),
					     .color = plan->has_colored ? (struct color){ 0 }
									: text->color,
					     .must_fit = true };
	if (has_ink && has_box(text) && !plan->has_colored && has_color_of_box(text, setup))
		setup_warn(
			setup,
			"the text is never seen, because it has the colour of its box; change color or boxColor");
	if (has_ink && text->font_size < SMALLEST_READABLE_PX)
		setup_warn(
			setup,
			"fontSize is %.2g px on this screen, which is too small to read; raise it",
			text->font_size);
	setup->stand_ins = (struct list){ stand_ins, (size_t)(next - stand_ins) };
	setup->if_cut =
		"the text runs off the screen; set wrapWidth, a smaller fontSize or another position";
}

static void check_unused(const struct text *text, struct setup *setup)
{
	static const char *const box_only[] = { "margin", "boxColor", "vertAlignment" };

	if (text->file.name && text->text.kind != VALUE_NIL)
		setup_warn(setup, "text is not shown, because fileName is set too");
	for (size_t i = 0; i < G_N_ELEMENTS(box_only); i++)
		setup_warn_unless(setup, has_box(text), box_only[i], "without a boxSize");
}

static void text_check(const void *self, struct setup *setup)
{
	const size_t box_and_two_textures = 3;
	struct plan plan = { 0 };
	struct error error;

	check_unused(self, setup);
	if (make_plan(self, setup, &plan, &error))
		check_sight(self, &plan, setup);
	else
		setup_error(setup, "%s", error.text);
	if (plan.markup && plan.markup->doubtful_tag)
		setup_warn(setup, "%s " MARKUP_DOUBT, plan.markup->doubtful_tag);
	setup->items = draw_group_items(box_and_two_textures);
	markup_free(plan.markup);
}

static bool text_prepare(void *self, struct setup *setup, struct error *error)
{
	struct text *text = self;
	struct plan plan = { 0 };
	bool ok = make_plan(text, setup, &plan, error);
	struct vec2 size = size_of(plan.area);

	if (ok && size.x > 0 && size.y > 0) {
		struct text_window window = {
			.corner = { plan.corner.x - plan.area.left, plan.corner.y - plan.area.top },
			.width = (int)size.x,
			.height = (int)size.y,
		};

		ok = typeset_hold(setup->media, setup->hold, &plan.block, window, &text->textures,
				  error);
	}
	text->box = plan.box;
	text->area = plan.area;
	markup_free(plan.markup);
	return ok;
}

static void text_frame(const void *self, const struct frame *frame)
{
	const struct text *text = self;
	const struct text_textures *textures = &text->textures;
	size_t parts =
		(size_t)has_box(text) + (textures->plain != NULL) + (textures->colored != NULL);
	struct group group = draw_group_begin(frame->canvas, parts);
	struct sprite sprite = { .center = center_of(text->area), .size = size_of(text->area) };

	if (has_box(text))
		draw_rectangle(&group.canvas,
			       &(struct shape){ .size = text->box, .fill = text->box_color });
	sprite.tint = text->color;
	if ((sprite.texture = textures->plain))
		draw_sprite(&group.canvas, &sprite);
	sprite.tint = (struct color){ 1, 1, 1, 1 };
	if ((sprite.texture = textures->colored))
		draw_sprite(&group.canvas, &sprite);
	draw_group_end(&group);
}

const struct element_type text_type = {
	.name = "text",
	.help = "Text in any script, with tags for style, font, size and colour, optionally in a box",
	.example =
		"text = { \"Press <b>space\", \"<r>when <color = [1 1 0]>ready\" }, fontSize = 1.4",
	.size = sizeof(struct text),
	.properties = properties,
	.check = text_check,
	.prepare = text_prepare,
	.frame = text_frame,
};
