#include "tools/command.h"

#include "engine/base/suggest.h"

struct option {
	const char *name;
	const char *value; /* NULL for a switch */
	size_t offset;
	const char *help;
	bool repeats;
};

#define OPTION(name_, value_, member, ...)                                                         \
	{                                                                                          \
		.name = (name_), .value = (value_), .offset = offsetof(struct options, member),    \
		.help = __VA_ARGS__                                                                \
	}

static const struct option all_options[] = {
	OPTION("participant", "ID", participant, "The participant's ID (default: anonymous)"),
	OPTION("answer", "NAME=VALUE", answers, "An answer to the bundle's start form",
	       .repeats = true),
	OPTION("data", "DIR", data, "Where the kiosk keeps bundles, results and settings"),
	OPTION("out", "DIR", out, "The run's folder, which must be new or empty"),
	OPTION("rig", "FILE", rig, "The rig file"),
	OPTION("seed", "N", seed, "The seed of all randomness"),
	OPTION("card", "PATH", card, "The graphics card, such as /dev/dri/card1"),
	OPTION("window", NULL, window, "Preview in a window on the desktop"),
	OPTION("inputs", "FILE", inputs, "Only these inputs happen: rows of trial,time,kind,value"),
	OPTION("snapshot", "TRIAL@TIME=FILE.png", snapshots, "Save the screen at that moment",
	       .repeats = true),
	OPTION("video", "FILE.mp4", video, "Save the whole run as a movie"),
	OPTION("audio", "FILE.wav", audio, "Save the mixed sound, from the start of trial 1"),
	OPTION("microphone", "FILE", microphone,
	       "What the microphone hears, from the start of trial 1"),
	OPTION("readings", "FILE", readings, "Take the photometer's readings from a CSV file"),
	OPTION("levels", "N", levels, "How many grey levels to measure (default: 17)"),
	OPTION("trials", "N", trials, "How many trials of 0.5 s each part of a validation has"),
	OPTION("at", "PLACE", at, "Measure the light only at the top, middle or bottom"),
	OPTION("reference", "CHANNEL", reference, "The channel that the others are timed from"),
	OPTION("ignore", "CHANNEL", ignored, "Leave this channel out", .repeats = true),
	OPTION("refresh", "HZ", refresh, "The monitor's rate, for counting dropped frames"),
	OPTION("table", NULL, table, "Write a table even if an exponent fits"),
	OPTION("debug-on-error", NULL, debug_on_error, "Give a Lua prompt when the script fails"),
	OPTION("no-draw", NULL, no_draw, "Skip drawing"),
	OPTION("simulate", NULL, simulate, "The run is a simulation"),
	OPTION("bundle", "PATH", bundle, "The bundle; for a run, where it is now if it has moved"),
	OPTION("mended", NULL, mended,
	       "Go on with the scripts as they are now. The record keeps both"),
	OPTION("accept-loss", NULL, accept_loss,
	       "Go on although run.sqlite lacks trials, or has been changed"),
	OPTION("from", "EXAMPLE", from, "Start the bundle as a copy of this example"),
	OPTION("format", "csv|json|mat|bids|html", format, "What to write"),
	OPTION("to", "PATH", to, "The file to write, which must not exist; for bids, a dataset"),
	OPTION("separator", "comma|semicolon|tab", separator, "Between the cells of a CSV file"),
	OPTION("decimal", "point|comma", decimal,
	       "The decimal mark (default: comma with semicolons)"),
	OPTION("all", NULL, all, "Every property and record, whether reported or not"),
	OPTION("scans", NULL, scans,
	       "For bids: each sync begins a scan, with its own file in func/"),
	OPTION("markdown", NULL, markdown, "Print the whole reference as Markdown"),
};

static bool takes(const struct command *command, const struct option *option)
{
	return command->options && g_strv_contains(command->options, option->name);
}

static const struct option *option_named(const char *name)
{
	const struct option *option = all_options;

	while (strcmp(option->name, name) != 0)
		option++;
	return option;
}

char *command_option_form(const char *name)
{
	const char *value = option_named(name)->value;

	return g_strconcat("--", name, value ? " " : NULL, value, NULL);
}

const char *command_option_help(const char *name)
{
	return option_named(name)->help;
}

static char *operands_of(const struct command *command)
{
	return g_strjoin(" ", command->operand, command->second_operand, NULL);
}

void command_print_overview(const struct command *const *commands, FILE *stream)
{
	fputs("Usage: stimrig COMMAND [OPTIONS]\n\n", stream);
	for (; *commands; commands++) {
		g_autofree char *operands = operands_of(*commands);

		fprintf(stream, "  %-11s%-18s%s\n", (*commands)->name, operands,
			(*commands)->summary);
	}
	fputs("\n`stimrig help COMMAND` lists its options.\n", stream);
}

