#include "engine/devices/alsa.h"

#include <alsa/asoundlib.h>
#include <math.h>

#include "engine/base/clock.h"
#include "engine/devices/mixer.h"

#define OUTPUT_PERIODS 4

/* Input is timed by the fit and not by its arrival, so its buffer can be long. */
#define INPUT_PERIOD_MS 2
#define INPUT_BUFFER_MS 500

/* A stream that gives nothing for this long has stalled. */
#define LONGEST_WAIT_MS 1000

/* Between two packets, the USB driver tells a card's place by the bus's count of milliseconds. */
#define BATCH_STEP_NS NS_PER_MS

/* Best first. */
static const snd_pcm_format_t codings[] = { SND_PCM_FORMAT_S32_LE, SND_PCM_FORMAT_S24_3LE,
					    SND_PCM_FORMAT_S24_LE, SND_PCM_FORMAT_S16_LE };

struct alsa {
	snd_pcm_t *pcm;
	snd_pcm_status_t *status;
	bool captures;
	struct alsa_format format; /* as its user sees it */
	snd_pcm_format_t coding;
	unsigned card_channels; /* some cards open only with all their channels */
	size_t sample_bytes;
	int64_t position;
	uint8_t *bytes;
	const char *device;
	struct value levels;
	struct arena arena;
};

static int allow_codings(snd_pcm_t *pcm, snd_pcm_hw_params_t *hardware)
{
	snd_pcm_format_mask_t *mask;

	snd_pcm_format_mask_alloca(&mask);
	for (size_t i = 0; i < G_N_ELEMENTS(codings); i++)
		snd_pcm_format_mask_set(mask, codings[i]);
	return snd_pcm_hw_params_set_format_mask(pcm, hardware, mask);
}

static int choose_coding(struct alsa *alsa, snd_pcm_hw_params_t *hardware)
{
	int status = -EINVAL;

	for (size_t i = 0; status < 0 && i < G_N_ELEMENTS(codings); i++) {
		alsa->coding = codings[i];
		status = snd_pcm_hw_params_set_format(alsa->pcm, hardware, codings[i]);
	}
	alsa->sample_bytes = (size_t)snd_pcm_format_physical_width(alsa->coding) / 8;
	return status;
}

/* The card tells it once its number of channels is set. Not every driver does. */
static struct channel_map read_map(snd_pcm_t *pcm)
{
	static const enum loudspeaker known[] = {
		[SND_CHMAP_FL] = FRONT_LEFT,
		[SND_CHMAP_FR] = FRONT_RIGHT,
		[SND_CHMAP_RL] = REAR_LEFT,
		[SND_CHMAP_RR] = REAR_RIGHT,
		[SND_CHMAP_FC] = FRONT_CENTER,
		[SND_CHMAP_LFE] = SUBWOOFER,
		[SND_CHMAP_SL] = SIDE_LEFT,
		[SND_CHMAP_SR] = SIDE_RIGHT,
		[SND_CHMAP_RC] = REAR_CENTER,
		[SND_CHMAP_FLC] = FRONT_LEFT_OF_CENTER,
		[SND_CHMAP_FRC] = FRONT_RIGHT_OF_CENTER,
	};
	snd_pcm_chmap_t *told = snd_pcm_get_chmap(pcm);
	struct channel_map map = { 0 };

	for (unsigned c = 0; told && c < MIN(told->channels, SOUND_MOST_CHANNELS); c++) {
		unsigned position = told->pos[c] & SND_CHMAP_POSITION_MASK;

		map.of[c] = (unsigned char)(position < G_N_ELEMENTS(known) ? known[position]
									   : LOUDSPEAKER_OTHER);
	}
	free(told);
	return channel_map_is_known(&map) ? map : channel_map_standard();
}

