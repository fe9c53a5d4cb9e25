#include "boot/kiosk/machine.h"

#include <errno.h>
#include <glib.h>
#include <stdio.h>

#define GROUP "machine"

static bool write_file(const char *path, const char *text, int mode, struct error *error)
{
	g_autoptr(GError) cause = NULL;

	return g_file_set_contents_full(
		       path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE,
		       mode, &cause) ||
	       FAIL(error, BLAME_MACHINE, "the setting cannot be saved: %s", cause->message);
}

static void read_string(GKeyFile *file, const char *key, char *text, size_t size)
{
	g_autofree char *value = g_key_file_get_string(file, GROUP, key, NULL);

	if (value)
		g_strlcpy(text, value, size);
}

/* The data folder may have been moved or copied since the run's path was saved. */
static void find_unfinished_run(struct machine *machine, const char *data)
{
	g_autofree char *name = g_path_get_basename(machine->unfinished_run);
	g_autofree char *parent = g_path_get_dirname(machine->unfinished_run);
	g_autofree char *experiment = g_path_get_basename(parent);
	g_autofree char *here = g_build_filename(data, "results", experiment, name, NULL);

	if (machine->unfinished_run[0] && g_file_test(here, G_FILE_TEST_IS_DIR))
		g_strlcpy(machine->unfinished_run, here, sizeof machine->unfinished_run);
}

struct machine machine_load(const char *data)
{
	g_autofree char *path = g_build_filename(data, "machine.ini", NULL);
	g_autoptr(GKeyFile) file = g_key_file_new();
	struct machine machine = { .name = "stimrig" };

	if (!g_key_file_load_from_file(file, path, G_KEY_FILE_NONE, NULL))
		return machine;
	read_string(file, "name", machine.name, sizeof machine.name);
	read_string(file, "time_zone", machine.time_zone, sizeof machine.time_zone);
	read_string(file, "unfinished_run", machine.unfinished_run, sizeof machine.unfinished_run);
	find_unfinished_run(&machine, data);
	machine.is_set_up = g_key_file_get_boolean(file, GROUP, "set_up", NULL);
	return machine;
}

bool machine_save(const char *data, const struct machine *machine, struct error *error)
{
	g_autofree char *path = g_build_filename(data, "machine.ini", NULL);
	g_autoptr(GKeyFile) file = g_key_file_new();

	g_key_file_set_string(file, GROUP, "name", machine->name);
	g_key_file_set_string(file, GROUP, "time_zone", machine->time_zone);
	g_key_file_set_boolean(file, GROUP, "set_up", machine->is_set_up);
	g_key_file_set_string(file, GROUP, "unfinished_run", machine->unfinished_run);

	g_autofree char *text = g_key_file_to_data(file, NULL, NULL);

	return write_file(path, text, 0644, error);
}

bool machine_check_name(const char *name, struct error *error)
{
	return (strlen(name) <= LONGEST_MACHINE_NAME &&
		g_regex_match_simple("^[A-Za-z]([A-Za-z0-9-]*[A-Za-z0-9])?$", name, 0, 0)) ||
	       FAIL(error, BLAME_USAGE,
		    "a name has up to %d letters, digits and hyphens, and starts with a letter",
		    LONGEST_MACHINE_NAME);
}

static char *pin_path(const char *data)
{
	return g_build_filename(data, "private", "pin", NULL);
}

/* A PIN is too short for any hash to protect. This only keeps it from being read at a glance. */
static char *salted(const char *salt, const char *pin)
{
	g_autofree char *hash = g_compute_hmac_for_string(G_CHECKSUM_SHA256, (const guchar *)salt,
							  strlen(salt), pin, -1);

	return g_strconcat(salt, " ", hash, NULL);
}

bool pin_is_set(const char *data)
{
	g_autofree char *path = pin_path(data);

	return g_file_test(path, G_FILE_TEST_EXISTS);
}

bool pin_matches(const char *data, const char *pin)
{
	g_autofree char *path = pin_path(data), *stored = NULL;

	if (!g_file_get_contents(path, &stored, NULL, NULL))
		return false;

	g_autofree char *salt = g_strndup(stored, strcspn(stored, " "));
	g_autofree char *given = salted(salt, pin);

	return strcmp(given, stored) == 0;
}

bool pin_set(const char *data, const char *pin, struct error *error)
{
	g_autofree char *path = pin_path(data), *folder = g_path_get_dirname(path);
	g_autofree char *salt = g_uuid_string_random(), *text = salted(salt, pin);

	if (pin[0] ? g_mkdir_with_parents(folder, 0700) != 0 : remove(path) != 0 && errno != ENOENT)
		return FAIL(error, BLAME_MACHINE, "the PIN cannot be changed: %s",
			    g_strerror(errno));
	return !pin[0] || write_file(path, text, 0600, error);
}
