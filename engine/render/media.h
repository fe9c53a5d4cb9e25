/*
 * The fonts, pictures and textures of one bundle. Trials that show the same thing share a texture.
 *
 * For one thread at a time, and never the frame thread while it runs: first the thread that loads
 * the bundle, which checks files and needs no GL, then the loader, which makes textures.
 */
#pragma once

#include <stddef.h>

struct media;

/* The textures that one trial uses, which stay as they are until it lets go. Zeroed is empty. */
struct media_hold {
	struct media_held *first;
};

/* `font_paths` are the bundle's font files, and end with NULL. Fonts are set up on first use. */
struct media *media_new(const char *const *font_paths);

void media_release(struct media *media, struct media_hold *hold);

/* Deletes all but the most recent of the textures that nothing holds. It needs their context. */
void media_trim(struct media *media);

/* A scene that is never drawn, in which checks can try out what elements draw. */
struct scene *media_scratch_scene(struct media *media);

/* The size of the textures that something holds, and of all that were ever made. */
size_t media_uploaded_bytes(const struct media *media);
size_t media_held_bytes(struct media *media);

/* Returns when the textures made so far are complete, so that the frame thread may draw them. */
void media_finish_uploads(struct media *media);

/* Deletes every texture. Call with the context that made them, after all holds are released. */
void media_drop_textures(struct media *media);

void media_free(struct media *media); /* takes NULL */
