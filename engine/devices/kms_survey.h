/*
 * The machine's cards, connectors and modes, as plain data in the caller's arena.
 * For one thread at a time; it opens files, so never during a run.
 */
#pragma once

#include <xf86drmMode.h>

#include "engine/devices/kms_trust.h"

enum card_state {
	CARD_FREE,
	CARD_HELD,	/* another program is its master */
	CARD_NO_ATOMIC, /* its driver has only the legacy interface */
	CARD_DENIED,
	CARD_BROKEN,	  /* it could not be opened, for the reason in `cause` */
	CARD_RENDER_ONLY, /* it has no outputs */
};

struct kms_connector {
	const char *name;    /* such as DP-1 */
	const char *monitor; /* its name for itself, or NULL */
	uint32_t id;
	bool connected;
	bool doubtful; /* the driver cannot tell whether it is connected */
	bool built_in;
	double height_cm;
	const drmModeModeInfo *modes;
	size_t mode_count;
};

struct kms_card {
	const char *path, *driver;
	enum driver_kind kind;
	enum card_state state;
	int cause; /* an errno */
	const struct kms_connector *connectors;
	size_t connector_count;
};

struct kms_survey {
	const struct kms_card *cards;
	size_t card_count;
};

struct kms_survey kms_survey(struct arena *arena);

/* Opens a card, as its master if it is free, and sets its state. Returns the file, or -1. */
int kms_card_open(struct kms_card *card);
