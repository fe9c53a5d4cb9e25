#include "boot/transfer/diagnostics.h"

#include <glob.h>
#include <sys/statvfs.h>

#include "boot/transfer/child.h"
#include "boot/transfer/files.h"
#include "boot/transfer/library.h"
#include "boot/transfer/mount.h"
#include "boot/transfer/push.h"
#include "boot/transfer/share.h"
#include "engine/base/text_file.h"
#include "engine/record/output.h"

static const char *const system_files[] = {
	"/etc/os-release",
	"/proc/version",
	"/proc/cmdline",
	"/proc/uptime",
	"/proc/meminfo",
	"/proc/partitions",
	"/proc/interrupts",
	"/proc/bus/input/devices",
	"/proc/asound/cards",
	"/sys/class/dmi/id/{sys_vendor,product_name,bios_version}",
	"/sys/class/drm/card?/device/uevent",
	"/sys/class/drm/card*-*/{status,modes}",
	"/sys/bus/usb/devices/*/product",
	"/run/stimrig-tuning/*",
};

static void add_section(GString *out, const char *title, const char *text)
{
	g_autofree char *valid = g_utf8_make_valid(text, -1);

	g_string_append_printf(out, "== %s\n%s\n\n", title, g_strchomp(valid));
}

static void add_system_files(GString *out, const char *pattern)
{
	glob_t found;

	if (glob(pattern, GLOB_BRACE, NULL, &found) != 0)
		return;
	for (size_t i = 0; i < found.gl_pathc; i++) {
		g_autofree char *text = NULL;

		if (g_file_get_contents(found.gl_pathv[i], &text, NULL, NULL))
			add_section(out, found.gl_pathv[i], text);
	}
	globfree(&found);
}

static void add_text_file(GString *out, const char *path)
{
	struct error error;
	g_autofree char *text = text_file_read(path, path, LEGACY_TEXT_REPLACE, BLAME_RIG, &error);

	add_section(out, path, text ? text : error.text);
}

/* Field by field: no file under private/ is ever copied. */
static void add_state(GString *out, const char *data)
{
	g_autoptr(GString) text = g_string_new(NULL);
	g_autoptr(GPtrArray) entries = library_list(data);
	struct push_settings push = push_settings(data);
	struct statvfs disk;

	if (statvfs(data, &disk) == 0)
		g_string_append_printf(text, "free: %.0f MiB\n",
				       (double)(disk.f_bavail * disk.f_frsize) / MIB);
	g_string_append_printf(text, "serving: %s\npushing: %s\npush address: %s\npush user: %s\n",
			       share_settings(data).on ? "on" : "off", push.on ? "on" : "off",
			       push.address, push.user);
	for (guint i = 0; i < entries->len; i++) {
		const struct library_entry *entry = entries->pdata[i];

		g_string_append_printf(text, "bundle: %s, version %d, %s\n", entry->name,
				       entry->version, entry->hash);
	}
	add_section(out, "Data", text->str);
}

static void add_journal(GString *out, struct progress *progress)
{
	const char *const arguments[] = { "journalctl", "--no-pager", "--lines=3000",
					  "--output=short-iso", NULL };
	g_autoptr(GString) text = g_string_new(NULL);
	struct error error;
	bool succeeded;

	if (!on_appliance())
		g_string_append(text, "Left out: this is not a lab machine.");
	else if (!child_run(&(struct child){ .arguments = arguments }, text, &succeeded, progress,
			    &error))
		g_string_append(text, error.text);
	add_section(out, "Journal", text->str);
}

static bool write_new(const char *top, const char *stem, const char *text, char **name,
		      struct error *error)
{
	struct output output;

	*name = g_strconcat(stem, ".txt", NULL);
	for (int number = 2; files_has(top, *name); number++) {
		g_free(*name);
		*name = g_strdup_printf("%s_%d.txt", stem, number);
	}

	g_autofree char *path = g_build_filename(top, *name, NULL);

	if (!output_open(&output, path, OUTPUT_REPLACE, error))
		return false;
	g_string_append(output.text, text);
	return output_commit(&output, error);
}

char *diagnostics_save(const char *data, const struct volume *volume, const char *machine,
		       const char *rig_path, const char *notes, struct progress *progress,
		       struct error *error)
{
	g_autoptr(GDateTime) now = g_date_time_new_now_local();
	g_autofree char *stamp = g_date_time_format(now, "%Y-%m-%d_%H-%M-%S");
	g_autofree char *safe = portable_name(machine), *name = NULL;
	g_autofree char *stem = g_strdup_printf("stimrig-diagnostics-%s-%s", safe, stamp);
	g_autofree char *settings = g_build_filename(data, "machine.ini", NULL);
	g_autoptr(GString) out = g_string_new(NULL);

	progress_start(progress, 0);
	g_string_printf(out, "stimrig " STIMRIG_VERSION " on %s, %s\n\n", safe, stamp);
	if (notes)
		add_section(out, "Kiosk", notes);
	add_state(out, data);
	add_text_file(out, settings);
	if (rig_path)
		add_text_file(out, rig_path);
	for (size_t i = 0; i < G_N_ELEMENTS(system_files); i++)
		add_system_files(out, system_files[i]);
	add_journal(out, progress);

	const char *top =
		progress_check(progress, error) ? volume_mount(volume, true, error) : NULL;

	if (!top ||
	    !volume_unmount(volume, true, write_new(top, stem, out->str, &name, error), error))
		return NULL;
	return g_steal_pointer(&name);
}
