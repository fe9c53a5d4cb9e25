#include "engine/render/fonts.h"

#include <fontconfig/fontconfig.h>
#include <hb-ot.h>
#include <pango/pangocairo.h>
#include <pango/pangofc-fontmap.h>
#include <string.h>

#include "engine/base/suggest.h"

struct fonts {
	const char *const *paths;
	FcConfig *config;
	PangoFontMap *map;
	PangoContext *context;
	GHashTable *faces; /* by style and name */
};

/* Generic names are pinned, so that they mean the same on every machine. */
static const struct {
	const char *name, *stand_in;
} stand_ins[] = {
	{ "Arial", "Liberation Sans" },
	{ "Helvetica", "Liberation Sans" },
	{ "sans-serif", "Liberation Sans" },
	{ "sans", "Liberation Sans" },
	{ "Times New Roman", "Liberation Serif" },
	{ "Times", "Liberation Serif" },
	{ "serif", "Liberation Serif" },
	{ "Courier New", "Liberation Mono" },
	{ "Courier", "Liberation Mono" },
	{ "monospace", "Liberation Mono" },
	{ "mono", "Liberation Mono" },
	{ "Arial Narrow", "Liberation Sans Narrow" },
	{ "Calibri", "Carlito" },
	{ "Cambria", "Caladea" },
	{ "Georgia", "Gelasio" },
};

/* The `index`th value of a font's string property, or NULL. */
static const char *font_string(const FcPattern *font, const char *property, int index)
{
	FcChar8 *string;

	return FcPatternGetString(font, property, index, &string) == FcResultMatch
		       ? (const char *)string
		       : NULL;
}

/* A family name that only the bundle's fonts have, so that no installed font can win over them. */
static char *private_family(const char *name)
{
	g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA1, name, -1);

	return g_strconcat("bundle-", digest, NULL);
}

/* Gives each of the bundle's fonts a private family for its own family, and one for its file. */
static void add_bundle_fonts(struct fonts *fonts)
{
	for (size_t i = 0; fonts->paths && fonts->paths[i]; i++) {
		const FcFontSet *set = FcConfigGetFonts(fonts->config, FcSetApplication);
		int first = set ? set->nfont : 0;

		/* A file that is no font adds nothing, and is reported if a text asks for it. */
		FcConfigAppFontAddFile(fonts->config, (const FcChar8 *)fonts->paths[i]);
		set = FcConfigGetFonts(fonts->config, FcSetApplication);
		for (int j = first; set && j < set->nfont; j++) {
			FcPattern *font = set->fonts[j];
			g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
			const char *family;

			for (int k = 0; (family = font_string(font, FC_FAMILY, k)); k++)
				g_ptr_array_add(names, private_family(family));
			g_ptr_array_add(names, private_family(fonts->paths[i]));
			for (guint k = 0; k < names->len; k++)
				FcPatternAddString(font, FC_FAMILY, names->pdata[k]);
		}
	}
}

static PangoContext *new_context(PangoFontMap *map)
{
	PangoContext *context = pango_font_map_create_context(map);
	cairo_font_options_t *options = cairo_font_options_create();

	cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
	cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
	cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
	pango_cairo_context_set_font_options(context, options);
	cairo_font_options_destroy(options);
	pango_context_set_round_glyph_positions(context, false);
	/* The locale would otherwise steer shaping and fallback. */
	pango_context_set_language(context, pango_language_from_string("en"));
	return context;
}

static void free_face(void *pointer)
{
	struct face *face = pointer;

	pango_font_description_free(face->description);
	g_free(face);
}

struct fonts *fonts_new(const char *const *paths, struct error *error)
{
	FcConfig *config = FcInitLoadConfigAndFonts();

	if (!config) {
		error_set(error, BLAME_MACHINE, "Fontconfig cannot list the installed fonts");
		return NULL;
	}

	struct fonts *fonts = g_new0(struct fonts, 1);

	fonts->paths = paths;
	fonts->config = config;
	add_bundle_fonts(fonts);
	fonts->map = pango_cairo_font_map_new_for_font_type(CAIRO_FONT_TYPE_FT);
	pango_fc_font_map_set_config((PangoFcFontMap *)fonts->map, config);
	fonts->context = new_context(fonts->map);
	fonts->faces = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_face);
	return fonts;
}

void fonts_free(struct fonts *fonts)
{
	if (!fonts)
		return;
	g_hash_table_unref(fonts->faces);
	g_object_unref(fonts->context);
	g_object_unref(fonts->map);
	FcConfigDestroy(fonts->config);
	g_free(fonts);
}

PangoContext *fonts_context(const struct fonts *fonts)
{
	return fonts->context;
}

/* The family as its font spells it, or NULL. `suggestion` may be NULL. */
static const char *find_family(const struct fonts *fonts, FcSetName which, const char *name,
			       struct suggestion *suggestion)
{
	const FcFontSet *set = FcConfigGetFonts(fonts->config, which);
	const char *family;

