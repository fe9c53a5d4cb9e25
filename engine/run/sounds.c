#include <inttypes.h>
#include <math.h>

#include "engine/devices/input_merge.h"
#include "engine/run/signals.h"
#include "engine/run/sounds_part.h"
#include "engine/timeline/forecast.h"

#define LONGEST_WARM_UP_NS (4 * NS_PER_S)
#define STEP_NS (10 * NS_PER_MS)

/* A trial is stored once it is silent, and only so many can wait to be stored. */
#define MOST_TRIALS_RINGING 4

struct sounds {
	struct speaker *speaker;
	struct microphone *microphone;
	struct sound_stream *streams[2]; /* either may be NULL */
	struct ports *ports;
	struct input_merge inputs;
	int64_t lead_ns; /* from being mixed to being heard, at most */

	/* The frame thread's own. */
	bool has_origin;
	const struct live_trial *foreseen; /* the last to have been steered before it started */
	uint16_t last_key;
	int64_t last_flip_ns, ringing_until_ns;

	int64_t breaks_told[2]; /* the scribe's own */
};

#define FOR_EACH_STREAM(stream, sounds)                                                            \
	for (struct sound_stream * *(stream) = (sounds)->streams;                                  \
	     (stream) < (sounds)->streams + 2; (stream)++)                                         \
		if (*(stream))

struct sounds *sounds_start(struct speaker *speaker, struct microphone *microphone,
			    struct ports *ports, atomic_uint *heartbeat)
{
	if (!speaker && !microphone)
		return NULL;

	struct sounds *sounds = g_new(struct sounds, 1);
	int64_t until_ns = clock_now_ns() + LONGEST_WARM_UP_NS;

	*sounds = (struct sounds){
		.speaker = speaker,
		.microphone = microphone,
		.streams = { speaker ? &speaker->stream : NULL,
			     microphone ? &microphone->stream : NULL },
		.ports = ports,
		.inputs = input_merge(speaker ? &speaker->stream.input : NULL,
				      microphone ? &microphone->stream.input : NULL, NULL),
		.lead_ns = speaker ? speaker->stream.buffer_ns +
					     MAX(sound_stream_latency_ns(&speaker->stream), 0)
				   : 0,
	};
	FOR_EACH_STREAM (stream, sounds)
		sound_stream_start(*stream);
	FOR_EACH_STREAM (stream, sounds)
		while (!(*stream)->is_steady && clock_now_ns() < until_ns)
			clock_sleep_until(clock_now_ns() + STEP_NS);
	for (size_t i = 0; i < G_N_ELEMENTS(sounds->streams); i++)
		sounds->breaks_told[i] = sounds->streams[i] ? sounds->streams[i]->breaks : 0;
	if (heartbeat)
		++*heartbeat;
	return sounds;
}

static void announce(const struct voice *voice)
{
	const struct sound_part *part = (const struct sound_part *)voice;

	signals_sound_starts(part->ports, part->element, voice->start_ns);
}

static void prepare_voice(const struct sounds *sounds, struct live_trial *live,
			  struct sound_part *part)
{
	const struct element *element = part->element;
	const struct edge *end = &element->span->end;
	int rate_hz = live->sounds->rate_hz;

	voice_init(&part->voice, element->sound);
	part->voice.batch = live->trial->number;
	part->voice.keeps_time = !element->span->is_exact;
	part->voice.on_start = element->span->is_exact ? announce : NULL;
	part->ports = sounds->ports;
	sounds_prepare_volume(part, live->trial);
	for (size_t i = 0; element->span->is_exact && i < end->cue_count; i++)
		if (end->cues[i].kind == CUE_DURATION)
			part->length_ns = MIN(part->length_ns, end->cues[i].delay_ns);
	if (part->length_ns < NEVER)
		part->voice.frames = MIN(part->voice.frames,
					 MAX(llround((double)part->length_ns * rate_hz / 1e9), 1));
	live->sounds->longest_ramp_ns = MAX(live->sounds->longest_ramp_ns,
					    element->sound->ramp_frames * NS_PER_S / rate_hz);
}

bool sounds_prepare(const struct sounds *sounds, struct live_trial *live, struct error *error)
{
	struct trial *trial = live->trial;

	if (sounds) {
		sounding_place(trial);
		trial->timeline.shadow =
			arena_alloc(&trial->arena, 1, forecast_size(&trial->timeline));
		live->sounds = ARENA_NEW(&trial->arena, struct trial_sounds, 1);
		*live->sounds = (struct trial_sounds){
			.parts = ARENA_NEW(&trial->arena, struct sound_part, trial->element_count),
			.rate_hz = trial->design->options.sound_format.rate_hz,
			.notice_ns = sounds->lead_ns +
				     llround(2 * trial->design->options.screen.period_ns),
		};
	}
	for (size_t i = 0; i < trial->element_count; i++) {
		const struct element *element = &trial->elements[i];
		const struct sound_source *source = element->sound;

		if ((source && !(sounds && sounds->speaker)) ||
		    (element->listener && !(sounds && sounds->microphone)))
			return FAIL(
				error, BLAME_BUNDLE,
				"%s: it needs the sound card, which no trial did when the run was "
				"checked",
				element->subject);
		if (sounds)
			live->sounds->parts[i] = (struct sound_part){ .element = element,
								      .length_ns = NEVER,
								      .cue_ns = NEVER };
		if (source)
			prepare_voice(sounds, live, &live->sounds->parts[i]);
	}
	return true;
}

