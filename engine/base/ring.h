/*
 * A bounded queue from one thread to one other. Neither side locks, waits or allocates, so the
 * frame thread may be either. A full queue refuses the item: the caller must account for it.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct ring;

struct ring *ring_new(size_t capacity, size_t item_size);
void ring_free(struct ring *ring);

bool ring_push(struct ring *ring, const void *item);
bool ring_pop(struct ring *ring, void *item);
