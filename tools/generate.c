/* What `make install` ships beside the program, from the command table and the property tables. */
#include "elements/library.h"
#include "engine/design/staircase.h"
#include "tools/command.h"

extern const char tools_helpers_lua[];

static void print_roff(const char *text)
{
	g_autoptr(GString) safe = g_string_new(text);

	g_string_replace(safe, "\\", "\\e", 0);
	g_string_replace(safe, "-", "\\-", 0);
	printf("\\&%s\n", safe->str);
}

static void print_man_command(const struct command *command)
{
	printf(".SS stimrig %s %s %s\n", command->name, command->operand ? command->operand : "",
	       command->second_operand ? command->second_operand : "");
	print_roff(command->summary);
	for (const char *const *name = command->options; name && *name; name++) {
		g_autofree char *form = command_option_form(*name);

		puts(".TP\n.B");
		print_roff(form);
		print_roff(command_option_help(*name));
	}
}

static void print_man(const struct command *const *commands)
{
	puts(".TH STIMRIG 1 \"\" \"stimrig " STIMRIG_VERSION "\"\n"
	     ".SH NAME\nstimrig \\- stimuli for psychology experiments, timed by the kernel\n"
	     ".SH SYNOPSIS\n.B stimrig\n.I COMMAND\n.RI [ OPTIONS ]\n"
	     ".SH DESCRIPTION\nstimrig runs a bundle, which is a folder with an\n.IR experiment.lua ,\n"
	     "on a display that it owns.\nIt records each onset as the timestamp of the flip that showed it.\n"
	     ".SH COMMANDS");
	for (; *commands; commands++)
		print_man_command(*commands);
	puts(".SH EXIT STATUS\n.TP\n0\nDone\n.TP\n1\nFailed while running\n"
	     ".TP\n2\nBad usage, bundle or rig file\n.TP\n3\nStopped by the operator\n"
	     ".SH FILES\nThese are under the prefix that it was installed in.\n"
	     ".TP\n.I share/doc/stimrig\nThe manual\n"
	     ".TP\n.I share/stimrig/examples\nWhole experiments\n"
	     ".TP\n.I share/stimrig/example.ini\nA rig file with every setting\n"
	     ".TP\n.I share/stimrig/lua\nAnnotations for the Lua language server");
}

static void print_choices(const char *operand)
{
	g_autofree char *words = g_strdelimit(g_strdup(operand ? operand : ""), "[]|", ' ');
	g_auto(GStrv) choices = g_strsplit(words, " ", -1);

	/* Words in capitals stand for names and files. */
	for (char **choice = choices; *choice; choice++)
		if (g_ascii_islower(**choice))
			printf("%s ", *choice);
}

static void print_completion(const struct command *const *commands)
{
	puts("# Completion of stimrig's commands and options, for bash.\n"
	     "_stimrig() {\n\tlocal word=${COMP_WORDS[COMP_CWORD]} first='' options=''\n"
	     "\tcase ${COMP_WORDS[1]} in");
	for (const struct command *const *command = commands; *command; command++) {
		printf("\t%s) first='", (*command)->name);
		print_choices((*command)->operand);
		for (const struct element_type *const *type = element_library.types;
		     *command == &help_command && *type; type++)
			printf("%s ", (*type)->name);
		fputs("' options='--help", stdout);
		for (const char *const *name = (*command)->options; name && *name; name++)
			printf(" --%s", *name);
		puts("' ;;");
	}
	fputs("\tesac\n\tif ((COMP_CWORD == 1)); then\n\t\toptions='--version", stdout);
	for (; *commands; commands++)
		printf(" %s", (*commands)->name);
	puts("'\n\telif [[ $word != -* ]]; then\n\t\toptions=\n"
	     "\t\tif ((COMP_CWORD == 2)); then options=$first; fi\n\tfi\n"
	     "\tmapfile -t COMPREPLY < <(compgen -W \"$options\" -- \"$word\")\n}\n"
	     "complete -o default -F _stimrig stimrig");
}

