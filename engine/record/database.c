#include "engine/record/database_private.h"

#include <errno.h>
#include <string.h>

#include "engine/base/clock.h"
#include "engine/base/json.h"
#include "engine/record/output.h"

#define BUSY_TIMEOUT_MS 3000

void database_describe_damage(const char *path, const char *why, struct error *error)
{
	error_set(error, BLAME_USAGE,
		  "%s is damaged (%s). Restore the folder from a copy; results.csv may still hold "
		  "the results",
		  path, why);
}

void database_set_damaged(struct database *database, const char *why)
{
	if (database->failure)
		return;
	database->failure = SQLITE_CORRUPT;
	database_describe_damage(database->path, why, &database->error);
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
		database_set_damaged(database, sqlite3_errmsg(database->handle));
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

void database_execute(struct database *database, const char *sql)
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

struct database *database_open_uri(const char *path, const char *uri)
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
	database_execute(database, "PRAGMA trusted_schema = OFF; PRAGMA temp_store = MEMORY");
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

/*
 * Going in and out of WAL mode changes a few bytes of the first sector. By way of OFF that takes no
 * rollback journal, which needs space, and after a crash would keep read-only readers out.
 */
void database_start_log(struct database *database)
{
	const char *const is_logged = "SELECT journal_mode = 'wal' FROM pragma_journal_mode";

	database_execute(database, "PRAGMA synchronous = FULL");
	if (!RUN(database, is_logged))
		database_execute(database, "PRAGMA journal_mode = OFF; PRAGMA journal_mode = WAL");
	if (!RUN(database, is_logged) && !database->failure) {
		database->failure = SQLITE_CANTOPEN;
		error_set(&database->error, BLAME_MACHINE,
			  "the disk of %s cannot keep SQLite's log; use a local disk",
			  database->path);
	}
	/* A short log fits into the reserve when it has to move into the file. */
	database_execute(database,
			 "PRAGMA wal_autocheckpoint = 256; PRAGMA journal_size_limit = 2097152");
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
