#include "engine/record/export.h"
#include "tools/command.h"

static enum exit_status write_export(const struct options *options)
{
	struct error error;

	if (!options->format || !options->to)
		return command_refuse("export needs --format and --to; see stimrig help export");
	if (!export_run(options->operand, options->format, options->to, options->all, &error))
		return command_report(&error, stderr);
	return EXIT_DONE;
}

const struct command export_command = {
	.name = "export",
	.operand = "DIR",
	.summary = "Write a run in another format",
	.options = OPTIONS("format", "to", "all"),
	.run = write_export,
};
