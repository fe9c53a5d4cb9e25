#include "boot/transfer/sticks.h"

#include <errno.h>
#include <libudev.h>
#include <mntent.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/statvfs.h>

#include "boot/transfer/drives.h"
#include "boot/transfer/files.h"
#include "boot/transfer/mount.h"
#include "engine/base/arena.h"

#define SECTOR_BYTES 512 /* the unit of sysfs, whatever the disk's own */

struct sticks {
	char *data;
	struct udev *udev; /* NULL off the appliance */
	struct udev_monitor *monitor;
	char *folder, *folder_names; /* what stands in for it there, and what it last held */
};

static bool watch_udev(struct sticks *sticks)
{
	sticks->udev = udev_new();
	sticks->monitor = sticks->udev ? udev_monitor_new_from_netlink(sticks->udev, "udev") : NULL;
	return sticks->monitor &&
	       udev_monitor_filter_add_match_subsystem_devtype(sticks->monitor, "block", NULL) >=
		       0 &&
	       udev_monitor_enable_receiving(sticks->monitor) >= 0;
}

struct sticks *sticks_open(const char *data, struct error *error)
{
	struct sticks *sticks = g_new0(struct sticks, 1);

	sticks->data = g_strdup(data);
	if (!on_appliance()) {
		sticks->folder = g_strdup(getenv("STIMRIG_STICKS"));
	} else if (!watch_udev(sticks)) {
		fail_file(error, "watch for", "USB sticks");
		g_clear_pointer(&sticks, sticks_close);
	}
	return sticks;
}

void sticks_close(struct sticks *sticks)
{
	if (!sticks)
		return;
	udev_monitor_unref(sticks->monitor);
	udev_unref(sticks->udev);
	g_free(sticks->data);
	g_free(sticks->folder);
	g_free(sticks->folder_names);
	g_free(sticks);
}

struct volume volume_of_folder(const char *folder)
{
	struct volume volume = { .file_system = "folder" };
	g_autofree char *path = g_canonicalize_filename(folder, NULL);
	g_autofree char *name = g_path_get_basename(path);
	struct statvfs disk;

	volume_set_label(&volume, name);
	if (g_strlcpy(volume.device, path, sizeof volume.device) >= sizeof volume.device)
		g_strlcpy(volume.trouble, "its path is too long", sizeof volume.trouble);
	if (statvfs(path, &disk) == 0)
		volume.size_bytes = (int64_t)(disk.f_blocks * disk.f_frsize);
	return volume;
}

static GArray *list_folders(const char *folder)
{
	GArray *volumes = g_array_new(false, false, sizeof(struct volume));
	struct error unused;
	g_autoptr(GPtrArray) names = folder ? files_list(folder, &unused) : NULL;

	for (guint i = 0; names && i < names->len; i++) {
		g_autofree char *path = g_build_filename(folder, names->pdata[i], NULL);
		struct volume volume = volume_of_folder(path);

		if (g_file_test(path, G_FILE_TEST_IS_DIR))
			g_array_append_val(volumes, volume);
	}
	return volumes;
}

/* Returns whether they differ from the last ones. */
static bool note_folders(struct sticks *sticks, GArray *volumes)
{
	GString *names = g_string_new(NULL);

	for (guint i = 0; i < volumes->len; i++)
		g_string_append_printf(names, "%s\n",
				       g_array_index(volumes, struct volume, i).device);

	bool changed = g_strcmp0(names->str, sticks->folder_names) != 0;

	g_free(sticks->folder_names);
	sticks->folder_names = g_string_free(names, false);
	return changed;
}

bool sticks_changed(struct sticks *sticks)
{
	if (!sticks->udev) {
		g_autoptr(GArray) volumes = list_folders(sticks->folder);

		return note_folders(sticks, volumes);
	}
	for (bool changed = false;; changed = true) {
		errno = 0;

		struct udev_device *device = udev_monitor_receive_device(sticks->monitor);

		/* ENOBUFS says that events were lost. */
		if (!device)
			return changed || errno == ENOBUFS;
		udev_device_unref(device);
	}
}

/* Of dev_t: what holds the root, the data, and every mount but ours. */
static GArray *devices_in_use(const char *data)
{
	GArray *numbers = g_array_new(false, false, sizeof(dev_t));
	FILE *mounts = setmntent("/proc/self/mounts", "re");
	struct mntent entry;
	struct stat status;
	char line[8192];

	if (stat("/", &status) == 0)
		g_array_append_val(numbers, status.st_dev);
	if (stat(data, &status) == 0)
		g_array_append_val(numbers, status.st_dev);
	while (mounts && getmntent_r(mounts, &entry, line, sizeof line))
		if (g_str_has_prefix(entry.mnt_fsname, "/dev/") &&
		    strcmp(entry.mnt_dir, MOUNT_POINT) != 0 && stat(entry.mnt_fsname, &status) == 0)
			g_array_append_val(numbers, status.st_rdev);
	if (mounts)
		endmntent(mounts);
	return numbers;
}

