#include "engine/record/database.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/base/clock.h"
#include "engine/base/edition.h"
#include "engine/base/json.h"
#include "engine/record/folder.h"
#include "engine/record/output.h"

#define APPLICATION_ID 1398035015 /* "STRG" */
#define SCHEMA_VERSION 2
#define SMALLEST_PAGE 512
/* In the file's header: 1 without a log and 2 with one (sqlite.org/fileformat2.html, 1.3.3). */
#define WRITE_VERSION_OFFSET 18
#define WITH_LOG 2
#define BUSY_TIMEOUT_MS 3000

extern const char engine_record_schema_sql[];

struct database {
	sqlite3 *handle;
	char *path;
	GHashTable *statements; /* by the address of their SQL */
	int failure;		/* SQLITE_OK, or the primary code of the first */
	struct error error;
};

static void describe_damage(const char *path, const char *why, struct error *error)
{
	error_set(error, BLAME_USAGE,
		  "%s is damaged (%s). Restore the folder from a copy; results.csv may still hold "
		  "the results",
		  path, why);
}

static void set_damaged(struct database *database, const char *why)
{
	if (database->failure)
		return;
	database->failure = SQLITE_CORRUPT;
	describe_damage(database->path, why, &database->error);
}

static void note(struct database *database, int result)
{
	int code = result & 0xff, cause = errno;
	struct error *error = &database->error;
	const char *path = database->path;

	if (database->failure || code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE)
		return;
	if (sqlite3_system_errno(database->handle))
		cause = sqlite3_system_errno(database->handle);
	/* A plain error from our fixed SQL means a missing table or broken JSON. */
	if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR)
		set_damaged(database, sqlite3_errmsg(database->handle));
	else if (code == SQLITE_FULL)
		error_set(error, BLAME_MACHINE, "cannot write %s: the disk is full", path);
	else if (code == SQLITE_BUSY)
		error_set(error, BLAME_MACHINE, "another program has locked %s; close it", path);
	else if ((code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && cause)
		error_set(error, BLAME_MACHINE, "cannot use %s: %s (%s)", path,
			  sqlite3_errstr(code), output_cause(cause));
	else
		error_set(error, code == SQLITE_CONSTRAINT ? BLAME_STIMRIG : BLAME_MACHINE,
			  "cannot use %s: %s", path, sqlite3_errmsg(database->handle));
	database->failure = code;
}

static void execute(struct database *database, const char *sql)
{
	if (!database->failure)
		note(database, sqlite3_exec(database->handle, sql, NULL, NULL, NULL));
}

static int bind_value(sqlite3_stmt *statement, int index, struct value value)
{
	if (value.kind == VALUE_NIL || (value.kind == VALUE_TIME && value.integer == NEVER))
		return sqlite3_bind_null(statement, index);
	if (value.kind == VALUE_BOOL)
		return sqlite3_bind_int(statement, index, value.boolean);
	if (value.kind == VALUE_INTEGER || value.kind == VALUE_TIME)
		return sqlite3_bind_int64(statement, index, value.integer);
	if (value.kind == VALUE_NUMBER && value.unit == UNIT_NONE)
		return sqlite3_bind_double(statement, index, value.number);
	if (value.kind == VALUE_STRING)
		return sqlite3_bind_text(statement, index, value.string, -1, SQLITE_TRANSIENT);

	GString *json = g_string_new(NULL);

	json_append(json, value);
	return sqlite3_bind_text(statement, index, g_string_free(json, false), -1, g_free);
}

sqlite3_stmt *database_query(struct database *database, const char *sql, const struct value *values,
			     size_t count)
{
	sqlite3_stmt *statement = g_hash_table_lookup(database->statements, sql);

	if (!statement && !database->failure) {
		note(database, sqlite3_prepare_v2(database->handle, sql, -1, &statement, NULL));
		g_hash_table_insert(database->statements, (void *)sql, statement);
	}
	sqlite3_reset(statement);
	for (size_t i = 0; i < count && !database->failure; i++)
		note(database, bind_value(statement, (int)i + 1, values[i]));
	return statement;
}

bool database_next(struct database *database, sqlite3_stmt *statement)
{
	if (!database->failure) {
		errno = 0;

		int result = sqlite3_step(statement);

		if (result == SQLITE_ROW)
			return true;
		note(database, result);
	}
	sqlite3_reset(statement);
	return false;
}

int64_t database_run(struct database *database, sqlite3_stmt *statement)
{
	int64_t result = 0;

	while (database_next(database, statement))
		result = sqlite3_column_int64(statement, 0);
	return result;
}

bool database_check(struct database *database, struct error *error)
{
	if (!database->failure)
		return true;
	*error = database->error;
	database->failure = SQLITE_OK;
	if (database->handle && !sqlite3_get_autocommit(database->handle))
		sqlite3_exec(database->handle, "ROLLBACK", NULL, NULL, NULL);
	return false;
}

const char *column_text(sqlite3_stmt *statement, int column)
{
	return (const char *)sqlite3_column_text(statement, column);
}

int64_t database_origin_ns(struct database *database)
{
	return RUN(database, "SELECT coalesce(origin_ns, "
			     "(SELECT time_ns FROM flip ORDER BY id LIMIT 1)) FROM run");
}

static void seconds(sqlite3_context *context, int count, sqlite3_value **arguments)
{
	(void)count;
	if (sqlite3_value_type(arguments[0]) != SQLITE_INTEGER)
		return;

	GString *text = g_string_new(NULL);

	json_append_number(text, value_time(MAX(sqlite3_value_int64(arguments[0]), -INT64_MAX)));
	sqlite3_result_text(context, g_string_free(text, false), -1, g_free);
}

