/*
 * The installed fonts and the bundle's own, by the names that authors use.
 * Private to engine/render, and for the thread that has the media.
 */
#pragma once

#include <pango/pango.h>

#include "engine/render/markup.h"

/*
 * All text is shaped at this size, without hinting, and its outlines are scaled. So sizes are
 * exact, and a face is loaded once however many sizes it is shown at.
 */
#define FONT_EM 64

struct fonts;

/* A font in one style. Lengths are in em. */
struct face {
	PangoFontDescription *description;
	double cap_height;
	double underline_top, underline_thickness; /* down from the baseline */
};

/* `paths` are the bundle's font files. They end with NULL, and must outlive the fonts. */
struct fonts *fonts_new(const char *const *paths, struct error *error);
void fonts_free(struct fonts *fonts); /* takes NULL */

PangoContext *fonts_context(const struct fonts *fonts);

/*
 * `name` is a family, a font file of the bundle, or a generic name. Another font is taken in its
 * place only if it has the same metrics. The face lasts as long as `fonts`.
 */
const struct face *fonts_find(struct fonts *fonts, const char *name, enum text_style style,
			      struct error *error);
