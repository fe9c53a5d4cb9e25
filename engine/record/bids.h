/*
 * A run as part of a dataset in the Brain Imaging Data Structure. bids.c keeps the dataset's
 * folder, and bids_events.c makes a run's files. For one thread at a time.
 */
#pragma once

#include "engine/record/database.h"
#include "engine/record/export.h"

#define BIDS_RUN_FIELD "StimrigRun"

/* Starts the dataset at `request->path`, or adds to it. It adds all of the run, or none. */
bool bids_write_run(struct database *database, const struct export_request *request,
		    struct error *error);

struct bids_events {
	const char *table, *sidecar;
	bool is_scan; /* it belongs in func/, and not in beh/ */
};

/*
 * Of struct bids_events, whose text is in `arena`. There are several if a scanner's sync was lost
 * in a break, or if the request has scans. `summary` is run.json.
 */
GArray *bids_make_events(struct database *database, const struct export_request *request,
			 struct value summary, struct arena *arena);