/* FNV-1a, cut to 26 bits so that SQL's total() of any table's rows is exact. It is stored. */
static void hash(sqlite3_context *context, int count, sqlite3_value **arguments)
{
	uint64_t sum = UINT64_C(0xcbf29ce484222325);

	for (int i = 0; i < count; i++) {
		const unsigned char *text = sqlite3_value_text(arguments[i]);

		/* Its closing zero keeps it apart from the next. */
		for (int at = 0, size = sqlite3_value_bytes(arguments[i]); text && at <= size; at++)
			sum = (sum ^ text[at]) * UINT64_C(0x100000001b3);
	}
	sqlite3_result_int64(context, (sqlite3_int64)((sum ^ sum >> 32) & 0x3ffffff));
}

static void finalize(void *statement)
{
	sqlite3_finalize(statement);
}

static struct database *open_uri(const char *path, const char *uri)
{
	const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX;
	struct database *database = g_new0(struct database, 1);

	database->path = g_strdup(path);
	database->statements = g_hash_table_new_full(NULL, NULL, NULL, finalize);
	note(database, sqlite3_open_v2(uri, &database->handle, flags, NULL));
	if (database->failure)
		return database;
	sqlite3_busy_timeout(database->handle, BUSY_TIMEOUT_MS);
	note(database, sqlite3_create_function(database->handle, "seconds", 1, SQLITE_UTF8, NULL,
					       seconds, NULL, NULL));
	note(database, sqlite3_create_function(database->handle, "hash", -1, SQLITE_UTF8, NULL,
					       hash, NULL, NULL));
	execute(database, "PRAGMA trusted_schema = OFF; PRAGMA temp_store = MEMORY");
	return database;
}

void database_close(struct database *database)
{
	if (!database)
		return;
	g_hash_table_unref(database->statements);
	sqlite3_close(database->handle);
	g_free(database->path);
	g_free(database);
}

struct database *database_new(void)
{
	struct database *database = open_uri(DATABASE_NAME, ":memory:");

	execute(database, "PRAGMA application_id = " G_STRINGIFY(APPLICATION_ID));
	execute(database, "PRAGMA user_version = " G_STRINGIFY(SCHEMA_VERSION));
	execute(database, engine_record_schema_sql);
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

	return open_uri(path, uri);
}

/* With no locks, SQLite keeps the log's index in memory, and not in a file beside it. */
static struct database *open_without_locks(const char *path)
{
	g_autofree char *log = g_strconcat(path, "-wal", NULL);
	struct database *database =
		open_path(path, access(log, F_OK) == 0 ? "mode=ro&vfs=unix-none" : "immutable=1");

	if (database->handle)
		sqlite3_db_config(database->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
	execute(database, "PRAGMA locking_mode = EXCLUSIVE");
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
	execute(database, sql->str);
}

void database_upgrade(struct database *database)
{
	if (RUN(database, "PRAGMA user_version") != 1)
		return;
	execute(database, "DROP TABLE temp.edition; DROP TABLE temp.mended_file; "
			  "DROP TABLE temp.bridged_element; DROP TABLE temp.checksum");
	execute(database, additions_sql());
	execute(database, "PRAGMA user_version = " G_STRINGIFY(SCHEMA_VERSION));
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
		set_damaged(database, "it is cut short");
	if (!RUN(database, "SELECT quick_check = 'ok' FROM pragma_quick_check"))
		set_damaged(database, "it fails SQLite's check");
	if (!RUN(database, "SELECT (SELECT count(*) = 1 FROM run) "
			   "AND EXISTS (SELECT 1 FROM segment) "
			   "AND EXISTS (SELECT 1 FROM edition WHERE number > 0) "
			   "AND (SELECT count(*) = coalesce(max(number), 0) FROM trial)"))
		set_damaged(database, "rows are missing");
	if (RUN(database,
		"SELECT 1 FROM run, segment WHERE NOT (json_valid(coalesce(info, 'null')) "
		"AND json_valid(rig) AND json_valid(hardware) AND json_valid(tuning))"))
		set_damaged(database, "it has broken JSON");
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
		describe_damage(path, status.st_size ? "it is cut short" : "it is empty", error);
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

/*
 * Going in and out of WAL mode changes a few bytes of the first sector. By way of OFF that takes no
 * rollback journal, which needs space, and after a crash would keep read-only readers out.
 */
void database_start_log(struct database *database)
{
	const char *const is_logged = "SELECT journal_mode = 'wal' FROM pragma_journal_mode";

	execute(database, "PRAGMA synchronous = FULL");
	if (!RUN(database, is_logged))
		execute(database, "PRAGMA journal_mode = OFF; PRAGMA journal_mode = WAL");
	if (!RUN(database, is_logged) && !database->failure) {
		database->failure = SQLITE_CANTOPEN;
		error_set(&database->error, BLAME_MACHINE,
			  "the disk of %s cannot keep SQLite's log; use a local disk",
			  database->path);
	}
	/* A short log fits into the reserve when it has to move into the file. */
	execute(database, "PRAGMA wal_autocheckpoint = 256; PRAGMA journal_size_limit = 2097152");
}

static void try_without_waiting(struct database *database, const char *sql)
{
	sqlite3_busy_timeout(database->handle, 0);
	sqlite3_exec(database->handle, sql, NULL, NULL, NULL);
	sqlite3_busy_timeout(database->handle, BUSY_TIMEOUT_MS);
}

void database_trim_log(struct database *database)
{
	try_without_waiting(database, "PRAGMA wal_checkpoint(TRUNCATE)");
}

void database_end_log(struct database *database)
{
	database_trim_log(database);
	try_without_waiting(database, "PRAGMA journal_mode = OFF");
}
