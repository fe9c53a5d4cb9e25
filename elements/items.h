/* For types that show several items, with one value of a property for all or one for each. */
#pragma once

#include "engine/element.h"

/* `vary` may leave a list shorter than the items; it then repeats. The list must not be empty. */
#define ITEM(list, type, index) (((const type *)(list).items)[(index) % (list).count])

/* `count` is the length of `positions`. False, with an error, unless the list fits it. */
bool items_check_count(struct setup *setup, const char *name, struct list list, size_t count);

/* The same, where `count` is the number of another kind of `item`, such as "segment". */
bool items_check_count_of(struct setup *setup, const char *name, struct list list, size_t count,
			  const char *item);

/* For `check`, in a type for whose items one rectangle stands. */
void items_set_stand_in(struct setup *setup, struct stand_in stand_in);
