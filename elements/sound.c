/* A file, a list of samples, a tone or noise, placed by the sample. */
#include "elements/sound.h"

#include <math.h>

#define LONGEST_S 1e6

#define BEEP_S 0.1

#define SOUND(name, kind, member, ...) PROPERTY(name, kind, struct sound, member, __VA_ARGS__)
#define SHARED_PROPERTIES(ramp)                                                                               \
	SOUND("volume", NUMBER, volume, .initial = "1", .range = RANGE_FRACTION,                              \
	      .adjustable = true,                                                                             \
	      .help = "Linear gain. At 1, a tone or noise peaks at 0.75 of full scale"),                      \
		SOUND("ramp", NUMBER, ramp_s, .quantity = QUANTITY_TIME, .initial = (ramp),                   \
		      .range = RANGE_NOT_NEGATIVE,                                                            \
		      .help = "Of a raised cosine, inside its start and its end"),                            \
		SOUND("channels", NUMBER, outputs, .many = true, .whole = true,                               \
		      .range = RANGE_ONE_OR_MORE,                                                             \
		      .help = "The output, from 1, for each of its channels; one channel may go to several. " \
			      "Default: one goes to all, and more in order")

static const struct property properties[] = {
	SOUND("fileName", FILE, file, .help = "WAV, FLAC, Ogg, MP3 or AIFF, at any rate"),
	SOUND("data", VALUE, data, .alias = "dataExpr",
	      .help = "Samples from -1 to 1: a list of numbers, or of rows with one for each channel"),
	SOUND("sampleRate", NUMBER, data_rate_hz, .whole = true, .range = RANGE_ONE_OR_MORE,
	      .help = "Of `data`, in Hz. Default: the sound card's"),
	SOUND("noise", CHOICE, noise, .keywords = KEYWORDS("white", "pink"),
	      .help = "Plays noise, which is new in each trial"),
	SOUND("beepFrequency", NUMBER, frequency_hz, .initial = "440", .range = RANGE_POSITIVE,
	      .help = "In Hz. With none of the above it plays this tone, from phase 0"),
	SOUND("times", NUMBER, times, .quantity = QUANTITY_TIME, .initial = "{ 0, inf }",
	      .many = true, .infinite = true, .range = RANGE_NOT_NEGATIVE,
	      .help = "{ from, to }: the part of the file or the data"),
	SOUND("maxNumLoops", NUMBER, loops, .initial = "1", .range = RANGE_POSITIVE,
	      .infinite = true,
	      .help = "Passes, which may end in a fraction. A tone or noise goes on until it is stopped"),
	SOUND("breakInterval", NUMBER, break_s, .quantity = QUANTITY_TIME, .initial = "0",
	      .range = RANGE_NOT_NEGATIVE,
	      .help = "Silence after every pass. A pass of a tone or noise is 1 s"),
	SOUND("phase", NUMBER, phase_s, .quantity = QUANTITY_TIME, .initial = "0",
	      .help = "Starts this far into the pass and its silence, and wraps round. For a tone it may be less than a sample"),
	SOUND("speed", NUMBER, speed, .initial = "1", .help = "1, or -1 to play backwards"),
	SHARED_PROPERTIES("0"),
	{ 0 },
};

static const struct property beep_properties[] = {
	SOUND("beepFrequency", NUMBER, frequency_hz, .initial = "1000", .range = RANGE_POSITIVE,
	      .help = "In Hz"),
	SHARED_PROPERTIES("0.005"),
	{ 0 },
};

static const struct record_property records[] = {
	{ "startDelay",
	  "startTime minus its cue's time: above 0 if the cue left too little notice" },
	{ "startShift",
	  "startDelay, plus how far its start was moved to be on a picture's refresh" },
	{ "d_startTime", "Standard error of startTime, from the fit of the sound card's clock" },
	{ "numClipped", "Samples in which the mix was over full scale while it played" },
	{ "interrupted", "Whether an underrun or an unplugged card broke it" },
	{ 0 },
};