/* udev writes a byte that is not safe in a name as \xNN. */
static const char *property(struct udev_device *device, const char *key, struct arena *arena)
{
	const char *value = udev_device_get_property_value(device, key);

	if (!value || !*value)
		return NULL;

	char *text = arena_strdup(arena, value), *out = text;

	for (const char *c = value; *c; c++) {
		if (c[0] == '\\' && c[1] == 'x' && g_ascii_isxdigit(c[2]) &&
		    g_ascii_isxdigit(c[3])) {
			*out++ = (char)(16 * g_ascii_xdigit_value(c[2]) +
					g_ascii_xdigit_value(c[3]));
			c += 3;
		} else {
			*out++ = *c;
		}
	}
	*out = '\0';
	return g_strstrip(text);
}

static bool is_removable(struct udev_device *disk)
{
	struct udev_device *card = udev_device_get_parent_with_subsystem_devtype(disk, "mmc", NULL);

	/* Soldered eMMC is on the same bus as SD cards, and a CD drive can be on USB. */
	if (card)
		return g_strcmp0(udev_device_get_sysattr_value(card, "type"), "SD") == 0;
	return g_str_has_prefix(udev_device_get_sysname(disk), "sd") &&
	       udev_device_get_parent_with_subsystem_devtype(disk, "usb", "usb_device");
}

static void add_device(GArray *devices, struct udev_device *device, GArray *in_use,
		       struct arena *arena)
{
	bool is_partition = g_strcmp0(udev_device_get_devtype(device), "partition") == 0;
	struct udev_device *disk = is_partition ? udev_device_get_parent(device) : device;
	const char *sectors = udev_device_get_sysattr_value(device, "size");

	if (!disk || !sectors || !udev_device_get_devnode(device) || !udev_device_get_devnode(disk))
		return;

	struct block_device block = {
		.node = arena_strdup(arena, udev_device_get_devnode(device)),
		.disk = arena_strdup(arena, udev_device_get_devnode(disk)),
		.type = property(device, "ID_FS_TYPE", arena),
		.version = property(device, "ID_FS_VERSION", arena),
		.label = property(device, "ID_FS_LABEL_ENC", arena),
		.partition_type = property(device, "ID_PART_ENTRY_TYPE", arena),
		.model = property(disk, "ID_MODEL_ENC", arena),
		.size_bytes = g_ascii_strtoll(sectors, NULL, 10) * SECTOR_BYTES,
		.removable = is_removable(disk),
		.probed = udev_device_get_is_initialized(device) > 0,
	};

	for (guint i = 0; i < in_use->len; i++)
		block.in_use |= g_array_index(in_use, dev_t, i) == udev_device_get_devnum(device);
	g_array_append_val(devices, block);
}

static int compare_devices(const void *a, const void *b)
{
	return strverscmp(((const struct block_device *)a)->node,
			  ((const struct block_device *)b)->node);
}

static GArray *list_drives(struct sticks *sticks)
{
	g_autoptr(GArray) devices = g_array_new(false, false, sizeof(struct block_device));
	g_autoptr(GArray) in_use = devices_in_use(sticks->data);
	struct udev_enumerate *all = udev_enumerate_new(sticks->udev);
	struct arena arena = { 0 };

	udev_enumerate_add_match_subsystem(all, "block");
	udev_enumerate_scan_devices(all);
	for (struct udev_list_entry *entry = udev_enumerate_get_list_entry(all); entry;
	     entry = udev_list_entry_get_next(entry)) {
		struct udev_device *device =
			udev_device_new_from_syspath(sticks->udev, udev_list_entry_get_name(entry));

		if (device)
			add_device(devices, device, in_use, &arena);
		udev_device_unref(device);
	}
	udev_enumerate_unref(all);
	g_array_sort(devices, compare_devices);

	GArray *volumes = drives_volumes((struct block_device *)devices->data, devices->len);

	arena_free(&arena);
	return volumes;
}

GArray *sticks_list(struct sticks *sticks)
{
	if (sticks->udev)
		return list_drives(sticks);

	GArray *volumes = list_folders(sticks->folder);

	note_folders(sticks, volumes);
	return volumes;
}
