#include "elements/noise_field.h"

#include <math.h>

#define SMALLEST_SIDE 16
#define BANDS_PER_OCTAVE 64
#define OCTAVES 13

/* A sum over narrow bands is quick enough for every frame, as one over all frequencies is not. */
struct band {
	double count, octave_sum; /* an octave is log2 of cycles per cell */
};

struct noise_field {
	int width, height;
	struct band bands[OCTAVES * BANDS_PER_OCTAVE];
};

static const void *make_field(const void *context, struct arena *arena,
			      struct error *error G_GNUC_UNUSED)
{
	struct noise_field *field = ARENA_NEW(arena, struct noise_field, 1);
	const int *sides = context;
	int width = field->width = sides[0], height = field->height = sides[1];

	for (int y = 0; y <= height / 2; y++) {
		for (int x = y ? 0 : 1; x <= width / 2; x++) {
			double fx = (double)x / width, fy = (double)y / height;
			double octave = log2(fx * fx + fy * fy) / 2;
			/* With its mirror images in the other quadrants. */
			int count = (x && 2 * x < width ? 2 : 1) * (y && 2 * y < height ? 2 : 1);
			struct band *band = &field->bands[(int)(-octave * BANDS_PER_OCTAVE)];

			band->count += count;
			band->octave_sum += count * octave;
		}
	}
	return field;
}

static int side_for(double cell_count)
{
	int side = SMALLEST_SIDE;

	while (side < cell_count - 1e-6)
		side *= 2;
	return side;
}

const struct noise_field *noise_field_share(struct setup *setup, struct vec2 cell_count,
					    struct error *error)
{
	if (fmax(cell_count.x, cell_count.y) > NOISE_LARGEST_FIELD) {
		error_set(error, BLAME_BUNDLE,
			  "this spectrum takes at most %d cells a side; lower maxFrequency or size",
			  NOISE_LARGEST_FIELD);
		return NULL;
	}

	const int sides[] = { side_for(cell_count.x), side_for(cell_count.y) };
	g_autofree char *key = g_strdup_printf("noise field %d %d", sides[0], sides[1]);

	return setup_share(setup, key, make_field, sides, error);
}

void noise_field_scale(const struct noise_field *field, struct spectrum *spectrum)
{
	double power = 0, center = log2(spectrum->center);

	for (size_t i = 0; i < G_N_ELEMENTS(field->bands); i++) {
		const struct band *band = &field->bands[i];

		if (band->count == 0)
			continue;

		double octave = band->octave_sum / band->count;
		double distance = (octave - center) / spectrum->octaves;

		power += band->count *
			 exp(-2 * M_LN2 * spectrum->exponent * octave - distance * distance);
	}
	spectrum->width = field->width;
	spectrum->height = field->height;
	spectrum->gain = power > 1e-6 ? 1 / sqrt(power) : 0;
}
