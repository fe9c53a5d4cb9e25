/*
 * One failure, in words for the user, and whose fault it is.
 * Nothing here allocates, so any thread may fill an error that it owns.
 */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

enum blame {
	BLAME_USAGE,   /* the command line, or a file that it names */
	BLAME_BUNDLE,  /* the experiment */
	BLAME_RIG,     /* the rig file */
	BLAME_MACHINE, /* a device, the disk or the kernel */
	BLAME_STIMRIG, /* our own bug */
};

struct error {
	enum blame blame;
	char text[1024];
};

void error_set(struct error *error, enum blame blame, const char *format, ...) PRINTF_LIKE(3);

/* Puts context in front of the error's text. */
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);

/* Ends a failed step: `return FAIL(error, BLAME_RIG, "no mode %s", name);` */
#define FAIL(...) (error_set(__VA_ARGS__), false)
