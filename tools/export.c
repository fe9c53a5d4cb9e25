#include "engine/record/export.h"

#include "elements/library.h"
#include "engine/design/core.h"
#include "engine/design/staircase.h"
#include "engine/record/loss.h"
#include "tools/command.h"

/* A bundle's own type is not in the record, but it has what the engine gives to any. */
static struct property_set properties_of(const char *name)
{
	if (strcmp(name, "trial") == 0)
		return property_set_of(&trial_group);
	for (const struct element_type *const *type = element_library.types; *type; type++)
		if (strcmp((*type)->name, name) == 0)
			return property_set_of_type(*type);
	for (const struct staircase_type *const *type = staircase_types; *type; type++)
		if (strcmp((*type)->group.name, name) == 0)
			return staircase_properties(*type);
	return (struct property_set){ .groups = { element_group, visual_group, handler_group },
				      .count = 3 };
}

static const char *record_help(const struct property_group *group, const char *name)
{
	for (size_t i = 0; group->records && group->records[i].name; i++)
		if (strcmp(group->records[i].name, name) == 0)
			return group->records[i].help;
	for (size_t i = 0; group->input_records && group->input_records[i].name; i++)
		if (strcmp(group->input_records[i].name, name) == 0)
			return group->input_records[i].help;
	for (size_t i = 0; group->sample_records && group->sample_records[i].name; i++)
		if (strcmp(group->sample_records[i].name, name) == 0)
			return group->sample_records[i].help;
	return NULL;
}

/* Records are named so: startTime and wakeTimes are moments, and d_responseTime is a length. */
static struct column_meaning explain_record(const char *name, const char *help)
{
	bool is_time = g_str_has_suffix(name, "Time") || g_str_has_suffix(name, "Times");
	bool is_length =
		g_regex_match_simple("Latency|Delay|Interval|Headroom|[Dd]uration", name, 0, 0);

	return (struct column_meaning){ help, is_time || is_length ? "s" : NULL,
					is_time && !g_str_has_prefix(name, "d_") };
}

static struct column_meaning explain(const char *type, const char *name)
{
	static const char *const units[] = {
		[QUANTITY_DISTANCE] = "deg",
		[QUANTITY_TIME] = "s",
		[QUANTITY_FREQUENCY] = "1/deg",
	};
	struct property_set set = properties_of(type);
	const struct property *property = property_find(&set, name, NULL);

	for (size_t i = 0; i < set.count; i++) {
		const char *help = record_help(&set.groups[i], name);

		if (help)
			return explain_record(name, help);
	}
	return property
		       ? (struct column_meaning){ property->help, units[property->quantity], false }
		       : (struct column_meaning){ 0 };
}

static enum exit_status write_export(const struct options *options)
{
	struct export_request request = { options->operand, options->format,	options->to,
					  options->all,	    options->separator, options->decimal,
					  explain,	    options->scans };
	struct error error;

	if (!options->format || !options->to)
		return command_refuse("export needs --format and --to; see stimrig help export");

	struct problems *problems = problems_new();
	bool is_whole = loss_check(options->operand, options->accept_loss, problems, &error);

	problems_print(problems, stderr);
	problems_free(problems);
	return is_whole && export_run(&request, &error) ? EXIT_DONE
							: command_report(&error, stderr);
}

const struct command export_command = {
	.name = "export",
	.operand = "DIR",
	.summary = "Write a run in another format",
	.options = OPTIONS("format", "to", "all", "separator", "decimal", "scans", "accept-loss"),
	.run = write_export,
};
