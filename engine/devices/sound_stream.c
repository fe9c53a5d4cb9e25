#include "engine/devices/sound_stream.h"

#include <math.h>

#include "engine/base/clock.h"
#include "engine/devices/mixer.h"
#include "engine/devices/tuning.h"

#define ABSENT_STEP_NS (5 * NS_PER_MS)
#define STEPS_BETWEEN_TRIES 50
/* A card that breaks this often in a row before its first report is as good as unplugged. */
#define MOST_FALSE_STARTS 100

/* A WAV file counts its bytes in 32 bits. */
#define MOST_FILE_SAMPLES 1073000000

static bool poll_stream(struct input *input, struct input_event *event)
{
	return input_queue_poll(&((struct sound_stream *)input)->queue, event);
}

/* An output has nothing to tell that a trial must wait for. */
static int64_t settled_ns(struct input *input)
{
	struct sound_stream *stream = (struct sound_stream *)input;

	return stream->captures ? stream->queue.settled_ns : NEVER;
}

static void set_up(struct sound_stream *stream, const struct sound_stream_ops *ops,
		   const struct rig_sound *settings, bool captures)
{
	static const struct input_ops input_ops = { poll_stream, settled_ns, NULL };

	stream->input.ops = &input_ops;
	input_queue_init(&stream->queue);
	stream->ops = ops;
	stream->settings = *settings;
	stream->map = channel_map_standard();
	stream->captures = captures;
	stream->block = g_new0(float, (size_t)(MIXER_MOST_FRAMES * settings->channels));
	stream->file_from = NEVER;
}

bool sound_stream_open(struct sound_stream *stream, const struct sound_stream_ops *ops,
		       const struct rig_sound *settings, bool captures, struct error *error)
{
	set_up(stream, ops, settings, captures);
	stream->alsa = alsa_open(settings, captures, error);
	if (!stream->alsa)
		return false;

	struct alsa_format format = alsa_format(stream->alsa);

	stream->settings.rate_hz = format.rate_hz;
	stream->map = format.map;
	stream->clock = sound_clock_new(format.rate_hz);
	stream->buffer_ns = format.buffer_frames * NS_PER_S / format.rate_hz;
	return true;
}

