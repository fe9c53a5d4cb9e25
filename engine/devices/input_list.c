#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <unistd.h>

#include "engine/devices/evdev.h"
#include "engine/devices/input.h"

static void list_device(GString *out, const char *path)
{
	char name[EVDEV_NAME_SIZE];
	const char *kind = evdev_kind(path, name);
	int fd = open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
	int cause = errno;

	g_string_append_printf(out, "  %s: %s (%s)", path, name, kind);
	if (fd >= 0)
		close(fd);
	else
		g_string_append_printf(out, ", cannot be read: %s",
				       cause == EACCES ? "join the group \"input\""
						       : g_strerror(cause));
	g_string_append_c(out, '\n');
}

void input_list(GString *out)
{
	glob_t paths = { 0 };

	g_string_append(out, "Input devices\n");
	if (glob("/dev/input/event*", 0, NULL, &paths) != 0)
		g_string_append(out, "  no input device in /dev/input\n");
	for (size_t i = 0; i < paths.gl_pathc; i++)
		list_device(out, paths.gl_pathv[i]);
	globfree(&paths);
}
