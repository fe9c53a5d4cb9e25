/*
 * One direction of the sound card, kept running for a whole run, with the fit of its clock.
 *
 * A real stream has a real-time thread, which calls its user's operations, starts it again after a
 * break, and opens the device again when it is plugged back. A simulated one has an exact clock and
 * a file in place of the card, and calls them from `sound_stream_advance`.
 */
#pragma once

#include <pthread.h>
#include <sndfile.h>

#include "engine/devices/alsa.h"
#include "engine/devices/input_queue.h"
#include "engine/devices/sound_clock.h"

struct sound_stream;

struct sound_stream_ops {
	/* Deals with the next `count` frames, calling `sound_stream_transfer` once. */
	enum alsa_result (*serve)(struct sound_stream *stream, size_t count);

	/* Frames were lost, and the clock has started afresh. */
	void (*broke)(struct sound_stream *stream);

	/* In place of `serve` while the device is gone, and with NEVER when the stream stops. */
	void (*absent)(struct sound_stream *stream, int64_t now_ns);
};

struct sound_stream {
	struct input input; /* tells of unplugging, and whatever its user pushes */
	struct input_queue queue;
	const struct sound_stream_ops *ops;
	struct rig_sound settings; /* with the true rate */
	struct channel_map map;
	bool captures, is_simulated;
	int64_t buffer_ns;

	/* Its thread's own while it runs. */
	struct sound_clock clock;
	int64_t position; /* the next frame to be transferred */
	float *block;	  /* room for as many frames as `serve` is given */
	struct alsa *alsa;
	SNDFILE *file;
	int64_t file_from; /* the frame that is the file's first, or NEVER */
	bool file_has_failed;

	pthread_t thread;
	bool is_running;
	atomic_bool is_stopping, is_steady;
	_Atomic int64_t breaks;
};

/* Sets up a stream that its user has zeroed. Close it also if this fails. */
bool sound_stream_open(struct sound_stream *stream, const struct sound_stream_ops *ops,
		       const struct rig_sound *settings, bool captures, struct error *error);

/* `path` gets the output, or gives the input; it may be NULL. Its first frame is the origin. */
bool sound_stream_simulate(struct sound_stream *stream, const struct sound_stream_ops *ops,
			   const struct rig_sound *settings, bool captures, const char *path,
			   struct error *error);
void sound_stream_close(struct sound_stream *stream);

/* Before it starts. */
struct value sound_stream_describe(const struct sound_stream *stream, struct arena *arena);

/* `is_steady` turns true once its clock is known well enough. */
void sound_stream_start(struct sound_stream *stream);

/* False if its file could not be written whole. */
bool sound_stream_stop(struct sound_stream *stream);

/* For `serve`: writes `block`, or reads into it. */
enum alsa_result sound_stream_transfer(struct sound_stream *stream, size_t count);

/* These two do nothing to a real stream. It serves all that is heard before `until_ns`. */
void sound_stream_advance(struct sound_stream *stream, int64_t until_ns);
void sound_stream_set_origin(struct sound_stream *stream, int64_t origin_ns);

/* From the card's clock to the air: positive for an output, and negative for an input. */
int64_t sound_stream_latency_ns(const struct sound_stream *stream);