/* A time such as 0.1 s must not lose a sample by being a hair less in binary. */
static int64_t frames_in(double seconds, int rate_hz)
{
	return (int64_t)floor(fmin(seconds, LONGEST_S) * rate_hz + 1e-6);
}

/* In edition 1, it is resampled once and then looped, so each seam clicks. */
static bool has_resampled_seam(const struct sound *sound, const struct setup *setup)
{
	return setup->edition > EDITION_1 && sound->header.rate_hz != setup->sound_format.rate_hz &&
	       sound->break_s == 0 && (sound->loops > 1 || sound->phase_s != 0);
}

static bool take_samples(struct sound *sound, struct setup *setup, struct error *error)
{
	const char *name = sound->file.name ? sound->file.name : "data";
	const struct samples *samples = &sound->samples;
	int rate_hz = setup->sound_format.rate_hz;

	if (!sound_measure(sound, setup, error))
		return false;
	if (sound->header.rate_hz != rate_hz && setup->problems)
		problems_warn(setup->problems, "%s is resampled from %d to %d Hz", name,
			      sound->header.rate_hz, rate_hz);
	if (has_resampled_seam(sound, setup)) {
		sound->kernel = sound_loop_kernel(setup);
		rate_hz = sound->header.rate_hz;
	}
	if (!sound_decode(sound, rate_hz, setup, error))
		return false;

	int64_t first = frames_in(LIST_ITEM(sound->times, double, 0), rate_hz);

	sound->pass_frames =
		MIN(frames_in(LIST_ITEM(sound->times, double, 1), rate_hz), samples->frames) -
		first;
	if (sound->times.count != 2 || sound->pass_frames <= 0)
		return FAIL(error, BLAME_BUNDLE,
			    "times must be { from, to }, rising, and %s lasts %g s", name,
			    (double)samples->frames / rate_hz);
	sound->values = samples->values + first * samples->channels;
	sound->source.channels = samples->channels;
	sound->source.peak = samples->peak;
	return true;
}

static bool route(struct sound *sound, struct setup *setup, struct error *error)
{
	size_t inputs = (size_t)sound->source.channels,
	       outputs = (size_t)setup->sound_format.channels;
	float *gains = ARENA_NEW(setup->arena, float, inputs *outputs);

	if (!sound->outputs.count)
		return inputs <= outputs ||
		       FAIL(error, BLAME_BUNDLE,
			    "it has %zu channels, and the rig's [sound] has %zu; say where each goes "
			    "with `channels`",
			    inputs, outputs);
	if (inputs > 1 && sound->outputs.count != inputs)
		return FAIL(error, BLAME_BUNDLE, "channels must name an output for each of its %zu",
			    inputs);
	for (size_t i = 0; i < sound->outputs.count; i++) {
		double output = LIST_ITEM(sound->outputs, double, i);

		if (output > (double)outputs)
			return FAIL(error, BLAME_BUNDLE, "channels: the rig's [sound] has only %zu",
				    outputs);
		gains[i % inputs * outputs + (size_t)output - 1] = 1;
	}
	sound->source.routing = gains;
	return true;
}

static bool refuse_unused(const struct sound *sound, const struct setup *setup, struct error *error)
{
	static const char *const for_samples[] = { "times", "maxNumLoops", "speed" };
	bool has_data = sound->data.kind != VALUE_NIL;

	if ((sound->file.name != NULL) + has_data + setup_has(setup, "noise") +
		    setup_has(setup, "beepFrequency") >
	    1)
		return FAIL(error, BLAME_BUNDLE,
			    "it can have only one of fileName, data, noise and beepFrequency");
	if (sound->data_rate_hz > 0 && !has_data)
		return FAIL(error, BLAME_BUNDLE, "sampleRate goes with data");
	for (size_t i = 0; sound->kind != SOUND_SAMPLES && i < G_N_ELEMENTS(for_samples); i++)
		if (setup_has(setup, for_samples[i]) &&
		    !(i == 1 && (isinf(sound->loops) || sound->break_s > 0)))
			return FAIL(
				error, BLAME_BUNDLE,
				"%s goes with fileName or data; end a tone or noise with stop = { duration = ... }",
				for_samples[i]);
	return fabs(sound->speed) == 1 || FAIL(error, BLAME_BUNDLE, "speed must be 1 or -1");
}

