#include "engine/render/pictures.h"

#include <glib.h>
#include <string.h>

#include "engine/render/media_cache.h"

/* A failure is remembered too, or a damaged file would be decoded for every trial that has it. */
struct verdict {
	bool readable;
	struct picture_facts facts;
	struct error error; /* kept only if not readable */
};

static bool learn(struct media *media, const char *path, bool decodes, struct picture_facts *facts,
		  struct error *error)
{
	g_autofree char *key = g_strconcat(decodes ? "picture " : "header ", path, NULL);
	const void *known = media_recall(media, key);
	const size_t short_size = offsetof(struct verdict, error);
	struct verdict verdict = { 0 };

	if (known) {
		memcpy(&verdict, known, short_size);
		if (!verdict.readable)
			memcpy(&verdict, known, sizeof verdict);
	} else {
		struct decoded_image decoded;

		verdict.readable = (decodes ? image_file_read : image_file_measure)(path, &decoded,
										    &verdict.error);
		verdict.facts.format = decoded.image.format;
		verdict.facts.is_opaque = decoded.image.pixels && image_is_opaque(&decoded.image);
		verdict.facts.has_more = decoded.has_more;
		image_upright_size(&decoded, &verdict.facts.width, &verdict.facts.height);
		g_free(decoded.image.pixels);
		media_remember(media, key, &verdict,
			       verdict.readable ? short_size : sizeof verdict);
	}
	*facts = verdict.facts;
	if (!verdict.readable)
		*error = verdict.error;
	return verdict.readable;
}

bool pictures_measure(struct media *media, const char *path, struct picture_facts *facts,
		      struct error *error)
{
	return learn(media, path, false, facts, error);
}

bool pictures_examine(struct media *media, const char *path, struct picture_facts *facts,
		      struct error *error)
{
	return learn(media, path, true, facts, error);
}

const struct texture *pictures_hold(struct media *media, struct media_hold *hold, const char *path,
				    const struct image_view *view, bool resizable,
				    struct error *error)
{
	g_autofree char *key = g_strdup_printf("picture %d %d %d %d %d %a %d %s", view->left,
					       view->top, view->width, view->height,
					       view->grayscale, view->scale, resizable, path);
	const struct texture *texture = media_find_texture(media, hold, key);
	struct decoded_image decoded;
	int width, height;

	if (texture || !image_file_read(path, &decoded, error))
		return texture;
	image_upright_size(&decoded, &width, &height);
	if (view->left + view->width > width || view->top + view->height > height) {
		error_set(error, BLAME_BUNDLE, "it has changed since the bundle was loaded");
	} else {
		struct image image = image_view_render(&decoded, view);

		g_clear_pointer(&decoded.image.pixels, g_free);
		texture = media_add_texture(media, hold, key, &image, resizable, error);
		g_free(image.pixels);
	}
	g_free(decoded.image.pixels);
	return texture;
}
