#include "engine/design/motion.h"

#include <math.h>

#include "engine/design/motion_formats.h"

/* Far beyond any unit of length, and small enough to square. */
#define LARGEST_COORDINATE 1e30

static double cell(const struct number_array *array, size_t row, size_t column, size_t page)
{
	return array->values[row + array->rows * (column + array->columns * page)];
}

/* 'x', 'y' or 'z' for a heading such as "x", "Y (mm)", "knee_z" or "HeadX"; else 0. */
static char axis_of(const char *heading)
{
	for (const char *at = heading; *at; at++)
		if (strchr("xyzXYZ", *at) && !g_ascii_isalpha(at[1]) &&
		    (at == heading || !g_ascii_isalpha(at[-1]) ||
		     (g_ascii_isupper(*at) && g_ascii_islower(at[-1]))))
			return g_ascii_tolower(*at);
	return 0;
}

/* Columns count by their place, so a heading that says otherwise must not be passed over. */
static bool check_headings(const struct number_array *array, size_t axes, struct error *error)
{
	for (size_t i = 0; array->headings && i < array->columns; i++) {
		const char *heading = array->headings[i];
		char axis = axis_of(heading), wanted = "xyz"[i % axes];

		if (axis && axis != wanted)
			return FAIL(error, BLAME_BUNDLE,
				    "column %zu is headed \"%s\" but would be read as %c; put the "
				    "columns in the order %s",
				    i + 1, heading, wanted,
				    axes == 2 ? "x, y" : "x, y, z for each marker in turn");
	}
	return true;
}

static bool take_path(const struct number_array *array, struct arena *arena, struct motion *motion,
		      struct error *error)
{
	/* Of two rows and two columns, a CSV file's rows are samples and a MAT file's are axes. */
	bool in_rows =
		array->rows == 2 && !array->headings && !(array->is_text && array->columns == 2);

	if (array->pages != 1 || (!in_rows && array->columns != 2))
		return FAIL(error, BLAME_BUNDLE,
			    "a path must be two columns or two rows, x and y, not %zu x %zu%s",
			    array->rows, array->columns, array->pages != 1 ? " x more" : "");
	motion->markers = 1;
	motion->rows = in_rows ? array->columns : array->rows;

	struct vec3 *points = ARENA_NEW(arena, struct vec3, motion->rows);

	for (size_t i = 0; i < motion->rows; i++) {
		points[i].x = in_rows ? cell(array, 0, i, 0) : cell(array, i, 0, 0);
		points[i].y = in_rows ? cell(array, 1, i, 0) : cell(array, i, 1, 0);
	}
	motion->points = points;
	return check_headings(array, 2, error);
}

static bool take_samples(const struct number_array *array, struct arena *arena,
			 struct motion *motion, struct error *error)
{
	bool is_flat = array->pages == 1;

	motion->markers = is_flat ? array->columns / 3 : array->columns;
	motion->rows = array->rows;

	struct vec3 *points = ARENA_NEW(arena, struct vec3, motion->rows * motion->markers);

	for (size_t i = 0; i < motion->rows * motion->markers; i++) {
		size_t row = i / motion->markers, marker = i % motion->markers;
		double xyz[3];

		for (size_t axis = 0; axis < 3; axis++)
			xyz[axis] = is_flat ? cell(array, row, 3 * marker + axis, 0)
					    : cell(array, row, marker, axis);
		points[i] = (struct vec3){ xyz[0], xyz[1], xyz[2] };
	}
	motion->points = points;
	return check_headings(array, 3, error);
}

static bool take_series(const struct number_array *array, struct arena *arena,
			struct motion *motion, struct error *error)
{
	size_t markers = array->rows / 3;
	struct vec3 *points = ARENA_NEW(arena, struct vec3, array->columns * markers);

	for (size_t i = 0; i < array->columns * markers; i++) {
		size_t term = i / markers, marker = i % markers;

		points[i] = (struct vec3){ cell(array, marker, term, 0),
					   cell(array, markers + marker, term, 0),
					   cell(array, 2 * markers + marker, term, 0) };
		if (isnan(points[i].x + points[i].y + points[i].z))
			return FAIL(error, BLAME_BUNDLE,
				    "marker %zu lacks a number in column %zu of its Fourier series",
				    marker + 1, term + 1);
	}
	*motion = (struct motion){ .form = MOTION_FOURIER,
				   .markers = markers,
				   .points = points,
				   .rows = array->columns,
				   .period = cell(array, 3 * markers, 0, 0),
				   .travel = cell(array, 3 * markers, 2, 0) };
	return (motion->period >= 1 / LARGEST_COORDINATE && motion->period < LARGEST_COORDINATE &&
		fabs(motion->travel) < LARGEST_COORDINATE) ||
	       FAIL(error, BLAME_BUNDLE,
		    "the last row of a Fourier series must start with a period above 0, a size "
		    "and a speed");
}

