#include "engine/media/sound_file.h"

#include <math.h>
#include <soxr.h>

#include "engine/media/sound_decoder.h"

#define BLOCK_FRAMES 4096

/* Samples on their way, a block at a time, into room that is just large enough for them all. */
struct filling {
	struct samples *samples;
	float *values;
	int64_t filled;
	soxr_t resampler; /* NULL if the rates match */
	soxr_error_t failure;
	double given_power; /* the sum of the squares of all that it was given */
};

int64_t sound_frames_at(const struct sound_header *header, int rate_hz)
{
	return MAX(llround(fmin((double)header->frames * rate_hz / header->rate_hz, 1e15)), 1);
}

static struct filling start_filling(const struct sound_header *header, int rate_hz,
				    struct samples *samples, struct arena *arena)
{
	int64_t frames = sound_frames_at(header, rate_hz);
	struct filling filling = { .samples = samples,
				   .values = ARENA_NEW(arena, float,
						       (size_t)(frames * header->channels)) };
	soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);

	*samples = (struct samples){ .values = filling.values,
				     .frames = frames,
				     .channels = header->channels,
				     .rate_hz = rate_hz };
	if (rate_hz != header->rate_hz)
		filling.resampler =
			soxr_create(header->rate_hz, rate_hz, (unsigned)header->channels,
				    &filling.failure, NULL, &quality, NULL);
	return filling;
}

static double power_of(const float *values, size_t count)
{
	double sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += (double)values[i] * values[i];
	return sum;
}

/* With no `block`, the resampler gives up what it still holds. */
static void fill(struct filling *filling, const float *block, int64_t count)
{
	size_t channels = (size_t)filling->samples->channels, made = (size_t)count;
	float *next = filling->values + (size_t)filling->filled * channels;

	filling->given_power += power_of(block, (size_t)count * channels);
	if (filling->failure)
		return;
	if (filling->resampler)
		filling->failure =
			soxr_process(filling->resampler, block, (size_t)count, NULL, next,
				     (size_t)(filling->samples->frames - filling->filled), &made);
	else if (block)
		memcpy(next, block, made * channels * sizeof *block);
	filling->filled += (int64_t)made;
}

static bool finish_filling(struct filling *filling, int given_rate_hz, struct error *error)
{
	struct samples *samples = filling->samples;
	size_t count = (size_t)(samples->frames * samples->channels);

	fill(filling, NULL, 0);
	g_clear_pointer(&filling->resampler, soxr_delete);
	if (!isfinite(filling->given_power))
		return FAIL(error, BLAME_BUNDLE, "it has samples that are no numbers");
	for (size_t i = 0; i < count; i++)
		samples->peak = MAX(samples->peak, fabsf(samples->values[i]));
	if (samples->rate_hz < given_rate_hz && filling->given_power > 0)
		samples->lost_power = 1 - power_of(samples->values, count) / samples->rate_hz /
						  (filling->given_power / given_rate_hz);
	return !filling->failure ||
	       FAIL(error, BLAME_BUNDLE, "it cannot be resampled: %s", filling->failure);
}

/* Up to `most` frames, into `filling` unless that is NULL. Returns how many there were. */
static int64_t decode(struct sound_decoder *decoder, int64_t most, struct filling *filling)
{
	float *block = g_new(float, BLOCK_FRAMES *(size_t)decoder->header.channels);
	int64_t done = 0;

	for (int64_t got = BLOCK_FRAMES; got == BLOCK_FRAMES && done < most; done += got) {
		got = sound_decoder_read(decoder, block, MIN(most - done, BLOCK_FRAMES));
		if (filling)
			fill(filling, block, got);
	}
	g_free(block);
	return done;
}

bool sound_file_measure(const char *path, enum edition edition, double most_channel_s,
			struct sound_header *header, struct error *error)
{
	struct sound_decoder decoder;
	bool is_well = sound_decoder_open(&decoder, path, edition, error);

	*header = decoder.header;
	if (is_well && header->frames == FRAMES_UNKNOWN) {
		int64_t most = llround(most_channel_s * header->rate_hz / header->channels);

		header->frames = decode(&decoder, most + BLOCK_FRAMES, NULL);
		is_well = sound_decoder_is_well(&decoder, error);
	}
	sound_decoder_close(&decoder);
	return is_well && (header->frames > 0 || FAIL(error, BLAME_BUNDLE, "it has no samples"));
}

bool sound_file_read(const char *path, enum edition edition, const struct sound_header *header,
		     int rate_hz, struct samples *samples, struct arena *arena, struct error *error)
{
	struct sound_decoder decoder;
	bool is_well = sound_decoder_open(&decoder, path, edition, error) &&
		       (decoder.header.channels == header->channels ||
			FAIL(error, BLAME_BUNDLE, "it has changed since it was checked"));

	if (is_well) {
		struct filling filling = start_filling(header, rate_hz, samples, arena);
		int64_t frames = decode(&decoder, header->frames, &filling);

		is_well =
			finish_filling(&filling, header->rate_hz, error) &&
			sound_decoder_is_well(&decoder, error) &&
			(frames == header->frames || FAIL(error, BLAME_BUNDLE, "it is cut short"));
	}
	sound_decoder_close(&decoder);
	return is_well;
}

bool samples_convert(const float *values, const struct sound_header *header, int rate_hz,
		     struct samples *samples, struct arena *arena, struct error *error)
{
	struct filling filling = start_filling(header, rate_hz, samples, arena);

	fill(&filling, values, header->frames);
	return finish_filling(&filling, header->rate_hz, error);
}
