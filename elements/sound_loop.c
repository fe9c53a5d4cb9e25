/*
 * A loop at another rate than the card's. A pass is then seldom a whole number of the card's
 * frames, so it cannot be resampled once and repeated: each seam would click, and the loop would
 * drift. Instead each frame is interpolated from the endless repetition, with a sinc in a Kaiser
 * window. A resampling library cannot serve here, since this runs on the sound thread, which must
 * not allocate, and may be asked for any frame.
 */
#include <math.h>

#include "elements/sound.h"

/* These keep 0.91 of the lower rate's band, and take 90 dB off all that lies above that band. */
#define HALF_WIDTH 64 /* in frames at the lower rate */
#define CUTOFF 0.955
#define KAISER_BETA 8.96

#define POINTS_PER_FRAME 256
#define POINTS (HALF_WIDTH * POINTS_PER_FRAME)

/* The modified Bessel function of order 0, from its series. */
static double bessel_i0(double x)
{
	double sum = 1, term = 1;

	for (int k = 1; term > 1e-12 * sum; k++) {
		term *= x * x / (4.0 * k * k);
		sum += term;
	}
	return sum;
}

/* One half of it, and two zeros to interpolate towards. */
static const void *make_kernel(const void *context G_GNUC_UNUSED, struct arena *arena,
			       struct error *error G_GNUC_UNUSED)
{
	float *kernel = ARENA_NEW(arena, float, POINTS + 2);

	kernel[0] = (float)CUTOFF;
	for (int i = 1; i < POINTS; i++) {
		double x = (double)i / POINTS_PER_FRAME, across = x / HALF_WIDTH;

		kernel[i] = (float)(sin(M_PI * CUTOFF * x) / (M_PI * x) *
				    bessel_i0(KAISER_BETA * sqrt(1 - across * across)) /
				    bessel_i0(KAISER_BETA));
	}
	return kernel;
}

const float *sound_loop_kernel(struct setup *setup)
{
	struct error never;

	return setup_share(setup, "sound kernel", make_kernel, NULL, &never);
}

static float weight_at(const float *kernel, float point)
{
	int below = (int)point;

	return kernel[below] + (point - (float)below) * (kernel[below + 1] - kernel[below]);
}

void sound_loop_write(const struct sound *sound, int64_t at, float *frame)
{
	int channels = sound->source.channels;
	int64_t pass = sound->pass_frames;
	double place = fmod(sound->first_place + (double)at * sound->step, (double)pass);
	double reach = HALF_WIDTH * fmax(sound->step, 1);

	if (sound->speed < 0)
		place = (double)pass - 1 - place;

	int64_t first = (int64_t)ceil(place - reach), count = (int64_t)(2 * reach);
	float offset = (float)((double)first - place), points_per_frame = (float)(POINTS / reach);

	for (int c = 0; c < channels; c++) {
		int64_t index = (first % pass + pass) % pass;
		float sum = 0;

		for (int64_t i = 0; i < count; i++, index = index + 1 < pass ? index + 1 : 0)
			sum += sound->values[index * channels + c] *
			       weight_at(sound->kernel,
					 fabsf(offset + (float)i) * points_per_frame);
		frame[c] = sum * points_per_frame / POINTS_PER_FRAME;
	}
}
