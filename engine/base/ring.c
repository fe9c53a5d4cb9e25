#include "engine/base/ring.h"

#include <glib.h>
#include <stdatomic.h>
#include <string.h>

struct ring {
	size_t capacity, item_size;
	atomic_size_t pushed, popped;
	char items[];
};

struct ring *ring_new(size_t capacity, size_t item_size)
{
	struct ring *ring = g_malloc0(sizeof *ring + capacity * item_size);

	ring->capacity = capacity;
	ring->item_size = item_size;
	return ring;
}

void ring_free(struct ring *ring)
{
	g_free(ring);
}

bool ring_push(struct ring *ring, const void *item)
{
	size_t pushed = atomic_load_explicit(&ring->pushed, memory_order_relaxed);

	if (pushed - atomic_load_explicit(&ring->popped, memory_order_acquire) == ring->capacity)
		return false;
	memcpy(ring->items + pushed % ring->capacity * ring->item_size, item, ring->item_size);
	atomic_store_explicit(&ring->pushed, pushed + 1, memory_order_release);
	return true;
}

bool ring_pop(struct ring *ring, void *item)
{
	size_t popped = atomic_load_explicit(&ring->popped, memory_order_relaxed);

	if (popped == atomic_load_explicit(&ring->pushed, memory_order_acquire))
		return false;
	memcpy(item, ring->items + popped % ring->capacity * ring->item_size, ring->item_size);
	atomic_store_explicit(&ring->popped, popped + 1, memory_order_release);
	return true;
}
