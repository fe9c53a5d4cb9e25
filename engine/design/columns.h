/* The columns of results.csv that each trial fills, and their order. */
#pragma once

#include "engine/design/trial.h"

/* Where one cell comes from. */
struct column_source {
	const char *name;
	const struct element *element; /* NULL for the trial itself */
	const char *reported;	       /* a property or record; or NULL, and then: */
	struct value info;
};

/* Of struct column_source. The names are in `arena`. */
GArray *columns_of_trial(const struct trial *trial, struct arena *arena);

/* Gathers the columns of all definitions. */
struct column_order;

struct column_order *column_order_new(struct arena *arena);
void column_order_add(struct column_order *order, const struct trial *trial,
		      struct problems *problems);

/* The trial's info, its reports, then each element's in turn. Frees `order`. */
GPtrArray *column_order_finish(struct column_order *order);