static void place_phase(struct sound *sound, const struct setup *setup)
{
	int rate_hz = setup->sound_format.rate_hz;
	double phase_s = sound->speed * sound->phase_s;
	int64_t shift = llround(phase_s * rate_hz);

	/* In edition 1, a tone's phase is rounded to a whole sample too. */
	if (sound->kind == SOUND_TONE && setup->edition > EDITION_1) {
		shift = sound->cycle_frames > sound->pass_frames ? shift : 0;
		sound->shift_cycles =
			fmod((phase_s - (double)shift / rate_hz) * sound->frequency_hz, 1);
	}
	sound->shift_frames =
		(shift % sound->cycle_frames + sound->cycle_frames) % sound->cycle_frames;
	sound->first_place = phase_s * sound->samples.rate_hz;
}

static void lay_out(struct sound *sound, struct setup *setup)
{
	int rate_hz = setup->sound_format.rate_hz;
	int64_t silence = frames_in(sound->break_s, rate_hz);
	bool is_made = sound->kind != SOUND_SAMPLES;

	if (is_made)
		sound->pass_frames = (silence ? 1 : (int64_t)LONGEST_S) * rate_hz;
	sound->cycle_frames = sound->pass_frames + silence;
	sound->step = is_made ? 1 : (double)sound->samples.rate_hz / rate_hz;
	place_phase(sound, setup);

	double frames = fmax(round(sound->loops * (double)sound->cycle_frames / sound->step), 1);

	if ((is_made && !setup_has(setup, "maxNumLoops")) || frames > LONGEST_S * rate_hz)
		return;
	sound->source.frames = (int64_t)frames;
	setup->length = frames / rate_hz;
}

static bool sound_load(void *self, struct setup *setup, struct error *error)
{
	struct sound *sound = self;
	int rate_hz = setup->sound_format.rate_hz;

	sound->kind = sound->file.name || sound->data.kind != VALUE_NIL ? SOUND_SAMPLES
		      : setup_has(setup, "noise")			? SOUND_NOISE
									: SOUND_TONE;
	sound->cycles_per_frame = sound->frequency_hz / rate_hz;
	sound->stream = setup->stream;
	sound->source = (struct sound_source){ .channels = 1,
					       .frames = SOUND_ENDLESS,
					       .read = sound_read,
					       .context = sound,
					       .peak = SOUND_AMPLITUDE,
					       .volume = &sound->volume,
					       .ramp_frames = frames_in(sound->ramp_s, rate_hz) };
	if (!refuse_unused(sound, setup, error) ||
	    (sound->kind == SOUND_SAMPLES && !take_samples(sound, setup, error)) ||
	    !route(sound, setup, error))
		return false;
	if (sound->cycles_per_frame >= 0.5)
		return FAIL(error, BLAME_BUNDLE,
			    "beepFrequency must be below %d Hz, half the sound card's rate",
			    rate_hz / 2);
	lay_out(sound, setup);
	setup->sound = &sound->source;
	return true;
}

static bool beep_load(void *self, struct setup *setup, struct error *error)
{
	struct sound *sound = self;

	sound->speed = 1;
	if (!setup_has(setup, "stop"))
		setup->length = BEEP_S;
	return sound_load(sound, setup, error);
}

const struct element_type sound_type = {
	.name = "sound",
	.help = "A sound file, a list of samples, a tone or noise",
	.size = sizeof(struct sound),
	.properties = properties,
	.records = records,
	.is_wakeful = true,
	.load = sound_load,
	.check = sound_check,
	.may_play = true,
};

const struct element_type beep_type = {
	.name = "beep",
	.help = "A tone that lasts 0.1 s, unless it has a stop cue",
	.size = sizeof(struct sound),
	.properties = beep_properties,
	.records = records,
	.is_wakeful = true,
	.load = beep_load,
	.check = sound_check,
	.may_play = true,
};
