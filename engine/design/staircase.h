/*
 * Adaptive methods. A staircase proposes a value, and steps on whether the answer was correct.
 * It knows no trial or element. For the thread that has the script.
 */
#pragma once

#include "engine/design/core.h"

/* What a method can ask of the script. Either may leave by a Lua error. */
struct staircase_script {
	/* Do the elements' own limits allow this value? NULL if they have none. */
	bool (*allows)(const struct staircase_script *script, struct value val);

	/* Calls `pCorrect` with two maps. */
	double (*p_correct)(const struct staircase_script *script, int64_t function,
			    struct value stimulus, struct value parameters);
};

/* Every method's struct begins with this. */
struct staircase {
	const struct staircase_type *type;
	const char *name;
	enum edition edition;
	struct value given, info;
	struct list report; /* of const char * */
	double min, max, most_reversals, most_trials;

	size_t table_bytes; /* that `start` has taken */
	int64_t trials, reversals;
	int direction; /* of the last step: -1, 1, or 0 before the first */
	bool reversed; /* in the last update */
	bool has_ended;
	const char *trouble; /* a warning for its start or its last update, or NULL */
};

struct staircase_type {
	struct property_group group;
	size_t size;

	/* Its properties have been set. What it keeps goes in the arena. */
	bool (*start)(struct staircase *self, const struct staircase_script *script,
		      struct arena *arena, struct error *error);

	/* A number, or a map with several dimensions. Nil if the limits allow none. */
	struct value (*propose)(struct staircase *self, const struct staircase_script *script,
				struct arena *arena);

	/* `val` is what was shown, which need not be what was proposed. */
	void (*update)(struct staircase *self, const struct staircase_script *script,
		       struct value val, bool is_correct);

	/* Adds `threshold` and its own records. */
	void (*describe)(const struct staircase *self, struct value *records, struct arena *arena);
};

extern const struct staircase_type fixed_step_type, up_down_type, quest_type, quest_plus_type,
	psi_type;
extern const struct staircase_type *const staircase_types[]; /* ends with NULL */
extern const struct property_group staircase_group;

struct property_set staircase_properties(const struct staircase_type *type);

void staircase_update(struct staircase *staircase, const struct staircase_script *script,
		      struct value val, bool is_correct);

/* Its records, but for the trial's own `val` and `responseScore`. */
struct value staircase_describe(const struct staircase *staircase, struct arena *arena);

/* For the methods: counts a step, which may be a reversal. */
void staircase_note_step(struct staircase *staircase, double step);

/* For the methods: within the staircase's limits, to a rounding error, and the elements'. */
bool staircase_allows(const struct staircase *staircase, const struct staircase_script *script,
		      double val);