	for (int i = 0; set && i < set->nfont; i++) {
		for (int j = 0; (family = font_string(set->fonts[i], FC_FAMILY, j)); j++) {
			if (!FcStrCmpIgnoreCase((const FcChar8 *)family, (const FcChar8 *)name))
				return family;
			if (suggestion)
				suggestion_offer(suggestion, family);
		}
	}
	return NULL;
}

/* The bundle's font file whose path ends with `name`, as Windows might have written that. */
static const char *find_file(const struct fonts *fonts, const char *name,
			     struct suggestion *suggestion)
{
	g_autofree char *ending = g_strconcat("/", name, NULL);
	const char *found = NULL;

	g_strdelimit(ending, "\\", '/');
	for (size_t i = 0; fonts->paths && fonts->paths[i]; i++) {
		const char *path = fonts->paths[i], *slash = strrchr(path, '/');
		const char *tail = path + strlen(path) - MIN(strlen(path), strlen(ending));

		suggestion_offer(suggestion, slash ? slash + 1 : path);
		if (!g_ascii_strcasecmp(tail, ending) && (!found || strlen(path) < strlen(found)))
			found = path;
	}
	return found;
}

/* The family to ask Pango for. Free it with g_free. */
static char *resolve_name(const struct fonts *fonts, const char *name, struct error *error)
{
	struct suggestion suggestion = { .word = name };
	const char *found;

	if ((found = find_file(fonts, name, &suggestion))) {
		g_autofree char *family = private_family(found);

		if (find_family(fonts, FcSetApplication, family, NULL))
			return g_steal_pointer(&family);
		error_set(error, BLAME_BUNDLE, "\"%s\" is not a font that can be read", name);
		return NULL;
	}
	if ((found = find_family(fonts, FcSetApplication, name, &suggestion)))
		return private_family(found);
	if ((found = find_family(fonts, FcSetSystem, name, &suggestion)))
		return g_strdup(found);
	for (size_t i = 0; i < G_N_ELEMENTS(stand_ins); i++) {
		if (!find_family(fonts, FcSetSystem, stand_ins[i].stand_in, NULL))
			continue;
		if (!g_ascii_strcasecmp(name, stand_ins[i].name))
			return g_strdup(stand_ins[i].stand_in);
		suggestion_offer(&suggestion, stand_ins[i].name);
	}
	error_set(error, BLAME_BUNDLE,
		  "the font \"%s\" is not installed%s; put its .ttf or .otf file in the bundle",
		  name, suggestion_text(&suggestion));
	return NULL;
}

/* The height of "E", or what the font says if it has no Latin letters. */
static double cap_height(hb_font_t *font)
{
	const double usual = 0.7;
	hb_glyph_extents_t extents;
	hb_codepoint_t glyph;
	hb_position_t height = 0;

	if (hb_font_get_nominal_glyph(font, 'E', &glyph) &&
	    hb_font_get_glyph_extents(font, glyph, &extents))
		height = extents.y_bearing;
	else
		hb_ot_metrics_get_position(font, HB_OT_METRICS_TAG_CAP_HEIGHT, &height);
	return height > 0 ? (double)height / (PANGO_SCALE * FONT_EM) : usual;
}

static bool measure_face(const struct fonts *fonts, struct face *face)
{
	g_autoptr(PangoFont) font = pango_context_load_font(fonts->context, face->description);
	hb_font_t *shaper = font ? pango_font_get_hb_font(font) : NULL;
	hb_position_t offset = 0, thickness = 0;

	if (!shaper)
		return false;
	hb_ot_metrics_get_position(shaper, HB_OT_METRICS_TAG_UNDERLINE_OFFSET, &offset);
	hb_ot_metrics_get_position(shaper, HB_OT_METRICS_TAG_UNDERLINE_SIZE, &thickness);
	face->cap_height = cap_height(shaper);
	face->underline_top = thickness > 0 ? -(double)offset / (PANGO_SCALE * FONT_EM) : 0.1;
	face->underline_thickness =
		thickness > 0 ? (double)thickness / (PANGO_SCALE * FONT_EM) : 0.05;
	return true;
}

const struct face *fonts_find(struct fonts *fonts, const char *name, enum text_style style,
			      struct error *error)
{
	g_autofree char *key = g_strdup_printf("%d %s", style, name);
	struct face *face = g_hash_table_lookup(fonts->faces, key);

	if (face)
		return face;

	g_autofree char *family = resolve_name(fonts, name, error);

	if (!family)
		return NULL;
	face = g_new0(struct face, 1);
	face->description = pango_font_description_new();
	pango_font_description_set_family(face->description, family);
	pango_font_description_set_absolute_size(face->description, FONT_EM * PANGO_SCALE);
	if (style == STYLE_BOLD)
		pango_font_description_set_weight(face->description, PANGO_WEIGHT_BOLD);
	if (style == STYLE_ITALIC)
		pango_font_description_set_style(face->description, PANGO_STYLE_ITALIC);
	if (!measure_face(fonts, face)) {
		free_face(face);
		error_set(error, BLAME_BUNDLE, "the font \"%s\" cannot be loaded", name);
		return NULL;
	}
	g_hash_table_insert(fonts->faces, g_steal_pointer(&key), face);
	return face;
}
