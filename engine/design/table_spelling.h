/*
 * A cell such as 0.50 becomes a number, which is then shown as 0.5. This keeps how a bundle's
 * tables spell such numbers, to warn when one of them is a stimulus. For the thread that checks
 * trials.
 */
#pragma once

#include "engine/design/table.h"

struct setup;
struct shared_data;

void table_spelling_keep(struct shared_data *shared, const struct table *table);

/* Warns if the element's `text` is, or holds, such a number. */
void table_spelling_check(struct setup *setup);
