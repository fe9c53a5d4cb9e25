/* From the files in types/ to element types like any other. */
#include <malloc.h>

#include "engine/design/custom_private.h"

#define USUAL_MOST_STROKES 1000
#define LEAST_MAPPED_BYTES (128 << 10)
#define MOST_SPARE_BYTES (4 << 20)

struct kind {
	const char *name;
	enum property_kind kind;
	enum quantity quantity;
	bool whole;
};

/* custom_type.lua has the same names, and has checked them. */
static const struct kind kinds[] = {
	{ "number", PROPERTY_NUMBER, QUANTITY_PLAIN, false },
	{ "integer", PROPERTY_NUMBER, QUANTITY_PLAIN, true },
	{ "distance", PROPERTY_NUMBER, QUANTITY_DISTANCE, false },
	{ "time", PROPERTY_NUMBER, QUANTITY_TIME, false },
	{ "frequency", PROPERTY_NUMBER, QUANTITY_FREQUENCY, false },
	{ "point", PROPERTY_POINT, QUANTITY_DISTANCE, false },
	{ "size", PROPERTY_SIZE, QUANTITY_DISTANCE, false },
	{ "color", PROPERTY_COLOR, QUANTITY_PLAIN, false },
	{ "boolean", PROPERTY_BOOL, QUANTITY_PLAIN, false },
	{ "text", PROPERTY_STRING, QUANTITY_PLAIN, false },
	{ "choice", PROPERTY_CHOICE, QUANTITY_PLAIN, false },
	{ "file", PROPERTY_FILE, QUANTITY_PLAIN, false },
	{ "key", PROPERTY_KEY, QUANTITY_PLAIN, false },
	{ "any", PROPERTY_VALUE, QUANTITY_PLAIN, false },
};

static const char *const ranges[] = {
	[RANGE_ANY] = "any",
	[RANGE_POSITIVE] = "positive",
	[RANGE_NOT_NEGATIVE] = "notNegative",
	[RANGE_FRACTION] = "fraction",
	[RANGE_ONE_OR_MORE] = "oneOrMore",
};

static bool flag_of(struct value map, const char *name)
{
	struct value value = value_get(map, name);

	return value.kind == VALUE_BOOL && value.boolean;
}

static const char *text_of(struct value map, const char *name)
{
	struct value value = value_get(map, name);

	return value.kind == VALUE_STRING ? value.string : NULL;
}

static struct property property_of(struct value declared, size_t index, struct arena *arena)
{
	struct value choices = value_get(declared, "choices");
	const char **keywords = ARENA_NEW(arena, const char *, choices.count + 1);
	const struct kind *kind = kinds;
	enum range range = RANGE_ONE_OR_MORE;

	while (strcmp(kind->name, text_of(declared, "kind")) != 0)
		kind++;
	while (range != RANGE_ANY && g_strcmp0(ranges[range], text_of(declared, "range")) != 0)
		range--;
	for (size_t i = 0; i < choices.count; i++)
		keywords[i] = choices.items[i].string;
	return (struct property){
		.name = text_of(declared, "name"),
		.kind = kind->kind,
		.quantity = flag_of(declared, "isFrequency") ? QUANTITY_FREQUENCY : kind->quantity,
		.offset = offsetof(struct custom_element, members) +
			  index * sizeof(union custom_member),
		.initial = text_of(declared, "initial"),
		.range = range,
		.keywords = choices.count ? keywords : NULL,
		.whole = kind->whole,
		.many = flag_of(declared, "many"),
		.required = flag_of(declared, "required"),
		.adjustable = flag_of(declared, "adjustable"),
		.help = text_of(declared, "help"),
	};
}

/* A quick type may read a core property, or keep its own state under such a name. */
static bool is_free(const struct custom_type *custom, const struct property_set *core,
		    struct value declared, struct problems *problems)
{
	const char *name = text_of(declared, "name");

	if (property_name_is_newer(name) ||
	    (!property_find(core, name, NULL) && !property_set_has_record(core, name)))
		return true;
	if (!flag_of(declared, "isAssigned") &&
	    !(flag_of(declared, "isOnlyRead") && property_find(core, name, NULL)))
		problems_error(
			problems,
			"%s: \"%s\" is one of stimrig's own properties or records; choose another name",
			custom->file_name, name);
	return false;
}

static void read_members(struct custom_type *custom, struct arena *arena, struct problems *problems)
{
	struct value properties = value_get(custom->declaration, "properties");
	struct value records = value_get(custom->declaration, "records");
	struct property *property = ARENA_NEW(arena, struct property, properties.count + 1);
	struct record_property *record =
		ARENA_NEW(arena, struct record_property, records.count + 1);
	struct property_set core = property_set_of_type(&custom->type);

	custom->type.size =
		sizeof(struct custom_element) + properties.count * sizeof(union custom_member);
	custom->type.properties = property;
	custom->type.records = records.count ? record : NULL;
	for (size_t i = 0; i < properties.count; i++)
		if (is_free(custom, &core, properties.items[i], problems))
			*property++ = property_of(properties.items[i], i, arena);
	for (size_t i = 0; i < records.count; i++)
		if (is_free(custom, &core, records.items[i], problems))
			*record++ = (struct record_property){ text_of(records.items[i], "name"),
							      text_of(records.items[i], "help") };
}

