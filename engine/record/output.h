/* A file that gets all of what is written to it, or none. For one thread at a time. */
#pragma once

#include <glib.h>
#include <sys/types.h>

#include "engine/base/error.h"

enum output_mode {
	OUTPUT_NEW,	/* durable; fails if the path exists */
	OUTPUT_REPLACE, /* durable; the caller holds the folder's lock */
	OUTPUT_APPEND,	/* not flushed to the disk: for what can be made again */
};

struct output {
	GString *text; /* the caller appends to this */
	off_t size;    /* of the file so far; still valid after the commit */

	/* Private. */
	enum output_mode mode;
	const char *path;
	char *temporary; /* NULL if the file has no other name */
	int fd, failure;
	off_t first_size;
};

/* `path` must outlive the output. After success, end with a commit or a discard. */
bool output_open(struct output *output, const char *path, enum output_mode mode,
		 struct error *error);

/* One with no file, whose `text` keeps all. End it with a discard. */
struct output output_to_memory(void);

/* Writes the text out if it has grown large. Call it between rows, to keep memory flat. */
void output_drain(struct output *output);

bool output_commit(struct output *output, struct error *error);
void output_discard(struct output *output);

/* Makes the entry of `path` in its folder durable. Returns 0 or an errno. */
int output_sync_entry(const char *path);

/* An errno in the user's words. */
const char *output_cause(int failure);
