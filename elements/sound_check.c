/* Warnings of where one sound will differ from what its script seems to say. */
#include <math.h>

#include "elements/sound.h"

#define NOTICEABLE_SHARE 0.1
#define LENGTH_SLACK_S 0.01

static const char *name_of(const struct sound *sound)
{
	return sound->file.name ? sound->file.name : "data";
}

static void check_level(const struct sound *sound, struct setup *setup)
{
	double peak = sound->samples.peak;

	if (sound->file.name && peak == 0 && sound->volume > 0)
		setup_warn(setup, "%s has only silence; set volume = 0 if that is meant",
			   sound->file.name);
	if (peak * sound->volume > 1 && sound->pass_frames == sound->samples.frames &&
	    !setup_varies(setup, "volume"))
		setup_warn(setup, "%s goes beyond full scale, and will clip; set volume = %g",
			   name_of(sound), floor(100 / peak) / 100);
	if (sound->samples.lost_power > NOTICEABLE_SHARE)
		setup_warn(setup,
			   "%.0f%% of the power of %s is too high in pitch for the sound card's %d "
			   "Hz, and is lost; raise the rig's [sound] rate",
			   100 * sound->samples.lost_power, name_of(sound), sound->samples.rate_hz);
}

static void check_extent(const struct sound *sound, struct setup *setup)
{
	double length_s = (double)sound->header.frames / sound->header.rate_hz;
	double to_s = LIST_ITEM(sound->times, double, 1);

	if (isfinite(to_s) && to_s > length_s + LENGTH_SLACK_S)
		setup_warn(setup, "times goes to %g s, but %s ends at %g s; write inf for its end",
			   to_s, name_of(sound), length_s);
	if (sound->header.has_more_streams)
		setup_warn(setup,
			   "%s is several files joined, and only the first is played; convert it",
			   name_of(sound));
}

/* Channels go out in order, which suits an array of loudspeakers but not a surround mix. */
static void check_loudspeakers(const struct sound *sound, struct setup *setup)
{
	const struct sound_format *card = &setup->sound_format;
	int channels = sound->header.channels, output_of[SOUND_MOST_CHANNELS];
	g_autoptr(GString) list = g_string_new(NULL);
	bool is_in_order = true;

	if (channels <= 2 || sound->outputs.count ||
	    !channel_map_route(&sound->header.map, channels, &card->map, card->channels, output_of))
		return;
	for (int c = 0; c < channels; c++) {
		is_in_order &= output_of[c] == c;
		g_string_append_printf(list, "%s%d", c ? ", " : "", output_of[c] + 1);
	}
	if (!is_in_order)
		setup_warn(
			setup,
			"the channels of %s go out in order, and not to the loudspeakers that it "
			"names; for those, set channels = { %s }",
			name_of(sound), list->str);
}

static void check_rounding(const struct sound *sound, struct setup *setup)
{
	int rate_hz = setup->sound_format.rate_hz;
	double phase = fabs(sound->phase_s) * rate_hz;
	bool has_break = sound->cycle_frames > sound->pass_frames;
	const char *rounded = NULL;

	if (sound->ramp_s > 0 && !sound->source.ramp_frames)
		rounded = "ramp";
	else if (sound->break_s > 0 && !has_break)
		rounded = "breakInterval";
	else if (sound->kind == SOUND_SAMPLES && !sound->kernel &&
		 fabs(phase - round(phase)) > NOTICEABLE_SHARE * phase)
		rounded = "phase";
	if (rounded)
		setup_warn(
			setup,
			"%s is rounded to whole samples of %.1f us; give it a multiple of 1 / %d",
			rounded, 1e6 / rate_hz, rate_hz);
	if (sound->kind == SOUND_NOISE && !has_break && phase > 0)
		setup_warn(setup,
			   "phase has no effect on noise without a breakInterval; leave it out");
}

void sound_check(const void *self, struct setup *setup)
{
	const struct sound *sound = self;

	check_rounding(sound, setup);
	if (sound->kind != SOUND_SAMPLES)
		return;
	check_level(sound, setup);
	check_extent(sound, setup);
	check_loudspeakers(sound, setup);
}
