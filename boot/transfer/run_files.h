/* A run's files, held still and in agreement with each other, for copying. For the worker. */
#pragma once

#include "boot/transfer/runs.h"

struct run_files {
	const struct stored_run *run;
	GPtrArray *names; /* from the run's folder, sorted */
	/* If not, they are as a power cut left them, and only all of them together are the run. */
	bool settled;
	int lock;
};

/*
 * A run that was cut off first has its log moved into its database, and its tables written afresh.
 * That is noted in `ledger`, which the caller saves. Fails if the run is going on.
 */
bool run_files_open(struct run_files *files, const struct stored_run *run, GKeyFile *ledger,
		    struct error *error);
void run_files_close(struct run_files *files);

/* About how much there is to copy. */
int64_t run_size_bytes(const struct stored_run *run);

/* Whether run.json can be believed without a look at the database. */
bool run_has_final_summary(const char *folder);
