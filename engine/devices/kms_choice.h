/* Chooses a card, a connector and a mode, or says why there is none. Pure; any thread may call. */
#pragma once

#include "engine/devices/kms_survey.h"

/* Points into the survey. */
struct kms_choice {
	const struct kms_card *card;
	const struct kms_connector *connector;
	const drmModeModeInfo *mode;
};

/* The rig's card must be named as the survey names it, not by a link. */
bool kms_choose(const struct kms_survey *survey, const struct rig *rig, struct kms_choice *choice,
		struct error *error);

/* Fails unless the card is free, and says what to do about it. */
bool kms_card_check(const struct kms_card *card, struct error *error);

double kms_mode_period_ns(const drmModeModeInfo *mode);

/* Not interlaced, and with a period that can be known. */
bool kms_mode_is_usable(const drmModeModeInfo *mode);

/* The usable modes as a rig file names them, with `separator` between sizes. */
void kms_append_modes(GString *out, const struct kms_connector *connector, const char *separator);
