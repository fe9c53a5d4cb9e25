#include "engine/devices/mixer.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "engine/base/clock.h"
#include "engine/base/ring.h"

/* A change of volume takes this long from silence to full, as a step would click. */
#define GAIN_GLIDE_S 0.005

/* A voice that keeps time slips a frame when it is this far out, over a block of at least this. */
#define SLIP_FROM_FRAMES 4
#define SLIP_OVER_FRAMES 16

struct mixer {
	int channels;
	int64_t latency_ns;
	bool may_wait, has_gap;
	_Atomic int64_t cut_batch, held;
	struct ring *added;
	struct voice *voices[MIXER_MOST_VOICES];
	size_t count;
	float read[(MIXER_MOST_FRAMES + 1) * SOUND_MOST_CHANNELS];
};

struct block {
	const struct sound_clock *clock;
	int64_t first, count;
	float *samples;
};

void voice_init(struct voice *voice, const struct sound_source *source)
{
	*voice = (struct voice){ .source = source,
				 .frames = source->frames,
				 .wanted_start_ns = NEVER,
				 .wanted_end_ns = NEVER,
				 .gain = source->volume ? (float)*source->volume : 1,
				 .start_ns = NEVER,
				 .end_ns = NEVER };
}

bool voice_change_gain(struct voice *voice, struct gain_change change)
{
	if (voice->changes_made - voice->changes_taken == VOICE_MOST_GAIN_CHANGES)
		return false;
	voice->gain_changes[voice->changes_made % VOICE_MOST_GAIN_CHANGES] = change;
	voice->changes_made++;
	return true;
}

/* Takes up the changes that are due at this frame of the source. Returns the frame of the next. */
static int64_t take_gain_changes(struct voice *voice, int64_t at)
{
	for (; voice->changes_taken < voice->changes_made; voice->changes_taken++) {
		struct gain_change change =
			voice->gain_changes[voice->changes_taken % VOICE_MOST_GAIN_CHANGES];

		if (change.at > at)
			return change.at;
		voice->gain = change.gain;
	}
	return SOUND_ENDLESS;
}

struct mixer *mixer_new(int channels, int64_t latency_ns, bool may_wait)
{
	struct mixer *mixer = g_new0(struct mixer, 1);

	mixer->channels = channels;
	mixer->latency_ns = latency_ns;
	mixer->may_wait = may_wait;
	mixer->cut_batch = -1;
	mixer->added = ring_new(MIXER_MOST_VOICES, sizeof(struct voice *));
	return mixer;
}

void mixer_free(struct mixer *mixer)
{
	ring_free(mixer->added);
	g_free(mixer);
}

bool mixer_add(struct mixer *mixer, struct voice *voice)
{
	/* Counted first, since the mixing thread may let go of it at once. */
	mixer->held++;
	if (ring_push(mixer->added, &voice))
		return true;
	mixer->held--;
	return false;
}

void mixer_cut(struct mixer *mixer, int64_t batch)
{
	mixer->cut_batch = batch;
}

static void take_added(struct mixer *mixer)
{
	while (mixer->count < MIXER_MOST_VOICES &&
	       ring_pop(mixer->added, &mixer->voices[mixer->count]))
		mixer->count++;
}

bool mixer_is_idle(const struct mixer *mixer)
{
	return mixer->held == 0;
}

static int64_t heard_ns(const struct mixer *mixer, const struct sound_clock *clock, int64_t frame)
{
	return sound_clock_time_ns(clock, frame) + mixer->latency_ns;
}

static int64_t frame_heard_at(const struct mixer *mixer, const struct block *block, int64_t time_ns)
{
	return time_ns >= NEVER ? NEVER
				: sound_clock_frame(block->clock, time_ns - mixer->latency_ns);
}

/* Where its source should be at this frame of the stream, by the clock. */
static int64_t due_at(const struct mixer *mixer, const struct voice *voice,
		      const struct block *block, int64_t frame)
{
	return llround((double)(heard_ns(mixer, block->clock, frame) - voice->zero_ns) *
		       block->clock->rate_hz / 1e9);
}

