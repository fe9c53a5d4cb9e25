/* Shapes a block of text and paints it. Private to engine/render; for the media's thread. */
#pragma once

#include "engine/render/fonts.h"
#include "engine/render/texture.h"
#include "engine/render/typeset.h"

/* Glyphs of one font, look and direction. */
struct placed_run {
	const PangoGlyphItem *glyphs;
	const struct text_span *span;
	const struct face *face; /* the one asked for, which the glyphs may have fallen back from */
	struct vec2 origin;	 /* the left end of its baseline, from the block's corner */
	double width;
};

struct text_layout {
	PangoLayout *shaped; /* owns the glyphs */
	GArray *runs;	     /* of struct placed_run */
	struct text_metrics metrics;
};

/* The layout points into `block`. Clear it whether or not this succeeds. */
bool text_layout_build(struct text_layout *layout, struct fonts *fonts,
		       const struct text_block *block, struct error *error);
void text_layout_clear(struct text_layout *layout);

/*
 * Paints the plain part as a mask, or the coloured part as premultiplied RGBA. Baselines move to
 * the nearest pixel edge, which keeps them sharp. The caller frees the pixels, also on failure.
 */
bool text_layout_paint(const struct text_layout *layout, struct text_window window, bool colored,
		       struct image *image, struct error *error);

static inline bool glyph_is_colored(const struct placed_run *run, const PangoGlyphInfo *glyph)
{
	return run->span->has_color || glyph->attr.is_color;
}
