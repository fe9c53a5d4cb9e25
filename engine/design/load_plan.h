/*
 * When a trial's pictures are made into textures: all before it starts or, where those would be
 * too many to hold, each shortly before it is shown.
 */
#pragma once

#include "engine/design/trial.h"

/* An element whose type has `fetch`. */
struct load_item {
	const struct element *element;
	int64_t due_ns; /* the earliest that it can show, from the trial's start */
};

struct load_plan {
	struct load_item *items; /* by `due_ns`; none if all is loaded before the trial */
	size_t count;
	size_t total_bytes;
	size_t ahead_bytes; /* how much to hold of what is not showing yet */
	bool is_rushed;	    /* they may be needed faster than they can be loaded */
};

/* Once its elements have their `load`. The items are in the trial's arena. */
struct load_plan load_plan_of(struct trial *trial);

/* Warns if they are rushed. */
void load_plan_check(struct trial *trial, struct problems *problems);
