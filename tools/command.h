/* What a command is, and how its command line is read. */
#pragma once

#include <glib.h>
#include <stdio.h>

#include "engine/base/error.h"

enum exit_status {
	EXIT_DONE = 0,
	EXIT_FAILED = 1,
	EXIT_BAD_INPUT = 2, /* usage, bundle or rig file */
	EXIT_STOPPED = 3,   /* by the operator */
};

/* Every command's command line. What it does not take stays zero. */
struct options {
	const struct command *const *commands; /* all that there are, and then NULL */
	char *operand, *second_operand, *from;
	char *participant, *out, *rig, *seed, *card, *inputs, *bundle, *format, *to;
	char *data, *video, *audio, *microphone, *readings, *levels;
	char *separator, *decimal;
	char *trials, *at, *reference, *refresh;
	char **snapshots, **answers, **ignored;
	gboolean mended, accept_loss;
	gboolean debug_on_error, window, no_draw, simulate, all, markdown, table, scans;
};

struct command {
	const char *name;
	const char *operand;	    /* such as "BUNDLE", or "[TOPIC]" if it is optional, or NULL */
	const char *second_operand; /* likewise */
	const char *summary;
	const char *const *options; /* their long names, and then NULL */
	enum exit_status (*run)(const struct options *options);
};

#define OPTIONS(...) ((const char *const[]){ __VA_ARGS__, NULL })

extern const struct command run_command, simulate_command, check_command, resume_command,
	export_command, replay_command, calibrate_command, devices_command, generate_command,
	help_command, new_command, validate_command;

/* `arguments[0]` is the command's name. */
enum exit_status command_main(const struct command *command, const struct command *const *commands,
			      int count, char **arguments);

void command_print_overview(const struct command *const *commands, FILE *stream);
/* Of an option's long name: such as "--out DIR", to be freed, and its line of help. */
char *command_option_form(const char *name);
const char *command_option_help(const char *name);

void command_print_usage(const struct command *command, FILE *stream);

/* Prints the error, and returns the status that its blame calls for. */
enum exit_status command_report(const struct error *error, FILE *stream);

/* Prints a mistake in the command line. */
enum exit_status command_refuse(const char *format, ...) PRINTF_LIKE(1);
