/*
 * MATLAB's files, through libmatio. That brings HDF5 and more with it, so it is loaded on first
 * use. For one thread at a time, and not the frame thread.
 */
#pragma once

#include <glib.h>
#include <matio.h>

#include "engine/base/error.h"

#define MATIO_FUNCTIONS(X)                                                                         \
	X(LogInitFunc)                                                                             \
	X(Open)                                                                                    \
	X(Close)                                                                                   \
	X(GetDir)                                                                                  \
	X(VarReadInfo)                                                                             \
	X(VarRead)                                                                                 \
	X(VarFree)                                                                                 \
	X(VarGetCell)                                                                              \
	X(VarGetNumberOfFields)                                                                    \
	X(VarGetStructFieldnames) X(VarGetStructFieldByIndex) X(VarGetStructFieldByName)

struct matio {
#define DECLARE(name) __typeof__(Mat_##name) *(name);
	MATIO_FUNCTIONS(DECLARE)
#undef DECLARE
};

struct mat_request {
	const char *path;
	const char *expression; /* such as "t.blocks{2}"; NULL for the only variable */
	const char *option;	/* what the user calls `expression` */

	/* Is handed the variable, which lasts only as long as the call. */
	bool (*take)(const struct matio *matio, matvar_t *variable, const char *expression,
		     void *context, struct error *error);
	void *context;

	/* Optional. Is told the size of an array of numbers from its header, and may refuse it. */
	bool (*admit)(size_t rows, size_t count, void *context, struct error *error);
};

/* Errors blame the bundle, and do not name the file. */
bool mat_file_read(const struct mat_request *request, struct error *error);

/* Whether it is an array of real numbers or of logical values, and one of them. */
bool mat_is_real(const matvar_t *variable);
double mat_number_at(const matvar_t *variable, size_t index);
