/*
 * Recorded or modelled movement of markers, from CSV, MAT and C3D files. A motion lives in the
 * arena that it was read into and never changes, so any thread may read it.
 */
#pragma once

#include "engine/base/arena.h"

struct vec3 {
	double x, y, z;
};

enum motion_form {
	MOTION_SAMPLED,
	MOTION_FOURIER,
	MOTION_EITHER, /* to ask for: whichever of those two the data's shape allows */
	MOTION_PATH,   /* to ask for: the samples of one marker, with z = 0 */
};

struct motion {
	enum motion_form form;
	size_t markers;

	/*
	 * A row of `markers` points for each sample; NaN where a marker was not seen. Or, as a
	 * Fourier series, a row of means and then a row of sine and of cosine terms for each
	 * harmonic.
	 */
	const struct vec3 *points;
	size_t rows;
	size_t missing; /* points that are NaN */

	double fps;    /* 0 unless the file says */
	double period; /* Fourier: in samples */
	double travel; /* Fourier: units per sample */
};

struct motion_source {
	const char *path;
	const char *name;     /* for messages; its extension gives the format */
	const char *variable; /* in a MAT file, such as walkers{2}.data; NULL for its only one */
	enum motion_form form;
};

/* NULL on failure, with an error that names the file. */
const struct motion *motion_read(const struct motion_source *source, struct arena *arena,
				 struct error *error);
