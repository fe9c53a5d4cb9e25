#include "engine/base/arena.h"

#include <glib.h>
#include <stdalign.h>
#include <string.h>

#define FIRST_BLOCK ((size_t)8 << 10)
#define LARGEST_GROWTH ((size_t)1 << 20)
#define ALIGNMENT alignof(double)

struct arena_block {
	struct arena_block *older;
	struct arena_block *spare; /* the empty one that comes next, if any */
	size_t size, used;
	alignas(ALIGNMENT) char bytes[];
};

static struct arena_block *block_new(size_t size, struct arena_block *spare)
{
	struct arena_block *block = g_malloc(sizeof *block + size);

	*block = (struct arena_block){ .spare = spare, .size = size };
	return block;
}

void arena_reserve(struct arena *arena, size_t size)
{
	struct arena_block *block = arena->block;

	if (block && block->size - block->used >= size)
		return;

	struct arena_block *spare = block ? g_steal_pointer(&block->spare) : NULL;
	size_t least = block ? MIN(block->size * 2, LARGEST_GROWTH) : FIRST_BLOCK;

	arena->block = spare && spare->size >= size ? spare : block_new(MAX(size, least), spare);
	arena->block->older = block;
}

void arena_top_up(struct arena *arena, size_t size)
{
	size_t room = 0;

	arena_reserve(arena, 0);
	for (const struct arena_block *block = arena->block; block; block = block->spare)
		room += block->size - block->used;
	if (room < size)
		arena->block->spare =
			block_new(MAX(size - room, LARGEST_GROWTH), arena->block->spare);
}

void *arena_alloc(struct arena *arena, size_t count, size_t size)
{
	size_t bytes;

	if (!g_size_checked_mul(&bytes, count, size) || bytes > G_MAXSSIZE / 2)
		g_error("cannot allocate %zu items of %zu bytes", count, size);
	bytes = (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
	arena_reserve(arena, bytes);
	arena->block->used += bytes;
	return memset(arena->block->bytes + arena->block->used - bytes, 0, bytes);
}

char *arena_strdup(struct arena *arena, const char *text)
{
	size_t size = strlen(text) + 1;

	return memcpy(arena_alloc(arena, size, 1), text, size);
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	g_autofree char *text = g_strdup_vprintf(format, arguments);
	va_end(arguments);
	return arena_strdup(arena, text);
}

static void free_blocks(struct arena_block *block)
{
	while (block) {
		struct arena_block *older = block->older;

		while (block->spare) {
			struct arena_block *spare = block->spare;

			block->spare = spare->spare;
			g_free(spare);
		}
		g_free(block);
		block = older;
	}
}

void arena_reset(struct arena *arena)
{
	if (!arena->block)
		return;
	free_blocks(arena->block->older);
	arena->block->older = NULL;
	arena->block->used = 0;
}

void arena_free(struct arena *arena)
{
	free_blocks(arena->block);
	arena->block = NULL;
}
