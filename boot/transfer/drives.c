#include "boot/transfer/drives.h"

#define FORMAT_ADVICE "Format it as exFAT or FAT32"

static const struct file_system {
	const char *type, *name, *driver;
} file_systems[] = {
	{ "vfat", "FAT", "vfat" },
	{ "exfat", "exFAT", "exfat" },
	{ "ntfs", "NTFS", "ntfs3" },
	{ "ntfs3", "NTFS", "ntfs3" },
	{ "ext4", "ext4", "ext4" },
	{ "ext3", "ext3", "ext4" },
	{ "ext2", "ext2", "ext4" },
	{ "apfs", "APFS", NULL },
	{ "hfsplus", "Mac OS Extended", NULL },
	{ "crypto_LUKS", "LUKS", NULL },
};

/* What partitioning tools add, and desktops hide. */
static const char *const service_partitions[] = {
	"c12a7328-f81f-11d2-ba4b-00a0c93ec93b", /* EFI system */
	"e3c9e316-0b5c-4db8-817d-f92df00215ae", /* Microsoft reserved */
	"21686148-6449-6e6f-744e-656564454649", /* BIOS boot */
	"0xef",					/* EFI system */
	"0x5",					/* extended, as are the next two */
	"0xf",
	"0x85",
	NULL,
};

static struct file_system file_system_of(const struct block_device *device)
{
	for (size_t i = 0; i < G_N_ELEMENTS(file_systems); i++)
		if (g_strcmp0(device->type, file_systems[i].type) == 0)
			return file_systems[i];
	return (struct file_system){ .name = device->type ? device->type : "" };
}

void volume_set_label(struct volume *volume, const char *label)
{
	g_autofree char *valid = g_utf8_make_valid(label, -1);
	const char *end;

	g_strlcpy(volume->label, valid, sizeof volume->label);
	g_utf8_validate(volume->label, -1, &end);
	volume->label[end - volume->label] = '\0';
}

static struct volume describe(const struct block_device *device)
{
	struct volume volume = { .size_bytes = device->size_bytes };
	struct file_system system = file_system_of(device);
	bool has_fat_size = g_strcmp0(device->type, "vfat") == 0 && device->version;

	volume_set_label(&volume, device->label && *device->label   ? device->label
				  : device->model && *device->model ? device->model
								    : "Untitled");
	g_strlcpy(volume.device, device->node, sizeof volume.device);
	g_strlcpy(volume.file_system, has_fat_size ? device->version : system.name,
		  sizeof volume.file_system);
	if (system.driver)
		g_strlcpy(volume.driver, system.driver, sizeof volume.driver);
	else if (*system.name)
		g_snprintf(volume.trouble, sizeof volume.trouble,
			   "stimrig cannot read %s. " FORMAT_ADVICE, volume.file_system);
	else
		g_strlcpy(volume.trouble, "it is not formatted. " FORMAT_ADVICE,
			  sizeof volume.trouble);
	return volume;
}

static bool is_service(const struct block_device *device)
{
	return device->partition_type &&
	       g_strv_contains(service_partitions, device->partition_type);
}

static bool is_offered(const struct block_device *device, const struct block_device *devices,
		       size_t count)
{
	bool is_disk = strcmp(device->node, device->disk) == 0;
	bool is_readable = file_system_of(device).driver;

	if (!device->removable || !device->probed || device->size_bytes == 0)
		return false;
	for (const struct block_device *other = devices; other < devices + count; other++) {
		if (strcmp(other->disk, device->disk) != 0)
			continue;
		if (other->in_use)
			return false;
		if (other == device)
			continue;

		bool other_is_disk = strcmp(other->node, other->disk) == 0;
		bool other_is_readable = file_system_of(other).driver;

		/* The boot sector of a stick with no partition table can pass for one. */
		if (is_disk ? !is_readable || other_is_readable
			    : other_is_disk && other_is_readable && !is_readable)
			return false;
		if (is_service(device) && !other_is_disk && !is_service(other))
			return false;
	}
	return true;
}

GArray *drives_volumes(const struct block_device *devices, size_t count)
{
	GArray *volumes = g_array_new(false, false, sizeof(struct volume));

	for (size_t i = 0; i < count; i++) {
		if (is_offered(&devices[i], devices, count)) {
			struct volume volume = describe(&devices[i]);

			g_array_append_val(volumes, volume);
		}
	}
	return volumes;
}
