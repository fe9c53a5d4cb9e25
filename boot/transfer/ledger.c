#include "boot/transfer/ledger.h"

#include <inttypes.h>

#include "boot/transfer/files.h"

#define LEDGER_FILE LEDGER_FOLDER "/runs.ini"

GKeyFile *ledger_load(const char *data)
{
	return ini_load(data, LEDGER_FILE);
}

bool ledger_save(GKeyFile *ledger, const char *data, struct error *error)
{
	return ini_save(ledger, data, LEDGER_FILE, error);
}

/* A record only grows, so these tell its states apart, whatever the clock has done meanwhile. */
static char *stamp_of(const struct stored_run *run)
{
	return g_strdup_printf("%" PRId64 " %" PRId64 " %" PRId64 " %s", run->started_utc_s,
			       run->segments, run->trials_done, run_status_name(run->status));
}

void ledger_mark(GKeyFile *ledger, const struct stored_run *run, const char *mark,
		 const char *place)
{
	g_autofree char *group = g_uri_escape_string(run->key, "/", false), *stamp = stamp_of(run);
	g_autofree char *place_key = g_strconcat(mark, "-to", NULL);

	g_key_file_set_string(ledger, group, mark, stamp);
	if (place)
		g_key_file_set_string(ledger, group, place_key, place);
}

enum export_state ledger_state(GKeyFile *ledger, const struct stored_run *run, const char *mark,
			       const char *place)
{
	g_autofree char *group = g_uri_escape_string(run->key, "/", false), *stamp = stamp_of(run);
	g_autofree char *place_key = g_strconcat(mark, "-to", NULL);
	g_autofree char *marked = g_key_file_get_string(ledger, group, mark, NULL);
	g_autofree char *marked_place = g_key_file_get_string(ledger, group, place_key, NULL);

	if (!marked || (place && g_strcmp0(place, marked_place) != 0))
		return EXPORT_NONE;
	return strcmp(marked, stamp) == 0 ? EXPORT_CURRENT : EXPORT_CHANGED;
}
