/*
 * Memory that is given out piece by piece and freed all at once. A zeroed arena is an empty one.
 * For one thread at a time. Like GLib's allocators, it ends the process when memory runs out.
 */
#pragma once

#include <stddef.h>

#include "engine/base/error.h"

struct arena {
	struct arena_block *block;
};

/* Zeroed, and aligned for any of our types. */
void *arena_alloc(struct arena *arena, size_t count, size_t size);
#define ARENA_NEW(arena, type, count) ((type *)arena_alloc(arena, count, sizeof(type)))

char *arena_strdup(struct arena *arena, const char *text);
char *arena_printf(struct arena *arena, const char *format, ...) PRINTF_LIKE(2);

/* Makes room, so that the next `size` bytes come without a call to the allocator. */
void arena_reserve(struct arena *arena, size_t size);

/*
 * The same for pieces that are small, and for calling again and again: the room that is left counts
 * towards `size`, where arena_reserve would give it up for one larger block.
 */
void arena_top_up(struct arena *arena, size_t size);

/* Forgets what was given out and keeps the newest block. With one block, it frees nothing. */
void arena_reset(struct arena *arena);
void arena_free(struct arena *arena);
