/* run.sqlite as a file: making one, opening one that is sound, and its versions. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/base/edition.h"
#include "engine/record/database_private.h"
#include "engine/record/folder.h"
#include "engine/record/output.h"

#define APPLICATION_ID 1398035015 /* "STRG" */
#define SCHEMA_VERSION 2
#define SMALLEST_PAGE 512
/* In the file's header: 1 without a log and 2 with one (sqlite.org/fileformat2.html, 1.3.3). */
#define WRITE_VERSION_OFFSET 18
#define WITH_LOG 2

extern const char engine_record_schema_sql[];

struct database *database_new(void)
{
	struct database *database = database_open_uri(DATABASE_NAME, ":memory:");

	database_execute(database, "PRAGMA application_id = " G_STRINGIFY(APPLICATION_ID));
	database_execute(database, "PRAGMA user_version = " G_STRINGIFY(SCHEMA_VERSION));
	database_execute(database, engine_record_schema_sql);
	return database;
}

bool database_save(struct database *database, const char *folder, struct error *error)
{
	g_autofree char *path = g_build_filename(folder, DATABASE_NAME, NULL);
	struct output output;
	sqlite3_int64 size;

	if (!database_check(database, error) || !output_open(&output, path, OUTPUT_NEW, error))
		return false;

	unsigned char *bytes = sqlite3_serialize(database->handle, "main", &size, 0);

	if (!bytes)
		g_error("no memory for the run's record");
	g_string_append_len(output.text, (const char *)bytes, size);
	sqlite3_free(bytes);
	return output_commit(&output, error);
}

static struct database *open_path(const char *path, const char *options)
{
	g_autofree char *escaped = g_uri_escape_string(path, NULL, false);
	g_autofree char *uri = g_strdup_printf("file:%s?%s", escaped, options);

	return database_open_uri(path, uri);
}

/* With no locks, SQLite keeps the log's index in memory, and not in a file beside it. */
static struct database *open_without_locks(const char *path)
{
	g_autofree char *log = g_strconcat(path, "-wal", NULL);
	struct database *database =
		open_path(path, access(log, F_OK) == 0 ? "mode=ro&vfs=unix-none" : "immutable=1");

	if (database->handle)
		sqlite3_db_config(database->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
	database_execute(database, "PRAGMA locking_mode = EXCLUSIVE");
	return database;
}

/* Where no index file can be made for a killed run's log, there is no writer either. */
static struct database *open_to_read(const char *path)
{
	struct database *database = open_path(path, "mode=ro");

