#include "engine/render/text_layout.h"

#include <math.h>
#include <string.h>

/* Pango counts a line's width in an int, which holds 32768 em at FONT_EM. */
#define LONGEST_LINE 2000
#define LONGEST_TEXT_BYTES 60000

struct line {
	double width, cap_height, largest_size;
};

struct builder {
	struct text_layout *layout;
	const struct markup *markup;
	const struct face **faces; /* one for each span */
	size_t span;		   /* the one in force where the line in hand starts */
};

static size_t span_end(const struct markup *markup, size_t index)
{
	return index + 1 < markup->spans->len ? markup_span(markup, index + 1)->start
					      : markup->text->len;
}

static bool check_length(const GString *text, struct error *error)
{
	size_t length = 0;

	if (text->len > LONGEST_TEXT_BYTES)
		return FAIL(error, BLAME_BUNDLE,
			    "the text has %zu bytes, and the most is %d; split it over trials",
			    text->len, LONGEST_TEXT_BYTES);
	for (const char *at = text->str; *at; at = g_utf8_next_char(at)) {
		length = *at == '\n' || g_str_has_prefix(at, MARKUP_WRAP) ? 0 : length + 1;
		if (length > LONGEST_LINE)
			return FAIL(error, BLAME_BUNDLE,
				    "a line has more than %d characters; set wrapWidth",
				    LONGEST_LINE);
	}
	return true;
}

static void add_attribute(PangoAttrList *list, PangoAttribute *attribute, size_t start, size_t end)
{
	attribute->start_index = (guint)start;
	attribute->end_index = (guint)end;
	pango_attr_list_insert(list, attribute);
}

/*
 * Pango splits runs at a change of colour only after shaping, so Arabic letters stay joined across
 * it. That makes the colour attribute the place to carry each span's number.
 */
static void describe_span(PangoAttrList *list, const struct builder *builder, size_t index)
{
	const char *text = builder->markup->text->str;
	size_t start = markup_span(builder->markup, index)->start;
	size_t end = span_end(builder->markup, index);

	if (start == end)
		return;
	/* A ligature across the change would give both letters the look of the first. */
	if (start)
		add_attribute(list, pango_attr_font_features_new("liga=0,clig=0"),
			      (size_t)(g_utf8_prev_char(text + start) - text), start);
	add_attribute(list, pango_attr_font_desc_new(builder->faces[index]->description), start,
		      end);
	add_attribute(list, pango_attr_foreground_new((guint16)index, (guint16)(index >> 16), 0),
		      start, end);
}

static size_t span_of_run(const PangoGlyphItem *run)
{
	for (const GSList *link = run->item->analysis.extra_attrs; link; link = link->next) {
		const PangoAttrColor *attribute = link->data;

		if (attribute->attr.klass->type == PANGO_ATTR_FOREGROUND)
			return attribute->color.red | (size_t)attribute->color.green << 16;
	}
	return 0;
}

static bool shape(struct builder *builder, struct fonts *fonts, enum edition edition,
		  struct error *error)
{
	const struct markup *markup = builder->markup;
	g_autoptr(PangoAttrList) attributes = pango_attr_list_new();

	for (size_t i = 0; i < markup->spans->len; i++) {
		const struct text_span *span = markup_span(markup, i);

		if (!(builder->faces[i] = fonts_find(fonts, span->font, span->style, error)))
			return false;
		describe_span(attributes, builder, i);
	}

	PangoLayout *shaped = builder->layout->shaped = pango_layout_new(fonts_context(fonts));
	PangoFontDescription *base = pango_font_description_copy(builder->faces[0]->description);

	/*
	 * Where a span's font names no weight or slant, Pango takes the layout's. In edition 1 that
	 * was the first span's, so a text that began in bold or italic stayed so.
	 */
	if (edition != EDITION_1)
		pango_font_description_unset_fields(base,
						    PANGO_FONT_MASK_WEIGHT | PANGO_FONT_MASK_STYLE);
	pango_layout_set_font_description(shaped, base);
	pango_font_description_free(base);
	pango_layout_set_text(shaped, markup->text->str, (int)markup->text->len);
	pango_layout_set_attributes(shaped, attributes);
	return true;
}

static bool check_glyphs(const PangoGlyphItem *run, struct error *error)
{
	for (int i = 0; i < run->glyphs->num_glyphs; i++) {
		PangoGlyph glyph = run->glyphs->glyphs[i].glyph;
		gunichar character = glyph & ~(PangoGlyph)PANGO_GLYPH_UNKNOWN_FLAG;
		char shown[8] = "";

		if (!(glyph & PANGO_GLYPH_UNKNOWN_FLAG))
			continue;
		if (g_unichar_iscntrl(character))
			return FAIL(error, BLAME_BUNDLE,
				    "the text holds the control character U+%04X; remove it",
				    character);
		g_unichar_to_utf8(character, shown);
		return FAIL(error, BLAME_BUNDLE,
			    "no font has the character U+%04X (%s); put a font that does in the "
			    "bundle",
			    character, shown);
	}
	return true;
}

/* The tallest looks in force on the line; an empty line has the look of its place. */
static struct line measure_heights(struct builder *builder, const PangoLayoutLine *shaped)
{
	const struct markup *markup = builder->markup;
	size_t start = (size_t)shaped->start_index, end = start + (size_t)shaped->length;
	struct line line = { 0 };

