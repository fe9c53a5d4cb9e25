#include "engine/render/media_cache.h"

#include <GLES3/gl3.h>
#include <glib.h>
#include <string.h>

#include "engine/base/arena.h"
#include "engine/render/fonts.h"
#include "engine/render/scene.h"

struct entry {
	struct texture texture;
	char *key;
	size_t holds;
	GList idle_link; /* in the idle queue while `holds` is 0 */
};

struct media_held {
	struct media_held *next;
	struct entry *entry;
};

struct media {
	char **font_paths;
	struct fonts *fonts;
	struct scene *scratch_scene;
	GHashTable *facts;
	/* Facts are kept together, or each would pin the hole that an evicted texture leaves. */
	struct arena fact_arena;
	GHashTable *entries; /* by key */
	GQueue idle;	     /* longest unused first */
	size_t idle_bytes, total_bytes, uploaded_bytes;
	uint64_t upload_count;
	bool uploading;
};

static void free_entry(void *pointer)
{
	struct entry *entry = pointer;

	g_free(entry->key);
	g_free(entry);
}

struct media *media_new(const char *const *font_paths)
{
	struct media *media = g_new0(struct media, 1);

	media->font_paths = g_strdupv((char **)font_paths);
	media->facts = g_hash_table_new(g_str_hash, g_str_equal);
	media->entries = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, free_entry);
	return media;
}

void media_free(struct media *media)
{
	if (!media)
		return;
	g_hash_table_unref(media->entries);
	g_hash_table_unref(media->facts);
	arena_free(&media->fact_arena);
	fonts_free(media->fonts);
	scene_free(media->scratch_scene);
	g_strfreev(media->font_paths);
	g_free(media);
}

struct fonts *media_fonts(struct media *media, struct error *error)
{
	if (!media->fonts)
		media->fonts = fonts_new((const char *const *)media->font_paths, error);
	return media->fonts;
}

struct scene *media_scratch_scene(struct media *media)
{
	if (!media->scratch_scene)
		media->scratch_scene = scene_new();
	return media->scratch_scene;
}

const void *media_remember(struct media *media, const char *key, const void *fact, size_t size)
{
	void *copy = memcpy(arena_alloc(&media->fact_arena, size, 1), fact, size);

	g_hash_table_insert(media->facts, arena_strdup(&media->fact_arena, key), copy);
	return copy;
}

const void *media_recall(struct media *media, const char *key)
{
	return g_hash_table_lookup(media->facts, key);
}

static const struct texture *hold_entry(struct media_hold *hold, struct entry *entry)
{
	struct media_held *held = g_new(struct media_held, 1);

	*held = (struct media_held){ .next = hold->first, .entry = entry };
	hold->first = held;
	entry->holds++;
	return &entry->texture;
}

static void leave_idle(struct media *media, struct entry *entry)
{
	g_queue_unlink(&media->idle, &entry->idle_link);
	media->idle_bytes -= entry->texture.bytes;
}

static void evict_oldest(struct media *media)
{
	struct entry *entry = g_queue_peek_head(&media->idle);

	leave_idle(media, entry);
	media->total_bytes -= entry->texture.bytes;
	texture_delete(&entry->texture);
	g_hash_table_remove(media->entries, entry->key);
}

void media_trim(struct media *media)
{
	while (media->idle_bytes > MEDIA_IDLE_BYTES || media->idle.length > MEDIA_IDLE_COUNT)
		evict_oldest(media);
}

const struct texture *media_find_texture(struct media *media, struct media_hold *hold,
					 const char *key)
{
	struct entry *entry = g_hash_table_lookup(media->entries, key);

	if (!entry)
		return NULL;
	if (!entry->holds)
		leave_idle(media, entry);
	return hold_entry(hold, entry);
}

const struct texture *media_add_texture(struct media *media, struct media_hold *hold,
					const char *key, const struct image *image, bool mipmaps,
					struct error *error)
{
	struct texture texture;

	/* Here and not on release, which then needs no context. */
	media_trim(media);
	if (!texture_upload(&texture, image, mipmaps, error))
		return NULL;
	texture.serial = ++media->upload_count;
	media->total_bytes += texture.bytes;
	media->uploaded_bytes += texture.bytes;
	media->uploading = true;

	struct entry *entry = g_new(struct entry, 1);

	*entry =
		(struct entry){ .texture = texture, .key = g_strdup(key), .idle_link.data = entry };
	g_hash_table_insert(media->entries, entry->key, entry);
	return hold_entry(hold, entry);
}

void media_release(struct media *media, struct media_hold *hold)
{
	while (hold->first) {
		struct media_held *held = hold->first;

		if (!--held->entry->holds) {
			g_queue_push_tail_link(&media->idle, &held->entry->idle_link);
			media->idle_bytes += held->entry->texture.bytes;
		}
		hold->first = held->next;
		g_free(held);
	}
}

size_t media_uploaded_bytes(const struct media *media)
{
	return media->uploaded_bytes;
}

size_t media_held_bytes(struct media *media)
{
	return media->total_bytes - media->idle_bytes;
}

void media_finish_uploads(struct media *media)
{
	if (media->uploading)
		glFinish();
	media->uploading = false;
}

void media_drop_textures(struct media *media)
{
	while (media->idle.length)
		evict_oldest(media);
}