	RUN(database, "PRAGMA application_id");
	if (database->failure != SQLITE_CANTOPEN && database->failure != SQLITE_READONLY &&
	    database->failure != SQLITE_IOERR)
		return database;
	database_close(database);
	return open_without_locks(path);
}

static struct database *open_to_write(const char *path)
{
	return open_path(path, "mode=rw");
}

/* SQLite reads the rest of a short last page as zeros. A log may still hold that page whole. */
static bool ends_inside_a_page(struct database *database)
{
	g_autofree char *log = g_strconcat(database->path, "-wal", NULL);
	int64_t page_size = RUN(database, "PRAGMA page_size");
	struct stat status;

	if (stat(log, &status) == 0 && status.st_size > 0)
		return false;
	return page_size > 0 && stat(database->path, &status) == 0 &&
	       status.st_size % page_size != 0;
}

/* The part of the schema that version 1 lacks. */
static const char *additions_sql(void)
{
	return strstr(engine_record_schema_sql, "-- Version 2 adds");
}

static void add_temporary_tables(struct database *database)
{
	g_autoptr(GString) sql = g_string_new(additions_sql());

	g_string_replace(sql, "CREATE TABLE", "CREATE TEMP TABLE", 0);
	database_execute(database, sql->str);
}

void database_upgrade(struct database *database)
{
	if (RUN(database, "PRAGMA user_version") != 1)
		return;
	database_execute(database, "DROP TABLE temp.edition; DROP TABLE temp.mended_file; "
				   "DROP TABLE temp.bridged_element; DROP TABLE temp.checksum");
	database_execute(database, additions_sql());
	database_execute(database, "PRAGMA user_version = " G_STRINGIFY(SCHEMA_VERSION));
}

static bool verify(struct database *database, struct error *error)
{
	int64_t id = RUN(database, "PRAGMA application_id");
	int64_t version = RUN(database, "PRAGMA user_version");

	if (!database_check(database, error))
		return false;
	if (id != APPLICATION_ID || version < 1)
		return FAIL(error, BLAME_USAGE,
			    "%s is another program's database, not a stimrig run", database->path);
	if (version > SCHEMA_VERSION)
		return FAIL(error, BLAME_USAGE,
			    "%s was written by a newer stimrig (record version %" PRId64
			    "; this one reads up to %d). Update stimrig",
			    database->path, version, SCHEMA_VERSION);
	if (version == 1)
		add_temporary_tables(database);
	if (RUN(database, "SELECT number FROM edition") > EDITION_LATEST)
		return FAIL(error, BLAME_USAGE,
			    "%s was begun by a newer stimrig, whose edition this one lacks. Update "
			    "stimrig",
			    database->path);
	if (ends_inside_a_page(database))
		database_set_damaged(database, "it is cut short");
	if (!RUN(database, "SELECT quick_check = 'ok' FROM pragma_quick_check"))
		database_set_damaged(database, "it fails SQLite's check");
	if (!RUN(database, "SELECT (SELECT count(*) = 1 FROM run) "
			   "AND EXISTS (SELECT 1 FROM segment) "
			   "AND EXISTS (SELECT 1 FROM edition WHERE number > 0) "
			   "AND (SELECT count(*) = coalesce(max(number), 0) FROM trial)"))
		database_set_damaged(database, "rows are missing");
	if (RUN(database,
		"SELECT 1 FROM run, segment WHERE NOT (json_valid(coalesce(info, 'null')) "
		"AND json_valid(rig) AND json_valid(hardware) AND json_valid(tuning))"))
		database_set_damaged(database, "it has broken JSON");
	return database_check(database, error);
}

static struct database *
open_verified(const char *folder, struct database *(*open)(const char *path), struct error *error)
{
	g_autofree char *path = g_build_filename(folder, DATABASE_NAME, NULL);
	struct stat status;
	int failure = stat(path, &status) != 0 ? errno : S_ISREG(status.st_mode) ? 0 : ENOENT;

	if (failure) {
		error_set(error, BLAME_USAGE,
			  "%s holds no run (" DATABASE_NAME ": %s). Name a run's own folder",
			  folder, g_strerror(failure));
		return NULL;
	}
	/* SQLite would take it for a new database, and delete the log beside it as stale. */
	if (status.st_size < SMALLEST_PAGE) {
		database_describe_damage(path, status.st_size ? "it is cut short" : "it is empty",
					 error);
		return NULL;
	}

	struct database *database = open(path);

	if (verify(database, error))
		return database;
	database_close(database);
	return NULL;
}

struct database *database_inspect(const char *folder, struct error *error)
{
	return open_verified(folder, open_without_locks, error);
}

bool database_has_had_log(const char *folder)
{
	g_autofree char *path = g_build_filename(folder, DATABASE_NAME, NULL);
	FILE *file = fopen(path, "rbe");
	bool has_had =
		file && fseek(file, WRITE_VERSION_OFFSET, SEEK_SET) == 0 && getc(file) == WITH_LOG;

	if (file)
		fclose(file);
	return has_had;
}

/* Even a reader leaves files beside a database with a log, and a damaged run must stay as it is. */
static bool is_damaged_after_kill(const char *folder, struct error *error)
{
	if (folder_is_locked(folder) || !database_has_had_log(folder))
		return false;

	struct database *database = database_inspect(folder, error);

	database_close(database);
	return !database && !folder_is_locked(folder);
}

struct database *database_open(const char *folder, bool writable, struct error *error)
{
	return is_damaged_after_kill(folder, error)
		       ? NULL
		       : open_verified(folder, writable ? open_to_write : open_to_read, error);
}
