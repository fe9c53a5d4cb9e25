#include "engine/devices/system_settings.h"

#include <fcntl.h>
#include <glob.h>
#include <linux/kd.h>
#include <sched.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define AMDGPU_DISABLE_PSR 0x10

/* Without its last newline, or NULL. */
static char *read_text(const char *root, const char *path)
{
	g_autofree char *whole = g_build_filename(root, path, NULL);
	g_autofree char *text = NULL;

	if (!g_file_get_contents(whole, &text, NULL, NULL))
		return NULL;
	return g_utf8_make_valid(g_strchomp(text), -1);
}

static struct value text_of(const char *root, const char *path, struct arena *arena)
{
	g_autofree char *text = read_text(root, path);

	return text ? value_string(arena_strdup(arena, text)) : NIL_VALUE;
}

static struct value integer_of(const char *root, const char *path)
{
	g_autofree char *text = read_text(root, path);
	gint64 integer;

	if (!text || !g_ascii_string_to_signed(text, 10, G_MININT64, G_MAXINT64, &integer, NULL))
		return NIL_VALUE;
	return value_integer(integer);
}

/* Whether the number in a file is at least `least`. */
static struct value switch_of(const char *root, const char *path, int least)
{
	struct value number = integer_of(root, path);

	return number.kind == VALUE_NIL ? NIL_VALUE : value_bool(number.integer >= least);
}

/* Each CPU can have its own, so the different ones are joined with commas. */
static struct value governors(const char *root, struct arena *arena)
{
	g_autofree char *pattern = g_build_filename(
		root, "sys/devices/system/cpu/cpufreq/policy*/scaling_governor", NULL);
	g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(0, g_free, true);
	g_autofree char *joined = NULL;
	glob_t found = { 0 };

	glob(pattern, 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		g_autofree char *name = read_text("", found.gl_pathv[i]);

		if (name && !g_ptr_array_find_with_equal_func(names, name, g_str_equal, NULL))
			g_ptr_array_add(names, g_steal_pointer(&name));
	}
	globfree(&found);
	if (!names->len)
		return NIL_VALUE;
	joined = g_strjoinv(",", (char **)names->pdata);
	return value_string(arena_strdup(arena, joined));
}

/* Whether any loaded driver is free to use it. Intel's -1 leaves the choice to the driver. */
static struct value self_refresh(const char *root)
{
	struct value i915 = integer_of(root, "sys/module/i915/parameters/enable_psr");
	struct value xe = integer_of(root, "sys/module/xe/parameters/enable_psr");
	struct value amd = integer_of(root, "sys/module/amdgpu/parameters/dcdebugmask");

	if (i915.kind == VALUE_NIL && xe.kind == VALUE_NIL && amd.kind == VALUE_NIL)
		return NIL_VALUE;
	return value_bool((i915.kind != VALUE_NIL && i915.integer != 0) ||
			  (xe.kind != VALUE_NIL && xe.integer != 0) ||
			  (amd.kind != VALUE_NIL && !(amd.integer & AMDGPU_DISABLE_PSR)));
}

/* Services inherit their CPUs from the first process. */
static struct value service_cpus(const char *root, struct arena *arena)
{
	static const char field[] = "\nCpus_allowed_list:\t";
	g_autofree char *status = read_text(root, "proc/1/status");
	char *list = status ? strstr(status, field) : NULL;

	if (!list)
		return NIL_VALUE;
	list += strlen(field);
	list[strcspn(list, "\n")] = '\0';
	return value_string(arena_strdup(arena, list));
}

static struct value console_keys(const char *root)
{
	g_autofree char *path = g_build_filename(root, "dev/tty0", NULL);
	int fd = open(path, O_RDONLY | O_NOCTTY | O_CLOEXEC), mode = 0;
	bool is_known = fd >= 0 && ioctl(fd, KDGKBMODE, &mode) == 0;

	if (fd >= 0)
		close(fd);
	return is_known ? value_bool(mode != K_OFF) : NIL_VALUE;
}

/* systemd tells a service how long it may stay silent. */
static struct value watchdog_seconds(void)
{
	const char *text = g_getenv("WATCHDOG_USEC");
	guint64 limit_us;

	if (!text || !g_ascii_string_to_unsigned(text, 10, 1, G_MAXINT64, &limit_us, NULL))
		return NIL_VALUE;
	return value_number((double)limit_us / G_USEC_PER_SEC);
}

struct value system_settings_describe(const char *root, struct arena *arena)
{
	const struct field settings[] = {
		{ "kernelCommandLine", text_of(root, "proc/cmdline", arena) },
		{ "realtimeKernel", switch_of(root, "sys/kernel/realtime", 1) },
		{ "clockSource",
		  text_of(root, "sys/devices/system/clocksource/clocksource0/current_clocksource",
			  arena) },
		{ "governor", governors(root, arena) },
		{ "selfRefresh", self_refresh(root) },
		{ "blanking", switch_of(root, "sys/module/kernel/parameters/consoleblank", 1) },
		{ "usbAutosuspend",
		  switch_of(root, "sys/module/usbcore/parameters/autosuspend", 0) },
		{ "interruptCpuMask", text_of(root, "proc/irq/default_smp_affinity", arena) },
		{ "serviceCpus", service_cpus(root, arena) },
		{ "sysrq", switch_of(root, "proc/sys/kernel/sysrq", 1) },
		{ "consoleKeys", console_keys(root) },
		{ "watchdog", watchdog_seconds() },
	};
	struct value map = NIL_VALUE;

	for (size_t i = 0; i < G_N_ELEMENTS(settings); i++)
		if (settings[i].value.kind != VALUE_NIL)
			value_put(&map, arena, settings[i].name, settings[i].value);
	return map;
}

int system_settings_frame_cpu(const char *root)
{
	struct value cpu = integer_of(root, "run/stimrig-tuning/frame-cpu");

	if (cpu.kind == VALUE_NIL || cpu.integer < 0 || cpu.integer >= CPU_SETSIZE)
		return -1;
	return (int)cpu.integer;
}