struct input *sounds_input(struct sounds *sounds)
{
	return sounds ? &sounds->inputs.input : NULL;
}

bool sounds_are_over(const struct sounds *sounds)
{
	return !sounds || ((!sounds->speaker || mixer_is_idle(sounds->speaker->mixer)) &&
			   (!sounds->microphone || !sounds->microphone->count));
}

void sounds_listen_until(struct sounds *sounds, int64_t now_ns)
{
	if (sounds && sounds->microphone)
		sound_stream_advance(&sounds->microphone->stream, now_ns);
}

static void fail_crowded(struct stage *stage, const struct element *element)
{
	struct error error;

	error_set(&error, BLAME_BUNDLE, "%s: too many elements use the sound card at once",
		  element->subject);
	stage_fail(stage, &error);
}

/* `span` is the element's, or how that is foreseen to be. */
static void steer_voice(struct sounds *sounds, struct stage *stage, struct sound_part *part,
			const struct span *span, int64_t refresh_ns)
{
	struct voice *voice = &part->voice;

	if (span->start.state == EDGE_OPEN || span->skipped) {
		/* If an input has overturned the forecast too late, it stops at once. */
		voice->wanted_start_ns = NEVER;
		voice->wanted_end_ns = 0;
		return;
	}

	/* A sound that starts late still has its whole length. */
	bool is_cut_short = span->end.state != EDGE_OPEN &&
			    span->end.time_ns - span->start.time_ns < part->length_ns;

	sounds_steer_volume(stage, part, span, refresh_ns, sounds->lead_ns);
	voice->wanted_end_ns = is_cut_short ? span->end.time_ns : NEVER;
	voice->wanted_start_ns = span->start.time_ns;
	if (!part->knows_start)
		part->cue_ns = span->start.time_ns;
	part->has_ended = part->element->span->end.state == EDGE_DONE;
	if (!part->is_added && !(part->is_added = mixer_add(sounds->speaker->mixer, voice)))
		fail_crowded(stage, part->element);
}

static void steer_voices(struct sounds *sounds, struct stage *stage, const struct live_trial *live,
			 const struct trial_timeline *seen, int64_t refresh_ns)
{
	for (size_t i = 0; live && i < live->trial->element_count; i++) {
		struct sound_part *part = &live->sounds->parts[i];

		if (part->element->sound && !part->has_ended)
			steer_voice(sounds, stage, part, &seen->spans[i], refresh_ns);
	}
}

/* A pause or a hold has taken the trial off the stage. */
static void call_off(const struct live_trial *live)
{
	for (size_t i = 0; live && i < live->trial->element_count; i++) {
		live->sounds->parts[i].voice.wanted_start_ns = NEVER;
		live->sounds->parts[i].voice.wanted_end_ns = 0;
	}
}

void sounds_planned(struct sounds *sounds, struct stage *stage, int64_t refresh_ns)
{
	const struct timeline *timeline = &stage->timeline;
	const struct live_trial *current = live_trial_of(timeline->current);
	const struct live_trial *next = live_trial_of(timeline->next);
	const struct trial_timeline *seen[2];

	if (!sounds || !sounds->speaker)
		return;
	if (sounds->foreseen != current && sounds->foreseen != next)
		call_off(sounds->foreseen);
	sounds->foreseen =
		current && current->trial->timeline.start.state != EDGE_DONE ? current : next;
	if (!current)
		return;
	forecast(timeline, refresh_ns,
		 refresh_ns + sounds->lead_ns + current->sounds->longest_ramp_ns +
			 llround(2 * timeline->period_ns),
		 seen);
	steer_voices(sounds, stage, current, seen[0], refresh_ns);
	steer_voices(sounds, stage, next, seen[1], refresh_ns);
}

static void steer_listener(struct sounds *sounds, struct stage *stage, struct sound_part *part)
{
	struct sound_listener *listener = part->element->listener;
	const struct span *span = part->element->span;

	if (span->start.state != EDGE_DONE || part->has_ended)
		return;
	part->has_ended = span->end.state == EDGE_DONE;
	listener->wanted_end_ns = part->has_ended ? span->end.time_ns : NEVER;
	if (part->is_added)
		return;
	sounds->last_key = sounds->last_key % UINT16_MAX + 1;
	listener->key = sounds->last_key;
	listener->wanted_start_ns = span->start.time_ns;
	listener->start_ns = listener->end_ns = NEVER;
	part->is_added = microphone_add(sounds->microphone, listener);
	if (!part->is_added)
		fail_crowded(stage, part->element);
}

