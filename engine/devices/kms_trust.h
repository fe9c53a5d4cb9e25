/*
 * How far a card's flip times can be trusted, from its driver's name and from what some trial
 * flips did. Neither is enough alone: a timer can mimic a display, and a good driver can misbehave.
 * Pure; any thread may call.
 */
#pragma once

#include "engine/devices/vblank.h"

/* Best first. */
enum driver_kind {
	DRIVER_SCANOUT,	 /* stamps a flip from the position of the beam */
	DRIVER_UNKNOWN,	 /* may stamp it whenever its interrupt is served */
	DRIVER_USB,	 /* sends the picture on, at a time that it does not report */
	DRIVER_FIRMWARE, /* copies into a buffer that the firmware set up */
	DRIVER_VIRTUAL,
};

enum driver_kind kms_driver_kind(const char *driver, bool on_usb);

#define KMS_PROBE_FLIPS 12

/* Flips that were each asked for as soon as the one before was done. */
struct kms_probe {
	const char *driver;
	enum driver_kind kind;
	bool in_virtual_machine;
	double period_ns; /* of the mode */
	struct vblank_stamp stamps[KMS_PROBE_FLIPS];
};

struct kms_trust {
	enum timing timing;
	enum pacing pacing;
	double measured_period_ns; /* 0 if flips keep no period */
	int64_t jitter_ns;
	char caveat[256]; /* "" for `hardware` */
};

struct kms_trust kms_judge(const struct kms_probe *probe);

/* A track that holds later flips to the standard that this trust claims. */
struct vblank_track kms_track(const struct kms_probe *probe, const struct kms_trust *trust);
