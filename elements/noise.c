/* Still or changing noise on a grid of square cells. */
#include <math.h>

#include "elements/noise_field.h"
#include "elements/swing.h"

/* A Gaussian's full width at half its height, in SDs. */
#define HALF_HEIGHT_WIDTH 2.354820045

#define STEEPEST 4
#define NARROWEST_OCTAVES 0.1

enum spectrum_kind {
	WHITE,
	PINK,
	BAND_PASS,
};

struct noise_patch {
	struct vec2 size;		 /* px */
	double max_frequency, frequency; /* cycles/px */
	double mean, sigma, level_count;
	struct color color;
	double images_hz, repeat_interval, seed;
	int spectrum;
	double exponent, bandwidth;

	struct rng stream;
	const struct noise_field *field;
	double smallest_cell_px; /* that the field has room for */
};

#define NOISE(name, kind, member, ...) PROPERTY(name, kind, struct noise_patch, member, __VA_ARGS__)

static const struct property properties[] = {
	NOISE("size", SIZE, size, .quantity = QUANTITY_DISTANCE, .initial = "inf",
	      .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,
	      .help = "Width and height; inf covers the screen"),
	NOISE("maxFrequency", NUMBER, max_frequency, .quantity = QUANTITY_FREQUENCY,
	      .initial = "10", .range = RANGE_POSITIVE, .adjustable = true,
	      .help = "Cycles per deg. A cell is half a period: px(1 / 2) makes it one pixel"),
	NOISE("meanIntensity", NUMBER, mean, .initial = "0.5", .adjustable = true,
	      .help = "Mean pixel value"),
	NOISE("sigma", NUMBER, sigma, .initial = "0.2", .range = RANGE_NOT_NEGATIVE,
	      .infinite = true, .adjustable = true,
	      .help = "SD of normal noise; inf is uniform from 0 to 1"),
	NOISE("numLevels", NUMBER, level_count, .initial = "inf", .range = RANGE_ONE_OR_MORE,
	      .whole = true, .infinite = true, .adjustable = true,
	      .help = "Grey levels, 2 or more; 2 with sigma = inf is binary noise"),
	NOISE("color", COLOR, color, .initial = "{ 1, 1, 1 }", .opaque = true, .adjustable = true,
	      .help = "Multiplies the result"),
	NOISE("temporalFrequency", NUMBER, images_hz, .initial = "0", .range = RANGE_NOT_NEGATIVE,
	      .infinite = true, .adjustable = true,
	      .help = "New images a second, at most one for each refresh"),
	NOISE("repeatInterval", NUMBER, repeat_interval, .quantity = QUANTITY_TIME,
	      .initial = "inf", .range = RANGE_POSITIVE, .infinite = true,
	      .help = "The images loop after this time"),
	NOISE("seed", NUMBER, seed, .whole = true,
	      .help = "Equal seeds give equal images. Default: its own, from the run's seed"),
	NOISE("spectrum", CHOICE, spectrum, .keywords = KEYWORDS("white", "pink", "bandPass"),
	      .initial = "\"white\"", .help = "How amplitude depends on spatial frequency f"),
	NOISE("exponent", NUMBER, exponent, .initial = "1", .range = RANGE_NOT_NEGATIVE,
	      .adjustable = true, .help = "For pink: amplitude is 1 / f ^ exponent, up to 4"),
	NOISE("frequency", NUMBER, frequency, .quantity = QUANTITY_FREQUENCY, .initial = "2",
	      .range = RANGE_POSITIVE, .adjustable = true,
	      .help = "For bandPass: the peak of a Gaussian on log f, in cycles per deg"),
	NOISE("bandwidth", NUMBER, bandwidth, .initial = "1", .range = RANGE_POSITIVE,
	      .adjustable = true,
	      .help = "For bandPass: octaves between the frequencies of half amplitude, 0.1 or more"),
	{ 0 },
};

static double cell_px(const struct noise_patch *patch)
{
	return 0.5 / patch->max_frequency;
}

static bool outgrows(double cell_count, int side)
{
	return isfinite(cell_count) && cell_count > side + 1e-6;
}

static bool shape_spectrum(const struct noise_patch *patch, struct spectrum *spectrum,
			   struct error *error)
{
	bool is_band = patch->spectrum == BAND_PASS;

	*spectrum = (struct spectrum){
		.exponent = is_band ? 0 : patch->exponent,
		.center = is_band ? patch->frequency * cell_px(patch) : 1,
		.octaves = is_band ? patch->bandwidth / HALF_HEIGHT_WIDTH : INFINITY,
	};
	if (patch->exponent > STEEPEST || patch->bandwidth < NARROWEST_OCTAVES)
		return FAIL(error, BLAME_BUNDLE,
			    "exponent is at most %d, and bandwidth at least %g", STEEPEST,
			    NARROWEST_OCTAVES);
	if (is_band && patch->frequency > patch->max_frequency)
		return FAIL(error, BLAME_BUNDLE, "frequency must not be above maxFrequency");
	noise_field_scale(patch->field, spectrum);
	if (outgrows(patch->size.x / cell_px(patch), spectrum->width) ||
	    outgrows(patch->size.y / cell_px(patch), spectrum->height) ||
	    cell_px(patch) < patch->smallest_cell_px - 1e-6)
		return FAIL(
			error, BLAME_BUNDLE,
			"it would repeat itself; set size and maxFrequency to the most that vary gives");
	return spectrum->gain > 0 ||
	       FAIL(error, BLAME_BUNDLE,
		    "it is too small to hold this frequency; raise one of them");
}

