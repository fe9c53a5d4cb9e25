#include "elements/items.h"

bool items_check_count(struct setup *setup, const char *name, struct list list, size_t count)
{
	if (list.count == 1 || list.count == count)
		return true;
	setup_error(setup,
		    "%s has %zu values but positions has %zu; give one value for all, or one for "
		    "each position",
		    name, list.count, count);
	return false;
}

bool items_check_count_of(struct setup *setup, const char *name, struct list list, size_t count,
			  const char *item)
{
	if (list.count == 1 || list.count == count)
		return true;
	setup_error(setup,
		    "%s has %zu values for %zu %s%s; give one value for all, or one for each", name,
		    list.count, count, item, count == 1 ? "" : "s");
	return false;
}

void items_set_stand_in(struct setup *setup, struct stand_in stand_in)
{
	struct stand_in *copy = ARENA_NEW(setup->arena, struct stand_in, 1);

	*copy = stand_in;
	setup->stand_ins = (struct list){ copy, 1 };
}
