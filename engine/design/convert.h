/* From a value as a script gave it to the member of a struct, by the property's declaration. */
#pragma once

#include "engine/design/bundle.h"
#include "engine/design/property.h"
#include "engine/design/units.h"

/* Times are at most this long, so that sums of them cannot overflow. */
#define LONGEST_TIME_S 1e6

struct conversion {
	const struct screen *screen;
	struct bundle *bundle;
	struct arena *arena; /* for the items of lists */
};

/*
 * Sets the property's member of `object`. The error starts with the property's name.
 * Except for files, it takes no memory but the arena's, so the frame thread may call it.
 */
bool convert_property(const struct conversion *conversion, const struct property *property,
		      struct value value, void *object, struct error *error);

/* What the property takes, in words, such as "a distance above 0". */
void describe_property(const struct property *property, char *text, size_t size);
