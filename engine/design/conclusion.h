/*
 * What an element adds to the record once its trial has ended: records, warnings and files.
 * For the scribe's thread, which owns the trial by then.
 */
#pragma once

#include "engine/base/error.h"
#include "engine/base/value.h"
#include "engine/record/file_names.h"

/* Sets the stem and extension. Without `fallback`, the name must have an extension of its own. */
bool file_naming_read(struct file_naming *naming, const char *name, const char *fallback,
		      struct arena *arena, struct error *error);

bool file_naming_check_digits(double digits, struct error *error);

struct conclusion {
	struct arena *arena; /* the trial's */
	bool has_run;
	bool records_lists; /* a record of each input or turn is a list, also of one or none */
	int64_t start_ns, end_ns; /* its flips, if it has run */
	int64_t origin_ns;	  /* a time in a record is value_time(time_ns - origin_ns) */

	/* For the functions below. */
	const char *name;
	const char *run_folder; /* NULL in a rehearsal, which saves nothing */
	struct value *records;
	GPtrArray *warnings;
	struct file_names *file_names;
	struct error *failure; /* its text is set if the run must stop */
};

/* It takes the place of a record of that name, also one of the engine's such as startTime. */
void conclusion_record(struct conclusion *conclusion, const char *name, struct value value);

void conclusion_warn(struct conclusion *conclusion, const char *format, ...) PRINTF_LIKE(2);

/*
 * Writes a durable file, never over another, and records fileName_r and n_file. What is appended
 * comes after a line break. If that fails, the trial is still stored, and the run stops.
 */
void conclusion_save(struct conclusion *conclusion, const struct file_naming *naming,
		     const void *bytes, size_t size);