static bool set_hardware(struct alsa *alsa, const struct rig_sound *settings, struct error *error)
{
	snd_pcm_t *pcm = alsa->pcm;
	snd_pcm_hw_params_t *hardware;
	unsigned rate = (unsigned)settings->rate_hz;
	double buffer_ms = alsa->captures ? INPUT_BUFFER_MS : settings->buffer_ms;
	double period_ms = alsa->captures ? INPUT_PERIOD_MS : buffer_ms / OUTPUT_PERIODS;

	snd_pcm_hw_params_alloca(&hardware);
	alsa->card_channels = (unsigned)settings->channels;
	if (snd_pcm_hw_params_any(pcm, hardware) < 0 ||
	    snd_pcm_hw_params_set_rate_resample(pcm, hardware, false) < 0 ||
	    snd_pcm_hw_params_set_access(pcm, hardware, SND_PCM_ACCESS_RW_INTERLEAVED) < 0 ||
	    allow_codings(pcm, hardware) < 0)
		return FAIL(error, BLAME_MACHINE,
			    "it takes no interleaved samples of 16 to 32 bits");
	if (snd_pcm_hw_params_set_channels_min(pcm, hardware, &alsa->card_channels) < 0)
		return FAIL(error, BLAME_RIG, "it has fewer than %d channels", settings->channels);

	int status = snd_pcm_hw_params_set_rate_near(pcm, hardware, &rate, NULL);
	snd_pcm_uframes_t period = (snd_pcm_uframes_t)ceil(period_ms * rate / 1000);
	snd_pcm_uframes_t buffer = (snd_pcm_uframes_t)ceil(buffer_ms * rate / 1000);

	/* After the rate and the channels: a USB card may have all of those only at 16 bits. */
	if (status == 0)
		status = choose_coding(alsa, hardware);
	if (status == 0)
		status = snd_pcm_hw_params_set_channels_first(pcm, hardware, &alsa->card_channels);
	if (status == 0)
		status = snd_pcm_hw_params_set_period_size_near(pcm, hardware, &period, NULL);
	buffer = MAX(buffer, 2 * period);
	if (status == 0)
		status = snd_pcm_hw_params_set_buffer_size_near(pcm, hardware, &buffer);
	if (status == 0)
		status = snd_pcm_hw_params(pcm, hardware);
	if (status != 0)
		return FAIL(error, BLAME_MACHINE, "%s", snd_strerror(status));
	alsa->format =
		(struct alsa_format){ (int)rate,
				      settings->channels,
				      (int64_t)period,
				      (int64_t)buffer,
				      snd_pcm_hw_params_is_batch(hardware) ? BATCH_STEP_NS : 0,
				      read_map(pcm) };
	return true;
}

/* It starts only when told to, and stops at an underrun, so that none passes unseen. */
static bool set_software(struct alsa *alsa, struct error *error)
{
	snd_pcm_t *pcm = alsa->pcm;
	snd_pcm_sw_params_t *software;
	snd_pcm_uframes_t never;

	snd_pcm_sw_params_alloca(&software);
	return (snd_pcm_sw_params_current(pcm, software) == 0 &&
		snd_pcm_sw_params_get_boundary(software, &never) == 0 &&
		snd_pcm_sw_params_set_start_threshold(pcm, software, never) == 0 &&
		snd_pcm_sw_params_set_tstamp_mode(pcm, software, SND_PCM_TSTAMP_ENABLE) == 0 &&
		snd_pcm_sw_params_set_tstamp_type(pcm, software, SND_PCM_TSTAMP_TYPE_MONOTONIC) ==
			0 &&
		snd_pcm_sw_params(pcm, software) == 0) ||
	       FAIL(error, BLAME_MACHINE, "it gives no timestamps on the monotonic clock");
}

struct alsa *alsa_open(const struct rig_sound *settings, bool captures, struct error *error)
{
	struct alsa *alsa = g_new0(struct alsa, 1);

	alsa_be_quiet();
	alsa->captures = captures;
	alsa->device = arena_strdup(&alsa->arena, settings->device);

	int status = snd_pcm_open(&alsa->pcm, settings->device,
				  captures ? SND_PCM_STREAM_CAPTURE : SND_PCM_STREAM_PLAYBACK,
				  SND_PCM_NONBLOCK);

	if (status < 0)
		error_set(error, BLAME_MACHINE, "%s",
			  status == -EBUSY ? "another program, such as a sound server, is using it"
					   : snd_strerror(status));
	if (status < 0 || !set_hardware(alsa, settings, error) || !set_software(alsa, error)) {
		error_prefix(error,
			     "the sound %s %s cannot be used: ", captures ? "input" : "output",
			     settings->device);
		alsa_close(alsa);
		return NULL;
	}
	alsa->status = arena_alloc(&alsa->arena, 1, snd_pcm_status_sizeof());
	alsa->bytes = arena_alloc(&alsa->arena, (size_t)MIXER_MOST_FRAMES * alsa->card_channels,
				  alsa->sample_bytes);
	alsa->levels = alsa_set_level(settings->device, captures, settings->level_db, &alsa->arena);
	return alsa;
}

void alsa_close(struct alsa *alsa)
{
	if (!alsa)
		return;
	if (alsa->pcm)
		snd_pcm_close(alsa->pcm);
	arena_free(&alsa->arena);
	g_free(alsa);
}

struct alsa_format alsa_format(const struct alsa *alsa)
{
	return alsa->format;
}

double alsa_level_db(const struct alsa *alsa)
{
	for (size_t i = 0; i < alsa->levels.count; i++)
		if (alsa->levels.fields[i].value.kind == VALUE_NUMBER)
			return alsa->levels.fields[i].value.number;
	return 0;
}

int64_t alsa_position(const struct alsa *alsa)
{
	return alsa->position;
}

struct value alsa_describe(const struct alsa *alsa, struct arena *arena)
{
	struct value map = NIL_VALUE, levels = value_map(NULL, 0);