void command_print_usage(const struct command *command, FILE *stream)
{
	g_autofree char *operands = operands_of(command);

	fprintf(stream, "Usage: stimrig %s %s%s\n%s.\n", command->name, operands,
		command->options ? " [OPTIONS]" : "", command->summary);
	for (size_t i = 0; i < G_N_ELEMENTS(all_options); i++) {
		const struct option *option = &all_options[i];
		g_autofree char *form = g_strjoin(" ", option->name, option->value, NULL);

		if (takes(command, option))
			fprintf(stream, "  --%-30s%s\n", form, option->help);
	}
}

enum exit_status command_report(const struct error *error, FILE *stream)
{
	fprintf(stream, "stimrig: %s%s\n",
		error->blame == BLAME_STIMRIG ? "a bug in stimrig: " : "", error->text);
	return error->blame < BLAME_MACHINE ? EXIT_BAD_INPUT : EXIT_FAILED;
}

enum exit_status command_refuse(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	g_autofree char *text = g_strdup_vprintf(format, arguments);
	va_end(arguments);
	fprintf(stderr, "stimrig: %s\n", text);
	return EXIT_BAD_INPUT;
}

static void *member(struct options *options, const struct option *option)
{
	return (char *)options + option->offset;
}

static bool parse(const struct command *command, struct options *options, gboolean *wants_help,
		  int *count, char ***arguments, GError **cause)
{
	GOptionEntry entries[G_N_ELEMENTS(all_options) + 2] = {
		{ .long_name = "help", .short_name = 'h', .arg_data = wants_help },
	};
	g_autoptr(GOptionContext) context = g_option_context_new(NULL);
	size_t filled = 1;

	/* As file names, values are taken byte for byte whatever the locale. */
	for (const struct option *option = all_options;
	     option < all_options + G_N_ELEMENTS(all_options); option++)
		if (takes(command, option))
			entries[filled++] = (GOptionEntry){
				.long_name = option->name,
				.arg = option->repeats ? G_OPTION_ARG_FILENAME_ARRAY
				       : option->value ? G_OPTION_ARG_FILENAME
						       : G_OPTION_ARG_NONE,
				.arg_data = member(options, option),
			};
	g_option_context_set_help_enabled(context, false);
	g_option_context_add_main_entries(context, entries, NULL);
	return g_option_context_parse(context, count, arguments, cause);
}

static enum exit_status refuse_option(const struct command *command, const GError *cause)
{
	const char *dashes = strstr(cause->message, "--");
	struct suggestion suggestion = { .word = dashes ? dashes + 2 : "" };

	for (const char *const *name = command->options; name && *name; name++)
		if (cause->code == G_OPTION_ERROR_UNKNOWN_OPTION)
			suggestion_offer(&suggestion, *name);
	return command_refuse("%s%s; see stimrig help %s", cause->message,
			      suggestion_text(&suggestion), command->name);
}

static enum exit_status run_parsed(const struct command *command, struct options *options,
				   int count, char **operands)
{
	if (count && strcmp(operands[0], "--") == 0) {
		count--;
		operands++;
	}
	if (count > (command->operand != NULL) + (command->second_operand != NULL))
		return command_refuse("%s does not take \"%s\"; see stimrig help %s", command->name,
				      operands[count - 1], command->name);
	if (!count && command->operand && command->operand[0] != '[')
		return command_refuse("%s needs a %s; see stimrig help %s", command->name,
				      command->operand, command->name);
	if (count < 2 && command->second_operand && command->second_operand[0] != '[')
		return command_refuse("%s needs a %s too; see stimrig help %s", command->name,
				      command->second_operand, command->name);
	options->second_operand = count > 1 ? operands[1] : NULL;
	options->operand = count ? operands[0] : NULL;
	return command->run(options);
}

enum exit_status command_main(const struct command *command, const struct command *const *commands,
			      int count, char **arguments)
{
	struct options options = { .commands = commands };
	g_autoptr(GError) cause = NULL;
	gboolean wants_help = false;
	enum exit_status status = EXIT_DONE;

	if (!parse(command, &options, &wants_help, &count, &arguments, &cause))
		return refuse_option(command, cause);
	if (wants_help)
		command_print_usage(command, stdout);
	else
		status = run_parsed(command, &options, count - 1, arguments + 1);
	for (size_t i = 0; i < G_N_ELEMENTS(all_options); i++) {
		if (all_options[i].repeats)
			g_strfreev(*(char ***)member(&options, &all_options[i]));
		else if (all_options[i].value)
			g_free(*(char **)member(&options, &all_options[i]));
	}
	return status;
}