	while (builder->span + 1 < markup->spans->len && span_end(markup, builder->span) <= start)
		builder->span++;
	if (end - start >= strlen(MARKUP_WRAP) &&
	    g_str_has_prefix(markup->text->str + end - strlen(MARKUP_WRAP), MARKUP_WRAP))
		end -= strlen(MARKUP_WRAP);
	for (size_t i = builder->span; i < markup->spans->len; i++) {
		const struct text_span *span = markup_span(markup, i);

		if (i > builder->span && span->start >= end)
			break;
		line.largest_size = fmax(line.largest_size, span->size);
		line.cap_height = fmax(line.cap_height, span->size * builder->faces[i]->cap_height);
	}
	return line;
}

static double px_per_unit(const struct text_span *span)
{
	return span->size / (FONT_EM * PANGO_SCALE);
}

/* Puts the line's runs side by side from x = 0, and adds up its width. */
static bool place_runs(struct builder *builder, const PangoLayoutLine *shaped, double baseline,
		       double *width, struct error *error)
{
	for (const GSList *link = shaped->runs; link; link = link->next) {
		const PangoGlyphItem *glyphs = link->data;
		size_t span = span_of_run(glyphs);
		struct placed_run run = { .glyphs = glyphs,
					  .span = markup_span(builder->markup, span),
					  .face = builder->faces[span],
					  .origin = { *width, baseline } };

		if (g_str_has_prefix(builder->markup->text->str + glyphs->item->offset,
				     MARKUP_WRAP))
			continue;
		if (!check_glyphs(glyphs, error))
			return false;
		run.width = pango_glyph_string_get_width(glyphs->glyphs) * px_per_unit(run.span);
		*width += run.width;
		g_array_append_val(builder->layout->runs, run);
	}
	return true;
}

static void shift_runs(GArray *runs, guint first, double distance)
{
	for (guint i = first; i < runs->len; i++)
		g_array_index(runs, struct placed_run, i).origin.x += distance;
}

static bool place_lines(struct builder *builder, const struct text_block *block,
			struct error *error)
{
	struct text_layout *layout = builder->layout;
	struct vec2 *size = &layout->metrics.size;
	double top = 0;

	for (const GSList *link = pango_layout_get_lines_readonly(layout->shaped); link;
	     link = link->next) {
		struct line line = measure_heights(builder, link->data);
		guint first = layout->runs->len;

		size->y = top + line.cap_height;
		if (!place_runs(builder, link->data, size->y, &line.width, error))
			return false;
		shift_runs(layout->runs, first, -block->alignment * line.width);
		size->x = fmax(size->x, line.width);
		top += block->line_spacing * line.largest_size;
	}
	shift_runs(layout->runs, 0, block->alignment * size->x);
	return true;
}

/* `ink` is measured from the run's origin. */
static void add_ink(struct text_metrics *metrics, const struct placed_run *run, struct bounds ink)
{
	struct bounds *all = &metrics->ink;

	if (all->right <= all->left)
		*all = (struct bounds){ INFINITY, INFINITY, -INFINITY, -INFINITY };
	all->left = fmin(all->left, run->origin.x + ink.left);
	all->top = fmin(all->top, run->origin.y + ink.top);
	all->right = fmax(all->right, run->origin.x + ink.right);
	all->bottom = fmax(all->bottom, run->origin.y + ink.bottom);
}

static void measure_ink(struct text_metrics *metrics, const struct placed_run *run)
{
	PangoGlyphString *glyphs = run->glyphs->glyphs;
	double scale = px_per_unit(run->span), underline = run->face->underline_top;
	PangoRectangle ink;

	if (run->span->style == STYLE_UNDERLINE && run->width > 0) {
		add_ink(metrics, run,
			(struct bounds){ 0, run->span->size * underline, run->width,
					 run->span->size *
						 (underline + run->face->underline_thickness) });
		*(run->span->has_color ? &metrics->has_colored : &metrics->has_plain) = true;
	}
	pango_glyph_string_extents(glyphs, run->glyphs->item->analysis.font, &ink, NULL);
	if (ink.width <= 0 || ink.height <= 0)
		return;
	add_ink(metrics, run,
		(struct bounds){ ink.x * scale, ink.y * scale, (ink.x + ink.width) * scale,
				 (ink.y + ink.height) * scale });
	for (int i = 0; i < glyphs->num_glyphs; i++)
		*(glyph_is_colored(run, &glyphs->glyphs[i]) ? &metrics->has_colored
							    : &metrics->has_plain) = true;
}

bool text_layout_build(struct text_layout *layout, struct fonts *fonts,
		       const struct text_block *block, struct error *error)
{
	struct builder builder = { .layout = layout,
				   .markup = block->markup,
				   .faces =
					   g_new0(const struct face *, block->markup->spans->len) };

	*layout = (struct text_layout){ .runs = g_array_new(false, false,
							    sizeof(struct placed_run)) };

	bool ok = check_length(block->markup->text, error) &&
		  shape(&builder, fonts, block->edition, error) &&
		  place_lines(&builder, block, error);

	for (guint i = 0; ok && i < layout->runs->len; i++)
		measure_ink(&layout->metrics, &g_array_index(layout->runs, struct placed_run, i));
	g_free(builder.faces);
	return ok;
}

void text_layout_clear(struct text_layout *layout)
{
	if (layout->shaped)
		g_object_unref(layout->shaped);
	if (layout->runs)
		g_array_unref(layout->runs);
	*layout = (struct text_layout){ 0 };
}
