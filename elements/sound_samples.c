/* A sound's samples, each worked out from its own number alone. */
#include <math.h>

#include "elements/sound.h"

/* Each row of pink noise holds its value twice as long as the one before, and adds an octave. */
#define PINK_ROWS 12

static double uniform_at(const struct sound *sound, uint64_t row, int64_t index)
{
	struct rng rng = rng_branch(rng_branch(sound->stream, row), (uint64_t)index);

	return 2 * rng_uniform(&rng) - 1;
}

static double noise_at(const struct sound *sound, int64_t frame)
{
	double sum = uniform_at(sound, 0, frame);

	if (sound->noise == NOISE_WHITE)
		return sum;
	sum += uniform_at(sound, PINK_ROWS, frame);
	for (uint64_t row = 1; row < PINK_ROWS; row++)
		sum += uniform_at(sound, row, (frame + (1 << (row - 1))) >> row);
	return sum / (PINK_ROWS + 1);
}

/* A pass that has silence after it has the ramps too. The mixer ramps the start of the first. */
static float pass_envelope(const struct sound *sound, int64_t at, int64_t place)
{
	int64_t ramp = sound->source.ramp_frames;
	int64_t inside = MIN(place == at ? ramp : place, sound->pass_frames - 1 - place);

	return sound->cycle_frames > sound->pass_frames ? sound_rise(inside, ramp) : 1;
}

static void write_frame(const struct sound *sound, int64_t at, float *frame)
{
	int channels = sound->source.channels;
	int64_t place = (at + sound->shift_frames) % sound->cycle_frames;
	float envelope = pass_envelope(sound, at, place);

	if (place >= sound->pass_frames) {
		memset(frame, 0, (size_t)channels * sizeof *frame);
	} else if (sound->kind == SOUND_TONE) {
		double cycles =
			fmod((double)place * sound->cycles_per_frame + sound->shift_cycles, 1);

		*frame = envelope * (float)(SOUND_AMPLITUDE * sin(2 * M_PI * cycles));
	} else if (sound->kind == SOUND_NOISE) {
		*frame = envelope * (float)(SOUND_AMPLITUDE * noise_at(sound, at));
	} else {
		place = sound->speed < 0 ? sound->pass_frames - 1 - place : place;
		for (int c = 0; c < channels; c++)
			frame[c] = envelope * sound->values[place * channels + c];
	}
}

bool sound_read(void *context, int64_t at, float *samples, size_t count,
		bool may_wait G_GNUC_UNUSED)
{
	const struct sound *sound = context;

	for (size_t i = 0; i < count; i++)
		(sound->kernel ? sound_loop_write : write_frame)(
			sound, at + (int64_t)i, samples + i * (size_t)sound->source.channels);
	return true;
}
