/*
 * An SMB server as a destination. Each call is one smbclient process, so Samba's libraries stay out
 * of ours, and a cancel is a kill. For the worker thread.
 */
#pragma once

#include "boot/transfer/deliver.h"
#include "boot/transfer/push.h"

struct smb_address {
	char server[256], share[256];
	char folder[512]; /* with forward slashes; "" for the share's top */
	int port;
};

bool smb_parse_address(const char *text, struct smb_address *address, struct error *error);

struct smb {
	struct destination destination;
	const struct push_settings *settings;
	struct smb_address address;
	char *config_path;
	bool refused;	  /* the server has turned the user or the password down */
	bool unreachable; /* the last call got no answer */
};

/* Does not connect. After success, end with `smb_close`. `settings` must outlive it. */
bool smb_open(struct smb *smb, const char *data, const struct push_settings *settings,
	      struct progress *progress, struct error *error);
void smb_close(struct smb *smb);
