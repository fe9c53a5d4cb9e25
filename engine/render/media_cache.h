/* What text and pictures keep in a `struct media`, on its thread. Private to engine/render. */
#pragma once

#include "engine/render/media.h"
#include "engine/render/texture.h"

/* Of the textures that no trial holds, the most recently used stay, within both of these. */
#define MEDIA_IDLE_BYTES ((size_t)64 << 20)
#define MEDIA_IDLE_COUNT 256

struct fonts *media_fonts(struct media *media, struct error *error);

/* Small facts that were slow to find, kept as long as `media`. Both arguments are copied. */
const void *media_remember(struct media *media, const char *key, const void *fact, size_t size);
const void *media_recall(struct media *media, const char *key); /* NULL if it is not known */

/* Adds the texture of this key to `hold`. NULL if there is none. */
const struct texture *media_find_texture(struct media *media, struct media_hold *hold,
					 const char *key);

/* Uploads the texture of a key that was not found, and adds it to `hold`. */
const struct texture *media_add_texture(struct media *media, struct media_hold *hold,
					const char *key, const struct image *image, bool mipmaps,
					struct error *error);
