#include "engine/design/staircase_link.h"

#include <glib.h>

const struct property *staircase_link_property(struct value link, const struct element_type *type)
{
	struct value what = value_get(link, "what");

	what = what.kind == VALUE_NIL ? value_get(link, "target") : what;
	if (what.kind != VALUE_STRING)
		return NULL;

	struct property_set set = property_set_of_type(type);
	g_autofree char *name = g_strndup(what.string, strcspn(what.string, ".[("));

	return property_find(&set, name, NULL);
}