static bool take_markers(const struct number_array *array, enum motion_form form,
			 struct arena *arena, struct motion *motion, struct error *error)
{
	bool is_sampled = form != MOTION_FOURIER &&
			  (array->is_text ? array->columns % 3 == 0 : array->pages == 3);
	bool is_series = form != MOTION_SAMPLED && array->pages == 1 && array->rows > 3 &&
			 array->rows % 3 == 1 && array->columns > 2 && array->columns % 2 == 1;

	if (is_sampled && is_series)
		return FAIL(
			error, BLAME_BUNDLE,
			"%zu rows of %zu could be samples or a Fourier series; set dataFormat to "
			"\"md\" for samples or \"mm\" for a series",
			array->rows, array->columns);
	if (is_sampled)
		return take_samples(array, arena, motion, error);
	if (is_series)
		return take_series(array, arena, motion, error);
	return FAIL(error, BLAME_BUNDLE,
		    "the data is %zu x %zu x %zu%s; samples (\"md\") are %s, and a Fourier series "
		    "(\"mm\") is 3 x markers + 1 rows of 2 x harmonics + 1 columns",
		    array->rows, array->columns, array->pages,
		    form == MOTION_EITHER ? "" : ", which does not fit dataFormat",
		    array->is_text ? "rows of x, y, z for each marker" : "samples x markers x 3");
}

static bool read_c3d(const struct motion_source *source, struct arena *arena, struct motion *motion,
		     struct error *error)
{
	g_autofree char *bytes = NULL;
	size_t size;

	if (source->form == MOTION_PATH || source->form == MOTION_FOURIER)
		return FAIL(error, BLAME_BUNDLE, "a C3D file holds 3-D samples, not a %s",
			    source->form == MOTION_PATH ? "2-D path" : "Fourier series");
	if (!g_file_get_contents(source->path, &bytes, &size, NULL))
		return FAIL(error, BLAME_BUNDLE, "the file cannot be read");
	return motion_c3d_parse((const unsigned char *)bytes, size, arena, motion, error);
}

/* A point that lacks one coordinate is missing as a whole. */
static bool count_missing(struct motion *motion, struct error *error)
{
	struct vec3 *points = (struct vec3 *)motion->points;

	for (size_t i = 0; i < motion->rows * motion->markers; i++) {
		double reach = fabs(points[i].x) + fabs(points[i].y) + fabs(points[i].z);

		if (reach > LARGEST_COORDINATE)
			return FAIL(error, BLAME_BUNDLE, "%s %zu of marker %zu is out of all range",
				    motion->form == MOTION_FOURIER ? "term" : "sample",
				    i / motion->markers + 1, i % motion->markers + 1);
		if (isnan(reach)) {
			points[i] = (struct vec3){ NAN, NAN, NAN };
			motion->missing++;
		}
	}
	return motion->missing < motion->rows * motion->markers ||
	       FAIL(error, BLAME_BUNDLE, "it holds no valid point");
}

const struct motion *motion_read(const struct motion_source *source, struct arena *arena,
				 struct error *error)
{
	g_autofree char *lower = g_ascii_strdown(source->name, -1);
	bool is_mat = g_str_has_suffix(lower, ".mat"), is_c3d = g_str_has_suffix(lower, ".c3d");
	struct motion *motion = ARENA_NEW(arena, struct motion, 1);
	struct number_array array = { 0 };
	bool ok;

	if (source->variable && !is_mat) {
		ok = FAIL(error, BLAME_BUNDLE, "dataExpr is only for a .mat file");
	} else if (is_c3d) {
		ok = read_c3d(source, arena, motion, error);
	} else if (!(is_mat ? motion_mat_read : motion_csv_read)(source, &array, error)) {
		number_array_clear(&array);
		return NULL;
	} else {
		ok = source->form == MOTION_PATH
			     ? take_path(&array, arena, motion, error)
			     : take_markers(&array, source->form, arena, motion, error);
	}
	number_array_clear(&array);
	if (ok && count_missing(motion, error))
		return motion;
	error_prefix(error, "%s: ", source->name);
	return NULL;
}
