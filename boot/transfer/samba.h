/* Everything on disk that smbd needs to serve the results. Only while it is not running. */
#pragma once

#include "boot/transfer/progress.h"

/* DATA/private/samba/smb.conf and its password database. */
struct samba_setup {
	const char *machine, *password;
	const char *account; /* the system's, with whose rights clients read */
	const char *runtime; /* a folder for locks and sockets */
};

bool samba_configure(const char *data, const struct samba_setup *setup, struct progress *progress,
		     struct error *error);

/*
 * The share is not DATA/results, but a folder of hard links to the files that are whole and at
 * rest. This makes it afresh. Of an interrupted run, it has the tables and run.json, and no
 * database.
 */
bool samba_show_runs(const char *data, struct progress *progress, struct error *error);
void samba_hide_runs(const char *data);
