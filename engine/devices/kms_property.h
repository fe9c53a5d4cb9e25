/*
 * Properties of KMS objects by name, and a change to several of them that can be taken back.
 * For one thread at a time. All of it allocates, so it is for set-up only.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* 0 if the object has no such property. */
uint32_t kms_property_id(int fd, uint32_t object, const char *name);
uint64_t kms_property_value(int fd, uint32_t object, const char *name, uint64_t otherwise);

struct kms_change;

struct kms_change *kms_change_new(int fd);

/* False, with nothing set, if the object lacks the property or that choice for it. */
bool kms_change_set(struct kms_change *change, uint32_t object, const char *name, uint64_t value);
bool kms_change_choose(struct kms_change *change, uint32_t object, const char *name,
		       const char *choice);
bool kms_change_set_blob(struct kms_change *change, uint32_t object, const char *name,
			 const void *data, uint32_t size);

/* Whether the monitor would lose its signal for a moment. */
bool kms_change_needs_modeset(struct kms_change *change);

/* Returns when the change has taken effect, with 0 or an errno. */
int kms_change_commit(struct kms_change *change);

/* Takes the change back if it was committed. Takes NULL. */
void kms_change_undo_and_free(struct kms_change *change);
