#include "engine/render/text_layout.h"

#include <math.h>
#include <pango/pangocairo.h>
#include <string.h>

/*
 * Outlines are filled as paths. Cairo's own glyph drawing rounds positions to whole pixels in some
 * versions and not in others, so it is used only for colour glyphs, which have no single outline.
 */
static void paint_glyphs(cairo_t *cairo, const struct placed_run *run, bool colored)
{
	PangoFont *font = run->glyphs->item->analysis.font;
	cairo_scaled_font_t *scaled = pango_cairo_font_get_scaled_font((PangoCairoFont *)font);
	const PangoGlyphString *glyphs = run->glyphs->glyphs;
	double x = 0;

	cairo_save(cairo);
	cairo_scale(cairo, run->span->size / FONT_EM, run->span->size / FONT_EM);
	cairo_set_scaled_font(cairo, scaled);
	for (int i = 0; i < glyphs->num_glyphs; i++) {
		const PangoGlyphInfo *info = &glyphs->glyphs[i];
		cairo_glyph_t glyph = { info->glyph, (x + info->geometry.x_offset) / PANGO_SCALE,
					(double)info->geometry.y_offset / PANGO_SCALE };

		x += info->geometry.width;
		if (info->glyph == PANGO_GLYPH_EMPTY || glyph_is_colored(run, info) != colored)
			continue;
		if (info->attr.is_color)
			cairo_show_glyphs(cairo, &glyph, 1);
		else
			cairo_glyph_path(cairo, &glyph, 1);
	}
	cairo_restore(cairo);
}

static double nearest_level(double value)
{
	return round(UINT8_MAX * value) / UINT8_MAX;
}

/* Cairo would round some values down that the rest of the screen rounds up. */
static void set_color(cairo_t *cairo, struct color color)
{
	cairo_set_source_rgb(cairo, nearest_level(color.r), nearest_level(color.g),
			     nearest_level(color.b));
}

static bool same_color(const struct text_span *a, const struct text_span *b)
{
	return a->color.r == b->color.r && a->color.g == b->color.g && a->color.b == b->color.b;
}

/* Runs of one colour on one line are filled together, so that no seam shows where they join. */
static void paint_glyph_runs(cairo_t *cairo, const GArray *runs, struct vec2 corner, bool colored)
{
	for (guint i = 0; i < runs->len; i++) {
		const struct placed_run *run = &g_array_index(runs, struct placed_run, i);

		cairo_identity_matrix(cairo);
		cairo_translate(cairo, corner.x + run->origin.x, round(corner.y + run->origin.y));
		set_color(cairo, run->span->color);
		paint_glyphs(cairo, run, colored);
		if (i + 1 == runs->len || run[1].origin.y != run->origin.y ||
		    !same_color(run[1].span, run->span))
			cairo_fill(cairo);
	}
}

/* Apart from the glyphs, whose outlines may wind the other way and would cut holes in a line. */
static void paint_underlines(cairo_t *cairo, const GArray *runs, struct vec2 corner, bool colored)
{
	cairo_identity_matrix(cairo);
	for (guint i = 0; i < runs->len; i++) {
		const struct placed_run *run = &g_array_index(runs, struct placed_run, i);
		const struct text_span *span = run->span;
		double left = round(corner.x + run->origin.x);

		if (span->style != STYLE_UNDERLINE || span->has_color != colored)
			continue;
		set_color(cairo, span->color);
		cairo_rectangle(cairo, left,
				round(corner.y + run->origin.y) +
					round(span->size * run->face->underline_top),
				round(corner.x + run->origin.x + run->width) - left,
				span->size * run->face->underline_thickness);
		cairo_fill(cairo);
	}
}

/* Cairo pads its rows, and keeps a colour pixel as one ARGB word. */
static void copy_pixels(cairo_surface_t *surface, const struct image *image)
{
	const uint8_t *from = cairo_image_surface_get_data(surface);

	for (int y = 0; y < image->height; y++, from += cairo_image_surface_get_stride(surface)) {
		uint32_t *words = memcpy(image_row(image, y), from,
					 (size_t)image->width * pixel_size(image->format));

		for (int x = 0; image->format == PIXELS_RGBA8 && x < image->width; x++)
			words[x] = GUINT32_TO_BE(words[x] << 8 | words[x] >> 24);
	}
}

bool text_layout_paint(const struct text_layout *layout, struct text_window window, bool colored,
		       struct image *image, struct error *error)
{
	cairo_surface_t *surface = cairo_image_surface_create(
		colored ? CAIRO_FORMAT_ARGB32 : CAIRO_FORMAT_A8, window.width, window.height);
	cairo_t *cairo = cairo_create(surface);

	paint_underlines(cairo, layout->runs, window.corner, colored);
	paint_glyph_runs(cairo, layout->runs, window.corner, colored);
	cairo_surface_flush(surface);

	cairo_status_t status = cairo_status(cairo);

	*image = (struct image){ colored ? PIXELS_RGBA8 : PIXELS_MASK, window.width, window.height,
				 NULL };
	if (status == CAIRO_STATUS_SUCCESS) {
		image->pixels = g_malloc_n((size_t)window.width * (size_t)window.height,
					   pixel_size(image->format));
		copy_pixels(surface, image);
	}
	cairo_destroy(cairo);
	cairo_surface_destroy(surface);
	return status == CAIRO_STATUS_SUCCESS ||
	       FAIL(error, BLAME_BUNDLE, "the text cannot be drawn: %s",
		    cairo_status_to_string(status));
}