/* `vary` can give what the table allows and this does not. */
static bool describe(const struct noise_patch *patch, bool adds, struct noise *noise,
		     struct spectrum *spectrum, struct error *error)
{
	bool is_uniform = isinf(patch->sigma);

	*noise = (struct noise){
		.size = patch->size,
		.modulation = { is_uniform ? 0.5 : patch->mean, is_uniform ? 0.5 : patch->sigma,
				patch->color },
		.cell_px = cell_px(patch),
		.level_count = patch->level_count,
		.is_uniform = is_uniform,
		.spectrum = patch->field ? spectrum : NULL,
	};
	if (patch->level_count < 2)
		return FAIL(error, BLAME_BUNDLE, "numLevels must be 2 or more");
	if (is_uniform && (adds || patch->field))
		return FAIL(error, BLAME_BUNDLE, "sigma cannot be inf with %s",
			    adds ? "addDisplay" : "this spectrum");
	return !patch->field || shape_spectrum(patch, spectrum, error);
}

static double longest_px(double size_px, bool grows, int screen_px)
{
	return isinf(size_px) ? screen_px : fmax(size_px, grows ? screen_px : 0);
}

static bool noise_load(void *self, struct setup *setup, struct error *error)
{
	struct noise_patch *patch = self;
	struct vec2 size = patch->size;
	bool grows = setup_varies(setup, "size");

	patch->stream = setup_has(setup, "seed")
				? rng_stream((uint64_t)(int64_t)patch->seed, 0, "noise")
				: setup->stream;
	if (patch->spectrum == WHITE)
		return true;
	patch->smallest_cell_px =
		fmin(cell_px(patch), setup_varies(setup, "maxFrequency") ? 1 : INFINITY);
	size.x = longest_px(size.x, grows, setup->screen->width_px) / patch->smallest_cell_px;
	size.y = longest_px(size.y, grows, setup->screen->height_px) / patch->smallest_cell_px;
	patch->field = noise_field_share(setup, size, error);
	return patch->field;
}

static void noise_check(const void *self, struct setup *setup)
{
	const struct noise_patch *patch = self;
	bool adds = value_equal(value_get(setup->given, "addDisplay"), value_bool(true));
	struct spectrum spectrum = { 0 };
	struct noise noise;
	struct error error;

	if (!describe(patch, adds, &noise, &spectrum, &error))
		setup_error(setup, "%s", error.text);
	if (cell_px(patch) < 0.999)
		setup_warn(setup, "its cells are %.2g px on this screen, so not all will show",
			   cell_px(patch));
	setup_warn_unless(setup, patch->spectrum == PINK, "exponent", "unless spectrum = \"pink\"");
	setup_warn_unless(setup, patch->spectrum == BAND_PASS, "frequency",
			  "unless spectrum = \"bandPass\"");
	setup_warn_unless(setup, patch->spectrum == BAND_PASS, "bandwidth",
			  "unless spectrum = \"bandPass\"");
	setup_warn_unless(setup, setup_has_or_varies(setup, "temporalFrequency"), "repeatInterval",
			  "without a temporalFrequency");
	setup_warn_unless(setup, !adds && !noise.is_uniform, "meanIntensity",
			  "with addDisplay or sigma = inf");
	if (!adds && !noise.is_uniform && (patch->mean < 0 || patch->mean > 1))
		setup_warn(setup, "meanIntensity is outside 0 to 1, so most pixels are clipped");
	swing_check_evenness(setup, "temporalFrequency", patch->images_hz, 1, "an image");
	/* With few levels, the least deviation is a whole step between them. */
	if (isinf(patch->level_count))
		setup->amplitude =
			swing_fixed_amplitude(setup, noise.modulation.amplitude, patch->color,
					      KEYWORDS("sigma", "numLevels"));
	setup->items = PATTERN_ITEMS;
	setup->draws = patch->field ? DRAWS_NOISE_FIELD : DRAWS_WHITE_NOISE;
	setup->field_width = spectrum.width;
	setup->field_height = spectrum.height;
}

static void noise_frame(const void *self, const struct frame *frame)
{
	const struct noise_patch *patch = self;
	double rate = fmin(patch->images_hz, 1 / frame->period);
	double image = whole_steps(rate * frame->t);
	struct spectrum spectrum;
	struct noise noise;
	struct error error;

	if (!describe(patch, frame->canvas->adds, &noise, &spectrum, &error)) {
		frame_refuse(frame, &error);
		return;
	}
	if (isfinite(patch->repeat_interval))
		image = fmod(image, fmax(round(patch->repeat_interval * rate), 1));

	struct rng stream = rng_branch(patch->stream, (uint64_t)image);

	noise.key = rng_next(&stream);
	draw_noise(frame->canvas, &noise);
}

const struct element_type noise_type = {
	.name = "noise",
	.help = "White, pink or band-pass noise, still or changing",
	.example = "size = 8, spectrum = \"pink\"",
	.size = sizeof(struct noise_patch),
	.properties = properties,
	.load = noise_load,
	.check = noise_check,
	.frame = noise_frame,
};
