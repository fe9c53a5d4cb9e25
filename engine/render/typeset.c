#include "engine/render/typeset.h"

#include <string.h>

#include "engine/render/media_cache.h"
#include "engine/render/text_layout.h"

static void hash_string(GChecksum *checksum, const char *text)
{
	g_checksum_update(checksum, (const guchar *)text, (gssize)strlen(text) + 1);
}

/* Equal for blocks that look the same. Free it with g_free. */
static char *block_key(const struct text_block *block)
{
	g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
	const double shared[] = { block->line_spacing, block->alignment, block->edition };

	hash_string(checksum, block->markup->text->str);
	g_checksum_update(checksum, (const guchar *)shared, sizeof shared);
	for (size_t i = 0; i < block->markup->spans->len; i++) {
		const struct text_span *span = markup_span(block->markup, i);
		const double look[] = { (double)span->start, span->style,   span->size,
					span->has_color,     span->color.r, span->color.g,
					span->color.b };

		hash_string(checksum, span->font);
		g_checksum_update(checksum, (const guchar *)look, sizeof look);
	}
	return g_strdup(g_checksum_get_string(checksum));
}

static bool lay_out(struct media *media, const struct text_block *block, struct text_layout *layout,
		    struct error *error)
{
	struct fonts *fonts = media_fonts(media, error);

	return fonts && text_layout_build(layout, fonts, block, error);
}

bool typeset_measure(struct media *media, const struct text_block *block,
		     struct text_metrics *metrics, struct error *error)
{
	g_autofree char *key = block_key(block);
	const struct text_metrics *known = media_recall(media, key);
	struct text_layout layout = { 0 };

	if (!known && lay_out(media, block, &layout, error))
		known = media_remember(media, key, &layout.metrics, sizeof layout.metrics);
	text_layout_clear(&layout);
	if (known)
		*metrics = *known;
	return known != NULL;
}

static const struct texture *hold_part(struct media *media, struct media_hold *hold,
				       const struct text_block *block, struct text_window window,
				       bool colored, struct error *error)
{
	g_autofree char *content = block_key(block);
	g_autofree char *key =
		g_strdup_printf("text %s %a %a %d %d %d", content, window.corner.x, window.corner.y,
				window.width, window.height, colored);
	const struct texture *texture = media_find_texture(media, hold, key);
	struct text_layout layout = { 0 };
	struct image image = { 0 };

	if (!texture && lay_out(media, block, &layout, error) &&
	    text_layout_paint(&layout, window, colored, &image, error))
		texture = media_add_texture(media, hold, key, &image, false, error);
	text_layout_clear(&layout);
	g_free(image.pixels);
	return texture;
}

bool typeset_hold(struct media *media, struct media_hold *hold, const struct text_block *block,
		  struct text_window window, struct text_textures *textures, struct error *error)
{
	struct text_metrics metrics;

	*textures = (struct text_textures){ 0 };
	if (!typeset_measure(media, block, &metrics, error))
		return false;
	if (metrics.has_plain &&
	    !(textures->plain = hold_part(media, hold, block, window, false, error)))
		return false;
	return !metrics.has_colored ||
	       (textures->colored = hold_part(media, hold, block, window, true, error));
}
