#include "engine/design/key_labels.h"

#include <linux/input-event-codes.h>

#include "engine/design/setup.h"
#include "engine/devices/key_map.h"

/* A key's cap shows what it types with and without Shift, as the digits of a French one do. */
static bool has_label(const struct key_map *map, uint16_t key, const char *label)
{
	return g_ascii_strcasecmp(key_map_text(map, key, KEY_LEVEL_PLAIN), label) == 0 ||
	       strcmp(key_map_text(map, key, KEY_LEVEL_SHIFT), label) == 0;
}

/* A key's number says that its place is meant, so only names are looked at. */
static void check_names(struct setup *setup, const char *property, struct value names)
{
	const struct key_map *map = setup->trial->design->options.device_needs->keys;
	struct error unknown;
	uint16_t key;

	for (size_t i = 0; names.kind == VALUE_LIST && i < names.count; i++)
		check_names(setup, property, names.items[i]);
	if (names.kind != VALUE_STRING || !key_from_name(names.string, &key, &unknown) ||
	    strlen(key_name(key)) != 1 || has_label(map, key, key_name(key)))
		return;

	const char *typed = key_map_text(map, key, KEY_LEVEL_PLAIN);
	uint16_t labelled = key_map_find(map, key_name(key));
	g_autofree char *other =
		labelled == KEY_UNKNOWN
			? g_strdup("")
			: g_strdup_printf(", or %d for the key that types \"%s\"",
					  labelled + KEY_NUMBER_OFFSET, key_name(key));
	g_autofree char *what = *typed ? g_strdup_printf("types \"%s\"", typed)
				       : g_strdup("types nothing by itself");

	setup_warn(
		setup,
		"%s: \"%s\" is a place on a US keyboard, and in the rig's layout \"%s\" that key "
		"%s; write %d for that place%s",
		property, names.string, setup->rig->keyboard_layout, what, key + KEY_NUMBER_OFFSET,
		other);
}

void key_labels_check(struct trial *trial, const struct element *element, struct problems *problems)
{
	struct setup setup = setup_for(trial, element, NULL);

	setup.problems = problems;
	/* A scanner or a response box sends places, and has no labels. */
	if (!element->is_valid || element->settings.register_trigger || element->settings.device)
		return;
	for (const struct property *property = element->type->properties;
	     property && property->name; property++)
		if (property->kind == PROPERTY_KEY ||
		    (element->type->traits & ADJUSTS && strcmp(property->name, "deltas") == 0))
			check_names(&setup, property->name,
				    design_property(trial->design, property, setup.given));
}
