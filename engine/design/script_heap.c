#include "engine/design/script_heap.h"

#include <stdlib.h>
#include <string.h>

static size_t size_class(size_t size)
{
	return (size + SCRIPT_HEAP_GRAIN - 1) / SCRIPT_HEAP_GRAIN;
}

static void *take(struct script_heap *heap, size_t size)
{
	bool is_small = size <= SCRIPT_HEAP_LARGEST_SMALL;
	void *block = is_small ? heap->free_lists[size_class(size)] : NULL;

	if (block) {
		heap->free_lists[size_class(size)] = *(void **)block;
		return block;
	}
	if (size > ((size_t)SCRIPT_MEMORY_LIMIT_MIB << 20) - heap->obtained)
		return NULL;
	block = is_small ? arena_alloc(&heap->arena, size_class(size), SCRIPT_HEAP_GRAIN)
			 : malloc(size);
	if (block)
		heap->obtained += size;
	return block;
}

static void give_back(struct script_heap *heap, void *block, size_t size)
{
	if (size > SCRIPT_HEAP_LARGEST_SMALL) {
		heap->obtained -= size;
		free(block);
		return;
	}
	*(void **)block = heap->free_lists[size_class(size)];
	heap->free_lists[size_class(size)] = block;
}

void *script_heap_realloc(void *data, void *block, size_t old_size, size_t new_size)
{
	struct script_heap *heap = data;
	void *fresh = new_size ? take(heap, new_size) : NULL;

	if (new_size && !fresh)
		return NULL;
	heap->used += new_size;
	/* Without a block, Lua passes the kind of object as the old size. */
	if (block) {
		if (fresh)
			memcpy(fresh, block, old_size < new_size ? old_size : new_size);
		give_back(heap, block, old_size);
		heap->used -= old_size;
	}
	return fresh;
}
