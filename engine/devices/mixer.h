/*
 * Mixes voices into a stream, each from the frame that matches its time. It knows no device, and
 * once made it does not allocate. The frame thread adds voices and steers them, and one thread
 * mixes.
 */
#pragma once

#include <stdatomic.h>

#include "engine/devices/sound_clock.h"
#include "engine/devices/sound_source.h"

#define MIXER_MOST_VOICES 1024
#define MIXER_MOST_FRAMES 1024 /* in a block */

#define VOICE_MOST_GAIN_CHANGES 256 /* that wait to be played */

struct gain_change {
	int64_t at; /* the source's frame at which it begins */
	float gain;
};

/* One playing of a source. Its times are those at which it is heard. */
struct voice {
	/* Set before it is added. */
	const struct sound_source *source;
	int64_t frames;	 /* it ends after this many, if nothing ends it sooner */
	bool keeps_time; /* with the clock, as a movie's sound must, and not with the card */
	int64_t batch;	 /* see mixer_cut */
	void (*on_start)(const struct voice *voice); /* optional; on the mixing thread */
	struct gain_change *gain_changes; /* room for voice_change_gain, if that is used */

	/* For the frame thread. A start that has been mixed stands, and so does an end. */
	_Atomic int64_t wanted_start_ns, wanted_end_ns; /* NEVER while they are not known */
	_Atomic float gain;
	atomic_bool is_final; /* it will not be wanted to start if it is not now */

	/* From the mixer. The rest may be read once it is done, and then the mixer has let go. */
	_Atomic int64_t start_ns; /* NEVER until it is certain */
	atomic_bool is_done;
	int64_t end_ns;	  /* NEVER if that is not known */
	int64_t error_ns; /* of the clock's fit at its start */
	int64_t clipped_frames, starved_frames;
	bool was_interrupted; /* the stream broke while it played, or was to start */

	/* The mixer's own. */
	enum {
		VOICE_WAITING,
		VOICE_STARTING, /* in the block in hand */
		VOICE_PLAYING,
		VOICE_ENDED
	} state;
	int64_t first_frame, zero_ns; /* `zero_ns` is the time of the source's frame 0 */
	int64_t mixed_until;	      /* the stream's frame after its last so far, or 0 */
	int64_t at, end_at;	      /* in the source */
	bool is_ending, is_in_block;
	float applied_gain;
	_Atomic size_t changes_made, changes_taken;
};

void voice_init(struct voice *voice, const struct sound_source *source);

/* Frame thread, in the order of their frames. False if too many are waiting. */
bool voice_change_gain(struct voice *voice, struct gain_change change);

/* A sound is heard `latency_ns` after the card's clock says. `may_wait` is for sources. */
struct mixer *mixer_new(int channels, int64_t latency_ns, bool may_wait);
void mixer_free(struct mixer *mixer);

/* Frame thread. False if too many are waiting to be taken. */
bool mixer_add(struct mixer *mixer, struct voice *voice);

/* Frame thread. Every voice whose batch is this or lower ends at once, with no ramp. */
void mixer_cut(struct mixer *mixer, int64_t batch);

/* Fills a block that begins with the stream's frame `first`. Follow it with `mixer_settle`. */
void mixer_mix(struct mixer *mixer, const struct sound_clock *clock, int64_t first, float *samples,
	       size_t count);

/* Whether the card took that block. If not, what started in it starts again in the next. */
void mixer_settle(struct mixer *mixer, const struct sound_clock *clock, bool was_played);

/* The stream has a gap here. What plays goes on where it would have been by then. */
void mixer_interrupt(struct mixer *mixer);

/* In place of mixing, while there is no card: what is due by `now_ns` is not heard. */
void mixer_abandon(struct mixer *mixer, int64_t now_ns);

/* Has it let go of every voice? For any thread. */
bool mixer_is_idle(const struct mixer *mixer);
