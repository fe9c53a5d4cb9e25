/*
 * The USB sticks and SD cards that are plugged in. The watcher is for one thread, and never waits.
 *
 * Without STIMRIG_APPLIANCE=1, the volumes are the subfolders of $STIMRIG_STICKS.
 */
#pragma once

#include <glib.h>
#include <stdint.h>

#include "engine/base/error.h"

/* Plain data: copy it to hand it to the worker. It is mounted only inside a call that takes it. */
struct volume {
	char label[128];      /* UTF-8, and never empty */
	char file_system[32]; /* "FAT32", "exFAT", "NTFS", "ext4", "folder"...; "" if it has none */
	char device[1024];    /* such as /dev/sdb1, or the folder; tells volumes apart */
	int64_t size_bytes;
	char trouble[160]; /* why it cannot be used, or "" */
	char driver[16];   /* the kernel's name for the file system; "" for a folder */
};

struct sticks;

/* The disks that hold the system and `data` are never listed. */
struct sticks *sticks_open(const char *data, struct error *error);
void sticks_close(struct sticks *sticks); /* takes NULL */

/* Whether the list may differ from the last one. Cheap enough for every frame of a menu. */
bool sticks_changed(struct sticks *sticks);

/* Of struct volume, by device. Free it with g_array_unref. */
GArray *sticks_list(struct sticks *sticks);

/* Any folder as a volume, such as the one that holds the examples. */
struct volume volume_of_folder(const char *folder);
