#include "boot/transfer/mount.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mount.h>
#include <unistd.h>

#include "boot/transfer/files.h"

static bool is_folder(const struct volume *volume)
{
	return !*volume->driver;
}

static bool is_gone(const struct volume *volume)
{
	if (is_folder(volume))
		return !g_file_test(volume->device, G_FILE_TEST_IS_DIR);

	int fd = open(volume->device, O_RDONLY | O_CLOEXEC);

	if (fd >= 0)
		close(fd);
	return fd < 0 && (errno == ENOENT || errno == ENXIO || errno == ENOMEDIUM);
}

static bool fail_gone(const struct volume *volume, struct error *error)
{
	return FAIL(error, BLAME_MACHINE, "\"%s\" was pulled out. Plug it in and try again",
		    volume->label);
}

static const char *options_of(const struct volume *volume)
{
	/* FAT folds case by its iocharset, which UTF-8 would spoil; `utf8` sets only the names. */
	if (strcmp(volume->driver, "vfat") == 0)
		return "utf8,codepage=437,iocharset=ascii,shortname=mixed";
	/* An ext4 superblock can ask for a panic at an error. */
	return strcmp(volume->driver, "ext4") == 0 ? "errors=remount-ro" : "iocharset=utf8";
}

static bool fail_mount(const struct volume *volume, bool writable, int failure, struct error *error)
{
	if (is_gone(volume))
		return fail_gone(volume, error);
	if (writable && (failure == EROFS || failure == EACCES))
		return FAIL(error, BLAME_MACHINE, "\"%s\" is write-protected", volume->label);
	if (failure == ENODEV)
		return FAIL(error, BLAME_MACHINE, "this system has no driver for %s",
			    volume->file_system);
	return FAIL(
		error, BLAME_MACHINE,
		"cannot %s \"%s\" (%s). Have another computer check and repair it, and eject it "
		"there before you pull it",
		writable ? "write to" : "read", volume->label, g_strerror(failure));
}

static bool mount_device(const struct volume *volume, bool writable, struct error *error)
{
	/* A link on the stick must never lead to this machine's own files. */
	unsigned long flags = MS_NOSUID | MS_NODEV | MS_NOEXEC | MS_NOSYMFOLLOW | MS_NOATIME |
			      (writable ? 0 : MS_RDONLY);

	if (!on_appliance())
		return FAIL(error, BLAME_USAGE, "only a lab machine mounts sticks");
	/* A kiosk that crashed may have left one. */
	umount2(MOUNT_POINT, MNT_DETACH);
	if (g_mkdir_with_parents(MOUNT_POINT, 0755) != 0)
		return fail_file(error, "make", MOUNT_POINT);
	return mount(volume->device, MOUNT_POINT, volume->driver, flags, options_of(volume)) == 0 ||
	       fail_mount(volume, writable, errno, error);
}

const char *volume_mount(const struct volume *volume, bool writable, struct error *error)
{
	if (*volume->trouble) {
		error_set(error, BLAME_USAGE, "cannot use \"%s\": %s", volume->label,
			  volume->trouble);
		return NULL;
	}
	if (is_folder(volume))
		return !is_gone(volume) || fail_gone(volume, error) ? volume->device : NULL;
	return mount_device(volume, writable, error) ? MOUNT_POINT : NULL;
}

/* Unmounting writes too, and not every driver then empties the stick's own cache. */
static bool flush_device(const struct volume *volume, struct error *error)
{
	int fd = open(volume->device, O_RDONLY | O_CLOEXEC);
	bool ok = (fd >= 0 && fsync(fd) == 0) || fail_file(error, "write to", volume->label);

	if (fd >= 0)
		close(fd);
	return ok;
}

static bool unmount_device(const struct volume *volume, struct error *error)
{
	if (umount2(MOUNT_POINT, 0) == 0)
		return true;
	fail_file(error, "unmount", volume->label);
	umount2(MOUNT_POINT, MNT_DETACH);
	return false;
}

bool volume_unmount(const struct volume *volume, bool writable, bool ok, struct error *error)
{
	struct error later;

	if (writable)
		ok &= files_flush(is_folder(volume) ? volume->device : MOUNT_POINT,
				  ok ? error : &later);
	if (!is_folder(volume)) {
		bool unmounted = unmount_device(volume, ok && writable ? error : &later);

		if (writable)
			ok &= unmounted && flush_device(volume, ok ? error : &later);
	}
	return ok || (is_gone(volume) && fail_gone(volume, error));
}