static void try_start(const struct mixer *mixer, struct voice *voice, const struct block *block)
{
	/* In this order: a voice is made final only after its last start is set. */
	bool is_final = voice->is_final;
	int64_t wanted_ns = voice->wanted_start_ns;
	int64_t frame = MAX(frame_heard_at(mixer, block, wanted_ns), block->first);

	if (voice->batch <= mixer->cut_batch || (is_final && wanted_ns == NEVER))
		voice->state = VOICE_ENDED;
	if (voice->state == VOICE_ENDED || frame >= block->first + block->count)
		return;
	voice->state = VOICE_STARTING;
	voice->first_frame = frame;
	voice->zero_ns = voice->keeps_time ? wanted_ns : heard_ns(mixer, block->clock, frame);
	voice->at = voice->keeps_time ? MAX(voice->at, due_at(mixer, voice, block, frame)) : 0;
	voice->end_at = voice->frames;
	voice->is_ending = false;
	take_gain_changes(voice, voice->at);
	voice->applied_gain = voice->gain;
}

/* An end that comes with too little notice still gets its whole ramp. */
static void place_end(const struct mixer *mixer, struct voice *voice, const struct block *block,
		      int64_t frame)
{
	int64_t ramp = voice->source->ramp_frames;
	int64_t left = frame_heard_at(mixer, block, voice->wanted_end_ns) - frame;
	bool is_cut = voice->batch <= mixer->cut_batch;

	if (is_cut)
		voice->end_at = voice->at;
	if (is_cut || voice->is_ending)
		return;
	voice->end_at = MIN(voice->frames, voice->at + MAX(left, MAX(ramp, voice->at == 0)));
	voice->is_ending = voice->end_at - ramp < voice->at + block->first + block->count - frame;
}

/* Makes `count` frames of `count + slip`, in place. */
static void stretch(float *samples, size_t channels, int64_t count, int64_t slip)
{
	for (int64_t step = 0; step < count; step++) {
		int64_t i = slip > 0 ? step : count - 1 - step;
		double place = (double)i * (double)(count + slip - 1) / (double)(count - 1);
		size_t below = (size_t)MIN((int64_t)place, count + slip - 2);
		float part = (float)(place - (double)below);

		for (size_t c = 0; c < channels; c++)
			samples[(size_t)i * channels + c] =
				(1 - part) * samples[below * channels + c] +
				part * samples[(below + 1) * channels + c];
	}
}

static void add_frame(const struct sound_source *source, const float *in, float gain, float *out,
		      int outputs)
{
	if (source->routing) {
		for (int c = 0; c < source->channels; c++)
			for (int o = 0; o < outputs; o++)
				out[o] += gain * source->routing[c * outputs + o] * in[c];
	} else if (source->channels == 1) {
		for (int o = 0; o < outputs; o++)
			out[o] += gain * in[0];
	} else {
		for (int c = 0; c < MIN(source->channels, outputs); c++)
			out[c] += gain * in[c];
	}
}

static int64_t slip_for(const struct mixer *mixer, const struct voice *voice,
			const struct block *block, int64_t frame, int64_t count)
{
	if (!voice->keeps_time || voice->is_ending || count < SLIP_OVER_FRAMES)
		return 0;

	int64_t behind = due_at(mixer, voice, block, frame) - voice->at;

	return (behind >= SLIP_FROM_FRAMES) - (behind <= -SLIP_FROM_FRAMES);
}

static void play(struct mixer *mixer, struct voice *voice, const struct block *block)
{
	const struct sound_source *source = voice->source;
	int64_t frame = voice->state == VOICE_STARTING ? voice->first_frame : block->first;

	if (mixer->has_gap && voice->state == VOICE_PLAYING)
		voice->at = MAX(voice->at, due_at(mixer, voice, block, frame));
	place_end(mixer, voice, block, frame);

	int64_t count = CLAMP(voice->end_at - voice->at, 0, block->first + block->count - frame);
	int64_t slip = slip_for(mixer, voice, block, frame, count);
	float gain = 0, glide = (float)(1 / (GAIN_GLIDE_S * block->clock->rate_hz));

	if (count && !source->read(source->context, voice->at, mixer->read, (size_t)(count + slip),
				   mixer->may_wait))
		voice->starved_frames += count;
	if (slip)
		stretch(mixer->read, (size_t)source->channels, count, slip);
	for (int64_t i = 0, change_at = 0; i < count; i++) {
		if (voice->at + i >= change_at) {
			change_at = take_gain_changes(voice, voice->at + i);
			gain = voice->gain;
		}

		float envelope = sound_rise(voice->at + i, source->ramp_frames) *
				 sound_rise(voice->end_at - 1 - voice->at - i, source->ramp_frames);

		voice->applied_gain =
			CLAMP(gain, voice->applied_gain - glide, voice->applied_gain + glide);
		add_frame(source, mixer->read + i * source->channels,
			  envelope * voice->applied_gain,
			  block->samples + (frame - block->first + i) * mixer->channels,
			  mixer->channels);
	}
	voice->at += count + slip;
	voice->is_in_block = count > 0;
	if (count)
		voice->mixed_until = frame + count;
	/* One whose end fell in a gap ended at a time that no one knows. */
	if (voice->at == voice->end_at)
		voice->end_ns = heard_ns(mixer, block->clock, frame + count);
}