	for (size_t i = 0; i < alsa->levels.count; i++)
		value_put(&levels, arena, arena_strdup(arena, alsa->levels.fields[i].name),
			  alsa->levels.fields[i].value);
	value_put(&map, arena, "device", value_string(arena_strdup(arena, alsa->device)));
	value_put(&map, arena, "format", value_string(snd_pcm_format_name(alsa->coding)));
	value_put(&map, arena, "cardChannels", value_integer(alsa->card_channels));
	value_put(&map, arena, "periodFrames", value_integer(alsa->format.period_frames));
	value_put(&map, arena, "bufferFrames", value_integer(alsa->format.buffer_frames));
	value_put(&map, arena, "mixerDb", levels);
	return map;
}

static enum alsa_result result_of(long status)
{
	if (status >= 0)
		return ALSA_OK;
	return status == -EPIPE || status == -ESTRPIPE || status == -EAGAIN ? ALSA_BROKEN
									    : ALSA_GONE;
}

static void encode(struct alsa *alsa, const float *samples, size_t count)
{
	double full = ldexp(1, snd_pcm_format_width(alsa->coding) - 1);
	uint8_t *byte = alsa->bytes;

	for (size_t i = 0; i < count; i++) {
		for (unsigned c = 0; c < alsa->card_channels; c++) {
			double sample = samples && (int)c < alsa->format.channels ? *samples++ : 0;
			uint32_t code = (uint32_t)llround(fmin(sample * full, full - 1));

			for (size_t b = 0; b < alsa->sample_bytes; b++)
				*byte++ = (uint8_t)(code >> 8 * b);
		}
	}
}

static void decode(const struct alsa *alsa, float *samples, size_t count)
{
	int bits = snd_pcm_format_width(alsa->coding);

	for (size_t i = 0; i < count; i++) {
		for (size_t c = 0; c < (size_t)alsa->format.channels; c++) {
			const uint8_t *byte =
				alsa->bytes + (i * alsa->card_channels + c) * alsa->sample_bytes;
			uint32_t code = 0;

			for (int b = 0; b < bits; b += 8)
				code |= (uint32_t)*byte++ << (32 - bits + b);
			*samples++ = (float)ldexp((int32_t)code, -31);
		}
	}
}

enum alsa_result alsa_transfer(struct alsa *alsa, float *samples, size_t count)
{
	if (!alsa->captures)
		encode(alsa, samples, count);

	snd_pcm_sframes_t done = alsa->captures ? snd_pcm_readi(alsa->pcm, alsa->bytes, count)
						: snd_pcm_writei(alsa->pcm, alsa->bytes, count);

	if (done != (snd_pcm_sframes_t)count)
		return done < 0 ? result_of(done) : ALSA_BROKEN;
	if (alsa->captures && samples)
		decode(alsa, samples, count);
	alsa->position += done;
	return ALSA_OK;
}

enum alsa_result alsa_start(struct alsa *alsa)
{
	snd_pcm_drop(alsa->pcm);

	enum alsa_result result = result_of(snd_pcm_prepare(alsa->pcm));

	for (int64_t left = alsa->captures ? 0 : alsa->format.buffer_frames;
	     result == ALSA_OK && left > 0; left -= MIXER_MOST_FRAMES)
		result = alsa_transfer(alsa, NULL, (size_t)MIN(left, MIXER_MOST_FRAMES));
	return result == ALSA_OK ? result_of(snd_pcm_start(alsa->pcm)) : result;
}

enum alsa_result alsa_wait(struct alsa *alsa, struct alsa_status *status)
{
	int waited = snd_pcm_wait(alsa->pcm, LONGEST_WAIT_MS);
	enum alsa_result result = waited == 0 ? ALSA_GONE : result_of(waited);
	snd_pcm_audio_tstamp_config_t config = { SND_PCM_AUDIO_TSTAMP_TYPE_DEFAULT,
						 .report_delay = true };
	snd_htimestamp_t stamp;

	/*
	 * The kernel renews the timestamp only when the audio time has moved. A USB card's delay
	 * moves between its packets, so without this a new delay would come with an old timestamp.
	 */
	snd_pcm_status_set_audio_htstamp_config(alsa->status, &config);
	if (result == ALSA_OK)
		result = result_of(snd_pcm_status(alsa->pcm, alsa->status));
	if (result != ALSA_OK)
		return result;
	if (snd_pcm_status_get_state(alsa->status) != SND_PCM_STATE_RUNNING)
		return ALSA_BROKEN;
	snd_pcm_status_get_htstamp(alsa->status, &stamp);

	/* The delay includes what the driver knows of the card's own, and the fill does not. */
	int64_t delay = snd_pcm_status_get_delay(alsa->status);

	*status = (struct alsa_status){
		.time_ns = stamp.tv_sec * NS_PER_S + stamp.tv_nsec,
		.frame = alsa->position + (alsa->captures ? delay : -delay),
		.available = (int64_t)snd_pcm_status_get_avail(alsa->status),
	};
	return ALSA_OK;
}