/* What is timed from a sound counts from its true start. */
static void learn_start(struct live_trial *live, struct sound_part *part)
{
	struct span *span = part->element->span;

	if (span->is_exact && !part->knows_start && span->start.state == EDGE_DONE &&
	    span->end.state == EDGE_OPEN && part->voice.start_ns < NEVER) {
		part->knows_start = true;
		timeline_move_start(&live->trial->timeline, span, part->voice.start_ns);
	}
}

static void follow_flip(struct sounds *sounds, struct stage *stage, struct live_trial *live)
{
	const struct trial_timeline *timeline = &live->trial->timeline;

	for (size_t i = 0; i < live->trial->element_count; i++) {
		struct sound_part *part = &live->sounds->parts[i];
		const struct span *span = part->element->span;

		if (part->element->listener)
			steer_listener(sounds, stage, part);
		if (!part->element->sound)
			continue;
		/* Only what is settled: the rest keeps its forecast until the next plan. */
		if (!part->has_ended &&
		    (timeline->end.state == EDGE_DONE || span->end.state == EDGE_DONE))
			steer_voice(sounds, stage, part, span, stage->last_flip.time_ns);
		else if (!part->knows_start && span->start.state == EDGE_DONE)
			part->voice.wanted_start_ns = part->cue_ns = span->start.time_ns;
		learn_start(live, part);
		part->voice.is_final = timeline->end.state == EDGE_DONE;
	}
}

void sounds_flipped(struct sounds *sounds, struct stage *stage, struct live_trial *ended)
{
	if (!sounds)
		return;
	sounds->last_flip_ns = stage->last_flip.time_ns;
	if (ended) {
		follow_flip(sounds, stage, ended);
		sounds->ringing_until_ns = MAX(sounds->ringing_until_ns,
					       sounds->last_flip_ns + ended->sounds->notice_ns +
						       ended->sounds->longest_ramp_ns);
	}
	if (stage->timeline.current)
		follow_flip(sounds, stage, live_trial_of(stage->timeline.current));
	FOR_EACH_STREAM (stream, sounds)
		if (stage->has_origin && !sounds->has_origin)
			sound_stream_set_origin(*stream, sounds->last_flip_ns);
	sounds->has_origin = stage->has_origin;
	if (sounds->speaker) {
		mixer_cut(sounds->speaker->mixer, stage->coming - 1 - MOST_TRIALS_RINGING);
		sound_stream_advance(&sounds->speaker->stream, sounds->last_flip_ns);
	}
}

static void play_on(struct sounds *sounds, int64_t *time_ns, int64_t step_ns)
{
	*time_ns += step_ns;
	FOR_EACH_STREAM (stream, sounds) {
		sound_stream_advance(*stream, *time_ns);
		if (!(*stream)->is_simulated)
			clock_sleep_until(*time_ns);
	}
}

static bool is_playing(const struct sounds *sounds)
{
	return sounds->speaker && !mixer_is_idle(sounds->speaker->mixer);
}

static void fall_silent(struct sounds *sounds, bool is_complete)
{
	bool is_real = (sounds->speaker && !sounds->speaker->stream.is_simulated) ||
		       (sounds->microphone && !sounds->microphone->stream.is_simulated);
	int64_t time_ns = is_real ? clock_now_ns() : sounds->last_flip_ns;

	while (is_complete && time_ns < sounds->ringing_until_ns &&
	       (sounds->microphone || is_playing(sounds)))
		play_on(sounds, &time_ns, NS_PER_MS);
	if (is_playing(sounds)) {
		mixer_cut(sounds->speaker->mixer, NEVER);
		play_on(sounds, &time_ns, sounds->lead_ns + NS_PER_MS);
	}
	/* What has been mixed has its end in the record, so it must be heard to there. */
	if (is_real)
		play_on(sounds, &time_ns, sounds->lead_ns + STEP_NS);
}

bool sounds_stop(struct sounds *sounds, bool is_complete, struct error *error)
{
	bool is_written = true;

	if (!sounds)
		return true;
	fall_silent(sounds, is_complete);
	FOR_EACH_STREAM (stream, sounds)
		is_written &= sound_stream_stop(*stream);
	return is_written ||
	       FAIL(error, BLAME_MACHINE,
		    "the file of --audio is not whole: the disk is full, or the run is "
		    "longer than a WAV file can be");
}

void sounds_free(struct sounds *sounds)
{
	g_free(sounds);
}

void sounds_warn(struct sounds *sounds, GPtrArray *warnings)
{
	for (size_t i = 0; sounds && i < G_N_ELEMENTS(sounds->streams); i++) {
		int64_t breaks = sounds->streams[i] ? sounds->streams[i]->breaks : 0;
		int64_t fresh = breaks - sounds->breaks_told[i];

		if (fresh)
			g_ptr_array_add(warnings,
					g_strdup_printf("the sound %s had %" PRId64 " %s%s%s",
							i ? "input" : "output", fresh,
							i ? "overrun" : "underrun",
							fresh > 1 ? "s" : "",
							i ? "" : "; a larger buffer_ms may help"));
		sounds->breaks_told[i] = breaks;
	}
}
