/* The file formats behind motion.h. Errors blame the bundle and name the file. */
#pragma once

#include <glib.h>

#include "engine/design/motion.h"

/* Numbers as a file holds them. The first index runs fastest, as in MATLAB. */
struct number_array {
	size_t rows, columns, pages;
	double *values;
	char **headings; /* of a CSV file's columns, one for each; or NULL */
	bool is_text;
};

static inline void number_array_clear(struct number_array *array)
{
	g_free(array->values);
	g_strfreev(array->headings);
}

/* Clear the array afterwards, also after a failure. */
bool motion_csv_read(const struct motion_source *source, struct number_array *array,
		     struct error *error);
bool motion_mat_read(const struct motion_source *source, struct number_array *array,
		     struct error *error);

/* Fills all but `missing`. The error does not name the file. */
bool motion_c3d_parse(const unsigned char *bytes, size_t size, struct arena *arena,
		      struct motion *motion, struct error *error);