static int64_t clip(float *samples, int64_t count, int channels)
{
	int64_t clipped = 0;

	for (int64_t i = 0; i < count; i++) {
		bool is_over = false;

		for (int c = 0; c < channels; c++, samples++) {
			is_over |= fabsf(*samples) > 1;
			*samples = CLAMP(*samples, -1, 1);
		}
		clipped += is_over;
	}
	return clipped;
}

void mixer_mix(struct mixer *mixer, const struct sound_clock *clock, int64_t first, float *samples,
	       size_t count)
{
	struct block block = { clock, first, (int64_t)count, samples };

	memset(samples, 0, count * (size_t)mixer->channels * sizeof *samples);
	take_added(mixer);
	for (size_t i = 0; i < mixer->count; i++) {
		struct voice *voice = mixer->voices[i];

		if (voice->state == VOICE_WAITING)
			try_start(mixer, voice, &block);
		if (voice->state == VOICE_STARTING || voice->state == VOICE_PLAYING)
			play(mixer, voice, &block);
	}
	mixer->has_gap = false;

	int64_t clipped = clip(samples, block.count, mixer->channels);

	for (size_t i = 0; clipped && i < mixer->count; i++)
		mixer->voices[i]->clipped_frames += mixer->voices[i]->is_in_block ? clipped : 0;
}

/* One is kept until the card has played it, as a break before then makes its times untrue. */
static void let_go_of_ended(struct mixer *mixer, int64_t played_until)
{
	size_t kept = 0;

	for (size_t i = 0; i < mixer->count; i++) {
		if (mixer->voices[i]->state == VOICE_ENDED &&
		    mixer->voices[i]->mixed_until <= played_until)
			mixer->voices[i]->is_done = true;
		else
			mixer->voices[kept++] = mixer->voices[i];
	}
	mixer->held -= (int64_t)(mixer->count - kept);
	mixer->count = kept;
}

static void settle_start(const struct mixer *mixer, struct voice *voice,
			 const struct sound_clock *clock)
{
	voice->state = VOICE_PLAYING;
	voice->error_ns = sound_clock_error_ns(clock);
	voice->start_ns = heard_ns(mixer, clock, voice->first_frame);
	if (voice->on_start)
		voice->on_start(voice);
}

void mixer_settle(struct mixer *mixer, const struct sound_clock *clock, bool was_played)
{
	for (size_t i = 0; i < mixer->count; i++) {
		struct voice *voice = mixer->voices[i];

		if (!was_played && voice->state != VOICE_ENDED) {
			voice->end_ns = NEVER;
			voice->was_interrupted |= voice->is_in_block;
		}
		if (voice->state == VOICE_STARTING && was_played)
			settle_start(mixer, voice, clock);
		else if (voice->state == VOICE_STARTING)
			voice->state = VOICE_WAITING;
		if (voice->state == VOICE_PLAYING && voice->at >= voice->end_at)
			voice->state = VOICE_ENDED;
		voice->is_in_block = false;
	}
	/* Only a simulated card lets sources wait, and it makes no reports. */
	let_go_of_ended(mixer, mixer->may_wait ? NEVER : sound_clock_reported_frame(clock));
}

void mixer_interrupt(struct mixer *mixer)
{
	mixer->has_gap = true;
	for (size_t i = 0; i < mixer->count; i++)
		mixer->voices[i]->was_interrupted |= mixer->voices[i]->start_ns < NEVER;
}

void mixer_abandon(struct mixer *mixer, int64_t now_ns)
{
	take_added(mixer);
	for (size_t i = 0; i < mixer->count; i++) {
		struct voice *voice = mixer->voices[i];
		bool is_final = voice->is_final;
		int64_t wanted_ns = voice->wanted_start_ns;
		bool is_due =
			voice->state == VOICE_WAITING && wanted_ns < NEVER && wanted_ns <= now_ns;
		bool is_lost = voice->state == VOICE_PLAYING || is_due;

		voice->was_interrupted |= is_lost;
		if (is_lost || now_ns == NEVER || (is_final && wanted_ns == NEVER))
			voice->state = VOICE_ENDED;
	}
	let_go_of_ended(mixer, NEVER);
}
