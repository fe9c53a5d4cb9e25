#include "engine/design/table_spelling.h"

#include "engine/element.h"

static const void *take_given(const void *spelling, struct arena *arena G_GNUC_UNUSED,
			      struct error *error G_GNUC_UNUSED)
{
	return spelling;
}

/* Keeps `spelling` for the number, unless it is NULL or there is one already. */
static const struct table_spelling *share(struct setup *setup, struct value number,
					  const struct table_spelling *spelling)
{
	char key[64];

	g_snprintf(key, sizeof key, "spelling %a", value_to_double(number));
	return setup_share(setup, key, take_given, spelling, NULL);
}

void table_spelling_keep(struct shared_data *shared, const struct table *table)
{
	for (const struct table_spelling *it = table->spellings; it; it = it->earlier)
		share(&(struct setup){ .shared = shared }, it->number, it);
}

void table_spelling_check(struct setup *setup)
{
	struct value text = value_get(setup->given, "text");

	for (size_t i = 0; i < value_length(text); i++) {
		struct value line = value_item(text, i);
		const struct table_spelling *spelling =
			value_is_number(line) ? share(setup, line, NULL) : NULL;

		if (spelling)
			setup_warn(
				setup,
				"it shows %s where %s:%d has \"%s\", which was read as a number; "
				"give readTable the option text = \"%s\" to show it as it is written",
				spelling->shown, spelling->file, spelling->line, spelling->written,
				spelling->column);
	}
}
