/* The start form: what a bundle asks about the participant, as `experiment { fields = ... }`. */
#pragma once

#include "engine/base/problems.h"
#include "engine/base/value.h"

struct form_field {
	const char *name, *label;
	enum {
		FIELD_TEXT,
		FIELD_NUMBER,
		FIELD_CHOICE
	} kind;
	struct value choices; /* a list of strings or numbers */
	double least, most;
	struct value initial; /* nil if it must be answered */
};

struct form {
	struct form_field *fields;
	size_t count;
};

/* Leaves out the fields that have mistakes, and reports those. */
struct form form_read(struct value fields, const char *where, struct arena *arena,
		      struct problems *problems);

/* From what was typed, which may be NULL for nothing. A text answer is copied to `arena`. */
bool form_answer(const struct form_field *field, const char *typed, struct arena *arena,
		 struct value *answer, struct error *error);

/*
 * A map of every field's answer, from `typed`: strings of "name=value", and then NULL. Where there
 * is none and no default, a stand-in is taken, which is a mistake if `is_strict`.
 */
struct value form_fill(const struct form *form, const char *const *typed, bool is_strict,
		       struct arena *arena, struct problems *problems);

/* A choice or a default as the operator would type it. */
const char *form_text(struct value value, struct arena *arena);
