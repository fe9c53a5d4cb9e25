/* What a custom element's Lua is told, and how the tables that it hands back are read. */
#include "engine/design/custom_private.h"

static struct value numbers_of(const double *numbers, size_t count, struct arena *arena)
{
	struct value *items = ARENA_NEW(arena, struct value, count);

	for (size_t i = 0; i < count; i++)
		items[i] = value_number(numbers[i]);
	return value_list(items, count);
}

static struct value pair_of(struct vec2 pair, struct arena *arena)
{
	return numbers_of((double[]){ pair.x, pair.y }, 2, arena);
}

static struct value color_of(struct color color, struct arena *arena)
{
	return numbers_of((double[]){ color.r, color.g, color.b, color.a }, 4, arena);
}

/*
 * Where no kind says what a number is, it has the unit that a bare one would: deg, s, or for a
 * frequency, cycles per deg.
 */
static struct value without_units(const struct screen *screen, struct value value, enum axis axis,
				  bool is_frequency, struct arena *arena)
{
	if (value.kind == VALUE_LIST) {
		struct value *items = ARENA_NEW(arena, struct value, value.count);

		for (size_t i = 0; i < value.count; i++)
			items[i] = without_units(screen, value_item(value, i),
						 i == 1 && value.count == 2 ? AXIS_Y : AXIS_X,
						 is_frequency, arena);
		return value_list(items, value.count);
	}
	if (value.kind == VALUE_MAP) {
		struct field *fields = ARENA_NEW(arena, struct field, value.count);

		for (size_t i = 0; i < value.count; i++)
			fields[i] = (struct field){ value.fields[i].name,
						    without_units(screen, value.fields[i].value,
								  AXIS_X, is_frequency, arena) };
		return value_map(fields, value.count);
	}
	if (!value_is_number(value) || value.unit == UNIT_NONE || value.unit == UNIT_DEG)
		return value;
	if (value.unit == UNIT_FRAMES)
		return value_number(value_to_double(value) * screen->period_ns / 1e9);

	double number = value_to_double(value);

	if (number == 0)
		return value_number(0);

	double deg = units_px_to_deg(
		screen, units_to_px(screen, is_frequency ? 1 / number : number, value.unit, axis));

	return value_number(is_frequency ? 1 / deg : deg);
}

static struct value item_of(const struct custom_element *custom, const struct property *property,
			    const void *items, size_t index, struct arena *arena)
{
	switch (property->kind) {
	case PROPERTY_BOOL:
		return value_bool(((const bool *)items)[index]);
	case PROPERTY_NUMBER:
		return property->whole ? value_integer((int64_t)((const double *)items)[index])
				       : value_number(((const double *)items)[index]);
	case PROPERTY_POINT:
	case PROPERTY_SIZE:
		return pair_of(((const struct vec2 *)items)[index], arena);
	case PROPERTY_COLOR:
		return color_of(((const struct color *)items)[index], arena);
	case PROPERTY_STRING:
		return value_string(((const char *const *)items)[index]);
	case PROPERTY_CHOICE:
		return value_string(property->keywords[((const int *)items)[index]]);
	case PROPERTY_FILE:
		return value_string(((const struct file_name *)items)[index].name);
	case PROPERTY_KEY:
		return value_string(key_name(((const uint16_t *)items)[index]));
	default:
		return without_units(&custom->trial->design->options.screen,
				     ((const struct value *)items)[index], AXIS_X,
				     property->quantity == QUANTITY_FREQUENCY, arena);
	}
}

static struct value value_of(const struct custom_element *custom, const struct property *property,
			     const void *object, struct arena *arena)
{
	const void *member = (const char *)object + property->offset;

	if (!property->many)
		return item_of(custom, property, member, 0, arena);

	const struct list *list = member;
	struct value *items = ARENA_NEW(arena, struct value, list->count);

	for (size_t i = 0; i < list->count; i++)
		items[i] = item_of(custom, property, list->items, i, arena);
	return value_list(items, list->count);
}

static bool is_changing(const struct element *element, const char *name)
{
	return value_get(element->settings.vary, name).kind != VALUE_NIL ||
	       value_get(element->driven, name).kind != VALUE_NIL;
}

/* What one function of `vary` returned lasts until the next element's are called. */
struct value custom_own_values(const struct custom_element *custom, bool only_changing,
			       struct arena *arena)
{
	struct value map = NIL_VALUE, given = custom->element->definition->given;

	for (const struct property *property = custom->type->type.properties; property->name;
	     property++)
		if (only_changing ? is_changing(custom->element, property->name)
				  : property->initial ||
					    value_get(given, property->name).kind != VALUE_NIL)
			value_put(&map, arena, property->name,
				  value_of(custom, property, custom, arena));
	return map;
}

#define FUNCTION_ADVICE                                                                            \
	"a type's code cannot call the script's; put it in a module that the type requires, or use vary"

/* As the script gave it. Nil unless the property takes any value. */
static struct value any_value_of(const struct custom_element *custom,
				 const struct property *property)
{
	const void *member = (const char *)custom + property->offset;
	const struct list *list = member;

	if (property->kind != PROPERTY_VALUE)
		return NIL_VALUE;
	if (!property->many)
		return *(const struct value *)member;
	return list->count == 1 ? LIST_ITEM(*list, struct value, 0)
				: value_list(list->items, list->count);
}

