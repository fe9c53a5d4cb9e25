#include "engine/base/color.h"

#include <pango/pango.h>

#include "engine/base/suggest.h"

bool color_parse(const char *text, struct color *color, struct error *error)
{
	static const char *const common[] = { "black",	"white",  "grey", "red",     "green",
					      "blue",	"yellow", "cyan", "magenta", "orange",
					      "purple", "brown",  "pink", "lime" };
	struct suggestion suggestion = { .word = text };
	PangoColor parsed;
	guint16 alpha;

	if (!g_ascii_strcasecmp(text, "grey") || !g_ascii_strcasecmp(text, "gray")) {
		*color = (struct color){ 0.5, 0.5, 0.5, 1 };
		return true;
	}
	if (!g_ascii_strcasecmp(text, "transparent")) {
		*color = (struct color){ 0 };
		return true;
	}
	if (pango_color_parse_with_alpha(&parsed, &alpha, text)) {
		*color = (struct color){ parsed.red / 65535.0, parsed.green / 65535.0,
					 parsed.blue / 65535.0, alpha / 65535.0 };
		return true;
	}
	for (size_t i = 0; i < G_N_ELEMENTS(common); i++)
		suggestion_offer(&suggestion, common[i]);
	return FAIL(error, BLAME_BUNDLE, "\"%s\" is neither a CSS colour name nor \"#rrggbb\"%s",
		    text, suggestion_text(&suggestion));
}
