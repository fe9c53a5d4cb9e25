/* Where a sound's samples come from: a file, which all elements share, or a list in the script. */
#include <math.h>

#include "elements/sound.h"

/* For all of a bundle's sound files, decoded: over an hour and a half of stereo at 48 kHz. */
#define MOST_GIB 2
#define BYTES_PER_GIB 1073741824.0

/* What the bundle's sound files take. */
struct budget {
	double used_gib;
	const char *excess; /* says why those that the script names cannot all fit; or NULL */
};

struct request {
	struct setup *setup;
	const char *path;
	const struct sound_header *header;
	int rate_hz;
};

static double size_gib(const struct sound_header *header, int rate_hz)
{
	return (double)sound_frames_at(header, rate_hz) * header->channels * sizeof(float) /
	       BYTES_PER_GIB;
}

static const void *make_header(const void *context, struct arena *arena, struct error *error)
{
	const struct request *request = context;
	struct sound_header *header = ARENA_NEW(arena, struct sound_header, 1);
	double most_channel_s = MOST_GIB * BYTES_PER_GIB / sizeof(float) / request->rate_hz;

	return sound_file_measure(request->path, request->setup->edition, most_channel_s, header,
				  error)
		       ? header
		       : NULL;
}

static const struct sound_header *header_of(const char *path, struct setup *setup,
					    struct error *error)
{
	struct request request = { setup, path, .rate_hz = setup->sound_format.rate_hz };
	g_autofree char *key = g_strdup_printf("sound header %d %s", request.rate_hz, path);

	return setup_share(setup, key, make_header, &request, error);
}

/* All headers are read before any file is decoded, so that too much sound is refused at once. */
static const void *make_budget(const void *context, struct arena *arena,
			       struct error *error G_GNUC_UNUSED)
{
	struct setup *setup = ((const struct request *)context)->setup;
	g_autoptr(GArray) files = sounding_files(setup);
	struct budget *budget = ARENA_NEW(arena, struct budget, 1);
	double total_gib = 0, largest_gib = 0;
	const char *largest = NULL;
	struct error unheeded;

	for (guint i = 0; i < files->len; i++) {
		const struct file_name *file = &g_array_index(files, struct file_name, i);
		const struct sound_header *header = header_of(file->path, setup, &unheeded);
		double gib = header ? size_gib(header, setup->sound_format.rate_hz) : 0;

		total_gib += gib;
		if (gib > largest_gib) {
			largest_gib = gib;
			largest = file->name;
		}
	}
	if (total_gib > MOST_GIB)
		budget->excess = arena_printf(
			arena,
			"the sound files take %.2f GiB decoded, and may take %d GiB together; "
			"shorten the largest, %s (%.2f GiB), or use fewer",
			total_gib, MOST_GIB, largest, largest_gib);
	return budget;
}

static struct budget *budget_of(struct setup *setup, struct error *error)
{
	g_autofree char *key = g_strdup_printf("sound budget %d", setup->sound_format.rate_hz);

	return (struct budget *)setup_share(setup, key, make_budget,
					    &(struct request){ .setup = setup }, error);
}

static const void *make_samples(const void *context, struct arena *arena, struct error *error)
{
	const struct request *request = context;
	struct budget *budget = budget_of(request->setup, error);
	struct samples *samples = ARENA_NEW(arena, struct samples, 1);
	double gib = size_gib(request->header, request->rate_hz);

	if (budget->used_gib + gib > MOST_GIB) {
		error_set(
			error, BLAME_BUNDLE,
			"it takes %.2f GiB decoded, and %.2f are left of the %d GiB for all sound "
			"files; shorten it, or use fewer",
			gib, MOST_GIB - budget->used_gib, MOST_GIB);
		return NULL;
	}
	if (!sound_file_read(request->path, request->setup->edition, request->header,
			     request->rate_hz, samples, arena, error))
		return NULL;
	budget->used_gib += gib;
	return samples;
}

static bool name_file(const struct sound *sound, struct error *error)
{
	error_prefix(error, "%s: ", sound->file.name);
	return false;
}

static bool measure_data(struct sound *sound, const struct setup *setup, struct error *error)
{
	size_t frames = sound->data.kind == VALUE_LIST ? sound->data.count : 0;
	size_t channels = frames ? value_length(sound->data.items[0]) : 0;

	if (!channels || channels > SOUND_MOST_CHANNELS)
		return FAIL(error, BLAME_BUNDLE,
			    "data must be a list of samples, or of rows such as { left, right }");
	if (sound->data_rate_hz > 0 && (sound->data_rate_hz < 1000 || sound->data_rate_hz > 1e6))
		return FAIL(error, BLAME_BUNDLE, "sampleRate must be from 1000 to 1000000 Hz");
	sound->header = (struct sound_header){ .frames = (int64_t)frames,
					       .channels = (int)channels,
					       .rate_hz = sound->data_rate_hz > 0
								  ? (int)sound->data_rate_hz
								  : setup->sound_format.rate_hz };
	return true;
}

bool sound_measure(struct sound *sound, struct setup *setup, struct error *error)
{
	if (!sound->file.name)
		return measure_data(sound, setup, error);

	const struct sound_header *header = header_of(sound->file.path, setup, error);
	const char *excess = budget_of(setup, error)->excess;

	if (!header)
		return name_file(sound, error);
	sound->header = *header;
	return !excess || FAIL(error, BLAME_BUNDLE, "%s", excess);
}

static bool decode_data(struct sound *sound, int rate_hz, struct setup *setup, struct error *error)
{
	size_t channels = (size_t)sound->header.channels, count = sound->data.count * channels;
	float *values = ARENA_NEW(setup->arena, float, count);

	for (size_t i = 0; i < count; i++) {
		struct value row = sound->data.items[i / channels];
		struct value sample =
			value_length(row) == channels ? value_item(row, i % channels) : NIL_VALUE;

		if (!value_is_number(sample) || !(fabs(value_to_double(sample)) <= 1))
			return FAIL(error, BLAME_BUNDLE,
				    "data: item %zu is not %zu number%s from -1 to 1",
				    i / channels + 1, channels, channels > 1 ? "s" : "");
		values[i] = (float)value_to_double(sample);
	}
	return samples_convert(values, &sound->header, rate_hz, &sound->samples, setup->arena,
			       error);
}

bool sound_decode(struct sound *sound, int rate_hz, struct setup *setup, struct error *error)
{
	if (!sound->file.name)
		return decode_data(sound, rate_hz, setup, error);

	struct request request = { setup, sound->file.path, &sound->header, rate_hz };
	g_autofree char *key = g_strdup_printf("sound %d %s", rate_hz, sound->file.path);
	const struct samples *samples = setup_share(setup, key, make_samples, &request, error);

	if (!samples)
		return name_file(sound, error);
	sound->samples = *samples;
	return true;
}
