#include "engine/devices/display.h"
#include "engine/devices/input.h"
#include "tools/command.h"

static enum exit_status list_devices(const struct options *options G_GNUC_UNUSED)
{
	g_autoptr(GString) text = g_string_new("Displays\n");

	display_list_kms(text);
	g_string_append(text, "\nInput devices\n");
	input_list(text);
	fputs(text->str, stdout);
	return EXIT_DONE;
}

const struct command devices_command = {
	.name = "devices",
	.summary = "List the displays and input devices",
	.run = list_devices,
};
