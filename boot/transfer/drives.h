/* Which of the machine's block devices are offered as volumes, and under what name. Pure. */
#pragma once

#include "boot/transfer/sticks.h"

/* A disk or a partition, as udev describes it. What it does not know is NULL. */
struct block_device {
	const char *node;
	const char *disk; /* the node of the whole disk, which may be this one */
	const char *type, *version, *label, *partition_type; /* as blkid has them */
	const char *model;
	int64_t size_bytes;
	bool removable; /* on USB, or an SD card */
	bool probed;	/* udev has looked into it */
	bool in_use;	/* the system has mounted it */
};

/* Of struct volume, in the order given. */
GArray *drives_volumes(const struct block_device *devices, size_t count);

/* Copies as much of a text as fits, as valid UTF-8. */
void volume_set_label(struct volume *volume, const char *label);
