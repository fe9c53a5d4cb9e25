/* What database.c and database_file.c share. */
#pragma once

#include "engine/record/database.h"

struct database {
	sqlite3 *handle;
	char *path;
	GHashTable *statements; /* by the address of their SQL */
	int failure;		/* SQLITE_OK, or the primary code of the first */
	struct error error;
};

/* A connection, also if it failed to open. `path` is for messages. */
struct database *database_open_uri(const char *path, const char *uri);

/* Runs statements that have no parameters and give no rows. */
void database_execute(struct database *database, const char *sql);

void database_describe_damage(const char *path, const char *why, struct error *error);
void database_set_damaged(struct database *database, const char *why);
