/*
 * What has been done with each run, in DATA/transfer/runs.ini, so that a run's own folder holds
 * only its record. Losing the file costs no more than comparing the copies again.
 */
#pragma once

#include "boot/transfer/runs.h"

#define LEDGER_FOLDER "transfer"

#define MARK_STICK "stick"
#define MARK_PUSHED "pushed"
#define MARK_SETTLED "settled"

GKeyFile *ledger_load(const char *data);
bool ledger_save(GKeyFile *ledger, const char *data, struct error *error);

/* Notes that this was done with the run as it is now. `place` says where, or is NULL. */
void ledger_mark(GKeyFile *ledger, const struct stored_run *run, const char *mark,
		 const char *place);
/* With a `place`, what was done elsewhere does not count. */
enum export_state ledger_state(GKeyFile *ledger, const struct stored_run *run, const char *mark,
			       const char *place);