static bool open_file(struct sound_stream *stream, const char *path, struct error *error)
{
	const struct rig_sound *settings = &stream->settings;
	SF_INFO info = { .samplerate = settings->rate_hz,
			 .channels = settings->channels,
			 .format = stream->captures ? 0 : SF_FORMAT_WAV | SF_FORMAT_FLOAT };

	stream->file = sf_open(path, stream->captures ? SFM_READ : SFM_WRITE, &info);
	if (!stream->file)
		return FAIL(error, BLAME_USAGE, "%s cannot be %s: %s", path,
			    stream->captures ? "read" : "written", sf_strerror(NULL));
	/* That chunk holds the date, and the same run should give the same file. */
	sf_command(stream->file, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
	return (info.samplerate == settings->rate_hz && info.channels == settings->channels) ||
	       FAIL(error, BLAME_USAGE,
		    "%s has %d channels at %d Hz, but the rig's [microphone] has %d at %d Hz", path,
		    info.channels, info.samplerate, settings->channels, settings->rate_hz);
}

bool sound_stream_simulate(struct sound_stream *stream, const struct sound_stream_ops *ops,
			   const struct rig_sound *settings, bool captures, const char *path,
			   struct error *error)
{
	set_up(stream, ops, settings, captures);
	stream->is_simulated = true;
	stream->is_steady = true;
	stream->clock = sound_clock_new(settings->rate_hz);
	sound_clock_observe(&stream->clock, 0, 0);
	return !path || open_file(stream, path, error);
}

void sound_stream_close(struct sound_stream *stream)
{
	alsa_close(stream->alsa);
	g_clear_pointer(&stream->file, sf_close);
	input_queue_clear(&stream->queue);
	g_free(stream->block);
}

static struct value describe_map(const struct sound_stream *stream, struct arena *arena)
{
	size_t count = (size_t)stream->settings.channels;
	struct value *names = ARENA_NEW(arena, struct value, count);

	for (size_t c = 0; c < count; c++)
		names[c] = value_string(loudspeaker_name(stream->map.of[c]));
	return value_list(names, count);
}

struct value sound_stream_describe(const struct sound_stream *stream, struct arena *arena)
{
	struct value map = stream->alsa ? alsa_describe(stream->alsa, arena) : NIL_VALUE;

	if (stream->is_simulated)
		value_put(&map, arena, "device", value_string("simulated"));
	value_put(&map, arena, "rate", value_integer(stream->settings.rate_hz));
	value_put(&map, arena, "channels", value_integer(stream->settings.channels));
	if (!stream->captures)
		value_put(&map, arena, "channelMap", describe_map(stream, arena));
	value_put(&map, arena, "latencyMs", value_number(stream->settings.latency_ms));
	return map;
}

int64_t sound_stream_latency_ns(const struct sound_stream *stream)
{
	return llround(stream->settings.latency_ms * (stream->captures ? -1e6 : 1e6));
}

static void transfer_file(struct sound_stream *stream, int64_t count)
{
	int channels = stream->settings.channels;
	int64_t skipped =
		stream->file ? CLAMP(stream->file_from - stream->position, 0, count) : count;
	float *samples = stream->block + skipped * channels;

	if (stream->captures)
		memset(stream->block, 0, (size_t)(count * channels) * sizeof *samples);
	if (skipped == count || stream->file_has_failed)
		return;
	if (stream->captures)
		sf_readf_float(stream->file, samples, count - skipped);
	else
		stream->file_has_failed =
			(stream->position - stream->file_from) * channels > MOST_FILE_SAMPLES ||
			sf_writef_float(stream->file, samples, count - skipped) != count - skipped;
}

enum alsa_result sound_stream_transfer(struct sound_stream *stream, size_t count)
{
	if (stream->is_simulated) {
		transfer_file(stream, (int64_t)count);
		stream->position += (int64_t)count;
		return ALSA_OK;
	}

	enum alsa_result result = alsa_transfer(stream->alsa, stream->block, count);

	stream->position = alsa_position(stream->alsa);
	return result;
}

static enum alsa_result serve(struct sound_stream *stream, int64_t count)
{
	enum alsa_result result = ALSA_OK;

	for (; result == ALSA_OK && count > 0; count -= MIXER_MOST_FRAMES)
		result = stream->ops->serve(stream, (size_t)MIN(count, MIXER_MOST_FRAMES));
	return result;
}

void sound_stream_advance(struct sound_stream *stream, int64_t until_ns)
{
	if (!stream->is_simulated)
		return;

	/* An output is mixed as far as the card has come, and an input until all has been heard. */
	int64_t end = stream->captures
			      ? 1 + sound_clock_frame(&stream->clock,
						      until_ns - sound_stream_latency_ns(stream))
			      : sound_clock_frame(&stream->clock, until_ns);

	serve(stream, end - stream->position);
}

void sound_stream_set_origin(struct sound_stream *stream, int64_t origin_ns)
{
	if (!stream->is_simulated)
		return;
	/* The grid moves by less than a frame, so that one falls on the origin itself. */
	stream->file_from = sound_clock_frame(&stream->clock, origin_ns);
	stream->clock = sound_clock_new(stream->settings.rate_hz);
	sound_clock_observe(&stream->clock, stream->file_from, origin_ns);
	if (stream->captures && stream->file && stream->position > stream->file_from)
		sf_seek(stream->file, stream->position - stream->file_from, SEEK_SET);
}

static void note_break(struct sound_stream *stream)
{
	stream->breaks++;
	stream->ops->broke(stream);
}

static enum alsa_result run_until_broken(struct sound_stream *stream)
{
	enum alsa_result result = alsa_start(stream->alsa);
	struct alsa_status status;

	stream->position = alsa_position(stream->alsa);
	stream->clock.step_ns = alsa_format(stream->alsa).step_ns;
	sound_clock_restart(&stream->clock);
	while (result == ALSA_OK && !stream->is_stopping &&
	       (result = alsa_wait(stream->alsa, &status)) == ALSA_OK) {
		if (!sound_clock_observe(&stream->clock, status.frame, status.time_ns))
			note_break(stream);
		if (sound_clock_is_steady(&stream->clock))
			stream->is_steady = true;
		result = serve(stream, status.available);
	}
	return result;
}

static void await_device(struct sound_stream *stream)
{
	struct error error;

	g_clear_pointer(&stream->alsa, alsa_close);
	input_queue_note(&stream->queue, INPUT_DEVICE_REMOVED, 0,
			 stream->captures ? "the sound input" : "the sound output");
	for (int step = 1; !stream->alsa && !stream->is_stopping; step++) {
		stream->ops->absent(stream, clock_now_ns());
		clock_sleep_until(clock_now_ns() + ABSENT_STEP_NS);
		if (step % STEPS_BETWEEN_TRIES == 0)
			stream->alsa = alsa_open(&stream->settings, stream->captures, &error);
		/* The sounds have been made for this rate. */
		if (stream->alsa && alsa_format(stream->alsa).rate_hz != stream->settings.rate_hz)
			g_clear_pointer(&stream->alsa, alsa_close);
	}
	if (stream->alsa)
		input_queue_note(&stream->queue, INPUT_DEVICE_ADDED, 0,
				 stream->captures ? "the sound input" : "the sound output");
}

static void *run_stream(void *data)
{
	struct sound_stream *stream = data;

	pthread_setname_np(pthread_self(), stream->captures ? "stimrig-listen" : "stimrig-sound");
	if (stream->captures)
		tuning_raise_reader();
	else
		tuning_raise_sender();
	for (int false_starts = 0; !stream->is_stopping;) {
		enum alsa_result result = run_until_broken(stream);

		false_starts = stream->clock.weight == 0 ? false_starts + 1 : 0;
		if (result != ALSA_OK)
			note_break(stream);
		if (result == ALSA_GONE || false_starts >= MOST_FALSE_STARTS) {
			await_device(stream);
			false_starts = 0;
		} else if (false_starts) {
			/* A card that breaks at once must not keep a real-time thread spinning. */
			clock_sleep_until(clock_now_ns() + ABSENT_STEP_NS);
		}
	}
	return NULL;
}

void sound_stream_start(struct sound_stream *stream)
{
	stream->is_running = !stream->is_simulated;
	if (stream->is_running && pthread_create(&stream->thread, NULL, run_stream, stream) != 0)
		g_error("cannot start a thread");
}

bool sound_stream_stop(struct sound_stream *stream)
{
	stream->is_stopping = true;
	if (stream->is_running)
		pthread_join(stream->thread, NULL);
	stream->is_running = false;
	stream->ops->absent(stream, NEVER);
	return !(stream->file && sf_close(g_steal_pointer(&stream->file)) != 0) &&
	       !stream->file_has_failed;
}
