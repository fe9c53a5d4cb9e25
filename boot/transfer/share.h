/*
 * Serving the results with Samba, and the network that serving and pushing need. Any thread may
 * read the settings and addresses; the rest is the worker's. Without STIMRIG_APPLIANCE=1 the
 * settings are kept, but no service is started or stopped.
 */
#pragma once

#include <glib.h>

#include "boot/transfer/progress.h"

#define SHARE_NAME "results"
#define SHARE_USER "stimrig"

struct share_settings {
	bool on;
	char password[32]; /* "" until serving is first turned on */
};

struct share_settings share_settings(const char *data);

/* These two store the change, and `share_apply` then puts it into effect. */
bool share_set(const char *data, bool on, struct error *error);
bool share_renew_password(const char *data, struct error *error);

/*
 * Makes the services, the network and what the share shows agree with the settings and the runs.
 * Call it at start, after each run, and after a change to the machine's name or to the settings of
 * serving or pushing. Clients have to connect again.
 */
bool share_apply(const char *data, const char *machine, struct progress *progress,
		 struct error *error);

/* Call it before a run. It returns once Samba and discovery have ended; `share_apply` goes on. */
bool share_suspend(struct error *error);

/*
 * The hosts to show, as in \\HOST\results or smb://HOST/results: each IPv4 address, and then
 * MACHINE.local. Empty while there is no link. Free it with g_strfreev.
 */
char **share_addresses(const char *machine);