bool custom_check_values(const struct custom_element *custom, struct error *error)
{
	/* In edition 1, a function arrives as nil. */
	if (custom_is_edition_1(custom))
		return true;
	for (const struct property *property = custom->type->type.properties; property->name;
	     property++)
		if (any_value_of(custom, property).kind == VALUE_FUNCTION)
			return FAIL(error, BLAME_BUNDLE,
				    "%s holds a function, and " FUNCTION_ADVICE, property->name);
	return true;
}

void custom_warn_of_functions(const struct custom_element *custom, struct setup *setup)
{
	for (const struct property *property = custom->type->type.properties; property->name;
	     property++)
		if (value_holds_function(any_value_of(custom, property)))
			setup_warn(setup, "a function in %s arrives as nil, as " FUNCTION_ADVICE,
				   property->name);
}

/* One that the script has not set is there only if it has a default. */
static bool is_shown_to_code(const struct custom_element *custom, const struct property *property)
{
	const char *const *always = KEYWORDS("name", "position", "rotation", "alpha", "depth",
					     "flipHorz", "flipVert", "addDisplay");
	const char *const *engines_own = KEYWORDS("start", "stop", "vary", "staircase", "report");

	if (g_strv_contains(always, property->name))
		return true;
	/* In edition 1, the code sees only those. */
	if (custom_is_edition_1(custom) || g_strv_contains(engines_own, property->name))
		return false;
	return property->initial || property->kind == PROPERTY_BOOL ||
	       property_given(property, custom->element->definition->given).kind != VALUE_NIL ||
	       is_changing(custom->element, property->name);
}

static struct value core_value_of(const struct custom_element *custom,
				  const struct property *property, struct arena *arena)
{
	const struct element_settings *settings = &custom->element->settings;
	struct value value = value_of(custom, property, settings, arena);

	if (strcmp(property->name, "backColor") == 0 && settings->look.ground.a > 0)
		return color_of(settings->look.ground, arena);
	return property->many && value.count == 1 ? value.items[0] : value;
}

struct value custom_core_values(const struct custom_element *custom, bool only_changing,
				struct arena *arena)
{
	struct property_set set = property_set_of_type(&custom->type->type);
	struct value map = NIL_VALUE;

	for (size_t i = 1; i < set.count; i++) {
		FOR_EACH_PROPERTY (property, &set.groups[i]) {
			if (only_changing &&
			    !(property->adjustable && is_changing(custom->element, property->name)))
				continue;
			if (is_shown_to_code(custom, property) &&
			    !property_is_hidden(&set, property))
				value_put(&map, arena, property->name,
					  core_value_of(custom, property, arena));
		}
	}
	return map;
}

struct value custom_surroundings(const struct custom_element *custom, struct arena *arena)
{
	const struct trial *trial = custom->trial;
	const struct screen *screen = &trial->design->options.screen;
	struct vec2 reach = pointing_reach(screen);
	const struct field fields[] = {
		{ "n", value_integer(trial->number) },
		{ "label", trial->definition->label },
		{ "trialInfo", trial->settings.info },
		{ "backColor", color_of(trial->settings.back_color, arena) },
		{ "name", value_string(trial->design->settings.name) },
		{ "experimentInfo", trial->design->settings.info },
		{ "period", value_number(screen->period_ns / 1e9) },
		{ "windowSize", pair_of((struct vec2){ 2 * reach.x, 2 * reach.y }, arena) },
	};

	return value_map(memcpy(arena_alloc(arena, 1, sizeof fields), fields, sizeof fields),
			 G_N_ELEMENTS(fields));
}

static const struct property *field_named(lua_State *lua, const char *caller,
					  const struct property *fields, const char *name)
{
	struct suggestion suggestion = { .word = name };

	for (const struct property *field = fields; field->name; field++)
		if (strcmp(field->name, name) == 0)
			return field;
	for (const struct property *field = fields; field->name; field++)
		suggestion_offer(&suggestion, field->name);
	luaL_error(lua, "%s: unknown field \"%s\"%s", caller, name, suggestion_text(&suggestion));
	return fields;
}

void custom_read_fields(lua_State *lua, const char *caller, const struct property *fields,
			void *object)
{
	struct script *script = script_of(lua);
	struct conversion conversion = { &script->options.screen, script->options.bundle,
					 &script->scratch };
	struct error error;

	if (!lua_istable(lua, 1))
		luaL_error(lua, "%s takes one table: write %s { ... }", caller, caller);
	arena_reset(&script->scratch);
	for (lua_pushnil(lua); lua_next(lua, 1); lua_pop(lua, 1)) {
		if (lua_type(lua, -2) != LUA_TSTRING)
			luaL_error(lua, "%s: each value needs a name in front of it", caller);

		const struct property *field =
			field_named(lua, caller, fields, lua_tostring(lua, -2));
		struct value value = script_read_value(lua, -1, &script->scratch);

		if ((value_length(value) || !field->many) &&
		    !convert_property(&conversion, field, value, object, &error))
			luaL_error(lua, "%s: %s", caller, error.text);
	}
	for (; fields->name; fields++) {
		if (fields->required && lua_getfield(lua, 1, fields->name) == LUA_TNIL)
			luaL_error(lua, "%s: %s must be set", caller, fields->name);
		lua_pop(lua, fields->required);
	}
}
