/*
 * One direction of a sound card's hardware device, with nothing in between: no resampling and no
 * sound server. For one thread at a time. Only opening and closing allocate.
 */
#pragma once

#include "config/rig.h"
#include "engine/base/error.h"
#include "engine/devices/channel_map.h"

struct alsa;

struct alsa_format {
	int rate_hz, channels;
	int64_t period_frames, buffer_frames;
	int64_t step_ns; /* of its reports of its place, or 0 if they are to the frame */
	struct channel_map map;
};

/* What the card says of its place in the stream. */
struct alsa_status {
	int64_t time_ns;
	int64_t frame;	   /* that passed the converter then, counting all that was transferred */
	int64_t available; /* frames that can be written, or read, without waiting */
};

enum alsa_result {
	ALSA_OK,
	ALSA_BROKEN, /* an underrun, an overrun or a suspend: start again */
	ALSA_GONE,   /* the device must be opened again */
};

/* Takes the rate nearest the rig's. It unmutes the card, and sets its level. */
struct alsa *alsa_open(const struct rig_sound *settings, bool captures, struct error *error);
void alsa_close(struct alsa *alsa); /* takes NULL */

struct alsa_format alsa_format(const struct alsa *alsa);

/* As its mixer has taken it; 0 if it has no volume control. */
double alsa_level_db(const struct alsa *alsa);

/* The device, its true format and its mixer's levels, for the record. */
struct value alsa_describe(const struct alsa *alsa, struct arena *arena);

/* Starts the stream, also after it broke. An output starts with its buffer full of silence. */
enum alsa_result alsa_start(struct alsa *alsa);

/* Waits until a period can be transferred. */
enum alsa_result alsa_wait(struct alsa *alsa, struct alsa_status *status);

/* Writes or reads interleaved frames, no more than are available. */
enum alsa_result alsa_transfer(struct alsa *alsa, float *samples, size_t count);

/* The number of the next frame to be transferred. */
int64_t alsa_position(const struct alsa *alsa);

/* The library prints its own errors, which ours then repeat. */
void alsa_be_quiet(void);

/*
 * Cards start muted, and the appliance has no sound server to change that. This turns on the
 * controls of one direction and sets them. It gives each one's level in dB as read back, or
 * whether it is on if it is only a switch.
 */
struct value alsa_set_level(const char *device, bool captures, double level_db,
			    struct arena *arena);