static void read_declaration(struct custom_type *custom, struct arena *arena,
			     struct problems *problems)
{
	struct value declaration = custom->declaration, most = value_get(declaration, "maxItems");
	struct element_type *type = &custom->type;

	custom->most_strokes =
		value_is_number(most) ? (size_t)value_to_double(most) : USUAL_MOST_STROKES;
	type->help = text_of(declaration, "help");
	type->shader = value_get(declaration, "shader");
	type->may_end = flag_of(declaration, "endsOnItsOwn");
	type->is_wakeful = !flag_of(declaration, "sleepable");
	custom_set_behaviour(type);
	if (flag_of(declaration, "isVisual")) {
		type->frame = custom_frame;
		type->draws = DRAWS_SHAPES | DRAWS_SPRITES | DRAWS_DOTS | DRAWS_SEGMENTS |
			      DRAWS_TRIANGLES;
	}
	if (flag_of(declaration, "takesInput")) {
		type->handle = custom_handle;
		type->traits = HEARS_DEVICES |
			       (flag_of(declaration, "usesPointer") ? USES_POINTER : 0) |
			       (flag_of(declaration, "finishesUnaided") ? ENDS_UNAIDED : 0) |
			       (flag_of(declaration, "responds") ? HEARS_RELEASES : ONLY_WATCHES);
	}
	if (flag_of(declaration, "responds")) {
		type->act = custom_act;
		type->can_give = custom_can_give;
	}
	read_members(custom, arena, problems);
}

static void declare(const struct script_options *options, struct custom_type *custom,
		    struct arena *arena, struct problems *problems)
{
	struct script *script = custom_state_new(options, custom->code, custom->file_name, NULL);
	struct custom_call call = { "declare", SET_UP_ALLOWANCE_S, value_string(custom->file_name),
				    &custom->declaration, arena };
	struct error error;

	script->problems = problems;
	if (custom_state_call(script, call, &error))
		read_declaration(custom, arena, problems);
	else
		problems_error(problems, "%s", error.text);
	script_free(script);
}

static const char *name_fault(struct script *plain, const char *name)
{
	if (!g_regex_match_simple("^[A-Za-z][A-Za-z0-9_]*\\z", name, 0, 0))
		return "a type's name has only letters, digits and _, and starts with a letter";

	g_autofree char *is_taken =
		g_strdup_printf("rawget(_G, '%s') ~= nil or not load('local %s')", name, name);

	return script_evaluate(plain, is_taken).boolean || strcmp(name, "trial") == 0
		       ? "Lua or stimrig has that name already; choose another"
		       : NULL;
}

const char *custom_name_fault(const struct script_options *options, const char *name)
{
	struct script *plain = script_new(options);
	const char *fault = name_fault(plain, name);

	script_free(plain);
	return fault;
}

/* NULL if the file is no type's. An editor or a copy from a Mac may leave hidden ones. */
static const char *type_name_of(const char *file_name, struct arena *arena)
{
	if (!g_str_has_prefix(file_name, CUSTOM_FOLDER "/") || !g_str_has_suffix(file_name, ".lua"))
		return NULL;

	const char *name = file_name + strlen(CUSTOM_FOLDER "/");

	if (name[0] == '.' || strchr(name, '/'))
		return NULL;
	return arena_printf(arena, "%.*s", (int)(strlen(name) - strlen(".lua")), name);
}

static void add_types(const struct script_options *options, GPtrArray *types, struct arena *arena,
		      struct problems *problems)
{
	const struct custom_code *code = NULL;
	struct script *plain = NULL;

	for (guint i = 0; i < options->bundle->files->len; i++) {
		const struct bundle_file *file = options->bundle->files->pdata[i];
		const char *name = type_name_of(file->name, arena), *fault;

		if (!name)
			continue;
		plain = plain ? plain : script_new(options);
		code = code ? code : custom_compile(arena);

		struct custom_type *custom = ARENA_NEW(arena, struct custom_type, 1);

		*custom = (struct custom_type){ .type.name = name,
						.file_name = file->name,
						.code = code,
						.tally = ARENA_NEW(arena, struct custom_tally, 1) };
		if ((fault = name_fault(plain, name)))
			problems_error(problems, "%s: %s", file->name, fault);
		else
			declare(options, custom, arena, problems);
		g_ptr_array_add(types, custom);
	}
	/* Left to itself, malloc moves each element's room about its heap, and touches ever more.
	 */
	if (plain) {
		mallopt(M_MMAP_THRESHOLD, LEAST_MAPPED_BYTES);
		mallopt(M_TRIM_THRESHOLD, MOST_SPARE_BYTES);
	}
	script_free(plain);
}

const struct element_library *custom_library(const struct script_options *options,
					     struct arena *arena, struct problems *problems)
{
	struct element_library *library = ARENA_NEW(arena, struct element_library, 1);
	g_autoptr(GPtrArray) types = g_ptr_array_new();
	size_t errors_before = problems->reported_errors;

	for (const struct element_type *const *type = options->library->types; *type; type++)
		g_ptr_array_add(types, (void *)*type);
	add_types(options, types, arena, problems);
	*library = *options->library;
	library->types = memcpy(ARENA_NEW(arena, void *, types->len + 1), types->pdata,
				types->len * sizeof(void *));
	return problems->reported_errors == errors_before ? library : NULL;
}
