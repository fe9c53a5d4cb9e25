#include "engine/devices/kms_property.h"

#include <glib.h>
#include <string.h>
#include <xf86drmMode.h>

struct kms_change {
	int fd;
	drmModeAtomicReq *apply, *undo;
	GArray *blobs; /* the IDs of those that we made */
	bool committed;
};

/* Free the result with drmModeFreeProperty. */
static drmModePropertyRes *find(int fd, uint32_t object, const char *name, uint64_t *value)
{
	drmModeObjectProperties *all = drmModeObjectGetProperties(fd, object, DRM_MODE_OBJECT_ANY);
	drmModePropertyRes *found = NULL;

	for (uint32_t i = 0; all && !found && i < all->count_props; i++) {
		drmModePropertyRes *property = drmModeGetProperty(fd, all->props[i]);

		if (property && !strcmp(property->name, name)) {
			found = property;
			*value = all->prop_values[i];
		} else {
			drmModeFreeProperty(property);
		}
	}
	drmModeFreeObjectProperties(all);
	return found;
}

uint32_t kms_property_id(int fd, uint32_t object, const char *name)
{
	uint64_t value;
	drmModePropertyRes *property = find(fd, object, name, &value);
	uint32_t id = property ? property->prop_id : 0;

	drmModeFreeProperty(property);
	return id;
}

uint64_t kms_property_value(int fd, uint32_t object, const char *name, uint64_t otherwise)
{
	drmModeFreeProperty(find(fd, object, name, &otherwise));
	return otherwise;
}

struct kms_change *kms_change_new(int fd)
{
	struct kms_change *change = g_new(struct kms_change, 1);

	*change = (struct kms_change){ .fd = fd,
				       .apply = drmModeAtomicAlloc(),
				       .undo = drmModeAtomicAlloc(),
				       .blobs = g_array_new(false, false, sizeof(uint32_t)) };
	return change;
}

static uint32_t make_blob(struct kms_change *change, const void *data, uint32_t size)
{
	uint32_t id;

	if (drmModeCreatePropertyBlob(change->fd, data, size, &id) != 0)
		return 0;
	g_array_append_val(change->blobs, id);
	return id;
}

/* The kernel frees a blob that nothing uses, so the way back needs a copy of its own. */
static uint32_t copy_blob(struct kms_change *change, uint32_t id)
{
	drmModePropertyBlobRes *blob = drmModeGetPropertyBlob(change->fd, id);
	uint32_t copy = blob ? make_blob(change, blob->data, blob->length) : 0;

	drmModeFreePropertyBlob(blob);
	return copy;
}

bool kms_change_set(struct kms_change *change, uint32_t object, const char *name, uint64_t value)
{
	uint64_t old = 0;
	drmModePropertyRes *property = find(change->fd, object, name, &old);
	bool settable = property && !(property->flags & DRM_MODE_PROP_IMMUTABLE);

	if (settable) {
		if (old && property->flags & DRM_MODE_PROP_BLOB)
			old = copy_blob(change, (uint32_t)old);
		drmModeAtomicAddProperty(change->apply, object, property->prop_id, value);
		drmModeAtomicAddProperty(change->undo, object, property->prop_id, old);
	}
	drmModeFreeProperty(property);
	return settable;
}

bool kms_change_choose(struct kms_change *change, uint32_t object, const char *name,
		       const char *choice)
{
	uint64_t old;
	drmModePropertyRes *property = find(change->fd, object, name, &old);
	bool chosen = false;

	for (int i = 0; property && !chosen && i < property->count_enums; i++)
		if (!strcmp(property->enums[i].name, choice))
			chosen = kms_change_set(change, object, name, property->enums[i].value);
	drmModeFreeProperty(property);
	return chosen;
}

bool kms_change_set_blob(struct kms_change *change, uint32_t object, const char *name,
			 const void *data, uint32_t size)
{
	uint32_t blob = make_blob(change, data, size);

	return blob && kms_change_set(change, object, name, blob);
}

bool kms_change_needs_modeset(struct kms_change *change)
{
	return drmModeAtomicCommit(change->fd, change->apply, DRM_MODE_ATOMIC_TEST_ONLY, NULL) != 0;
}

int kms_change_commit(struct kms_change *change)
{
	int result =
		drmModeAtomicCommit(change->fd, change->apply, DRM_MODE_ATOMIC_ALLOW_MODESET, NULL);

	change->committed = result == 0;
	return -result;
}

void kms_change_undo_and_free(struct kms_change *change)
{
	if (!change)
		return;
	/* Should this fail, the kernel still brings its console back when the card is closed. */
	if (change->committed)
		drmModeAtomicCommit(change->fd, change->undo, DRM_MODE_ATOMIC_ALLOW_MODESET, NULL);
	for (guint i = 0; i < change->blobs->len; i++)
		drmModeDestroyPropertyBlob(change->fd, g_array_index(change->blobs, uint32_t, i));
	g_array_unref(change->blobs);
	drmModeAtomicFree(change->apply);
	drmModeAtomicFree(change->undo);
	g_free(change);
}