static void print_lua_type(const struct property *property)
{
	static const char *const types[] = {
		[PROPERTY_BOOL] = "boolean",   [PROPERTY_NUMBER] = "number",
		[PROPERTY_POINT] = "number[]", [PROPERTY_SIZE] = "number|number[]",
		[PROPERTY_MEASURE] = "number", [PROPERTY_EXTENT] = "number|number[]",
		[PROPERTY_BOX] = "number[]",   [PROPERTY_COLOR] = "string|number|number[]",
		[PROPERTY_STRING] = "string",  [PROPERTY_CHOICE] = "",
		[PROPERTY_FILE] = "string",    [PROPERTY_KEY] = "string|integer",
		[PROPERTY_VALUE] = "any",
	};
	const char *type = types[property->kind];

	fputs(type, stdout);
	for (const char *const *word = property->keywords; word && *word; word++)
		printf("%s\"%s\"", *type || word > property->keywords ? "|" : "", *word);
	if (property->quantity != QUANTITY_PLAIN)
		fputs("|stimrig.Quantity", stdout);
	if (property->many)
		fputs("|any[]", stdout);
	/* A staircase calls it, and the table sees only the result. */
	if (strcmp(property->name, "autoCorrect") == 0)
		fputs("|(fun(val: any): number)", stdout);
}

/* A staircase may set a property that is required, so none is marked as that. */
static void print_class(const struct property_group *group, GHashTable *printed,
			const struct property_set *parents)
{
	if (!g_hash_table_add(printed, (char *)group->name))
		return;
	printf("--- %s\n---@class stimrig.%s", group->title, group->name);
	for (size_t i = 1; parents && i < parents->count; i++)
		printf("%s stimrig.%s", i == 1 ? ":" : ",", parents->groups[i].name);
	putchar('\n');
	FOR_EACH_PROPERTY (property, group) {
		for (const char *name = property->name; name;
		     name = name == property->name ? property->alias : NULL) {
			printf("---@field %s? ", name);
			print_lua_type(property);
			printf(" # %s%s%s\n", property->help,
			       property->initial ? ". Default: " : "",
			       property->initial ? property->initial : "");
		}
	}
	putchar('\n');
}

static void print_maker(struct property_set set, const char *result, GHashTable *printed)
{
	const struct property_group *own = &set.groups[0];

	for (size_t i = set.count; i-- > 0;)
		print_class(&set.groups[i], printed, i ? NULL : &set);
	printf("--- %s\n---@param properties stimrig.%s\n---@return %s\nfunction %s(properties) end\n\n",
	       own->title, own->name, result, own->name);
}

static void print_annotations(void)
{
	g_autoptr(GHashTable) printed = g_hash_table_new(g_str_hash, g_str_equal);

	printf("---@meta\n%s\n", tools_helpers_lua);
	print_class(&trial_group, printed, NULL);
	print_class(&experiment_group, printed, NULL);
	print_class(&screen_group, printed, NULL);
	for (const struct staircase_type *const *type = staircase_types; *type; type++)
		print_maker(staircase_properties(*type), "string name", printed);
	for (const struct element_type *const *type = element_library.types; *type; type++) {
		g_autofree char *result = g_strconcat("stimrig.", (*type)->name, NULL);

		print_maker(property_set_of_type(*type), result, printed);
	}
	for (enum unit unit = UNIT_NONE + 1; unit < UNIT_COUNT; unit++)
		printf("---@param value number|any[]\n---@return stimrig.Quantity\nfunction %s(value) end\n\n",
		       unit_name(unit));
}

static enum exit_status generate(const struct options *options)
{
	if (strcmp(options->operand, "man") == 0)
		print_man(options->commands);
	else if (strcmp(options->operand, "bash") == 0)
		print_completion(options->commands);
	else if (strcmp(options->operand, "lua") == 0)
		print_annotations();
	else
		return command_refuse("generate takes man, bash or lua, not \"%s\"",
				      options->operand);
	return EXIT_DONE;
}

const struct command generate_command = {
	.name = "generate",
	.operand = "man|bash|lua",
	.summary = "Print the man page, completion for bash, or annotations for a Lua editor",
	.run = generate,
};
