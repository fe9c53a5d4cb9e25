/* Warnings of where a movie will differ from its file, or from what its script seems to say. */
#include <math.h>

#include "elements/movie.h"

#include "elements/framing.h"
#include "elements/items.h"

/* Encoders seldom end sound and pictures at the very same time. */
#define SOUND_SLACK_S 0.05

/* A movie of 60 Hz on a screen of 59.94 Hz loses less than this. */
#define NOTICEABLE_SHARE 0.02

static void check_channels(const struct movie *movie, struct setup *setup)
{
	const struct movie_file *file = movie->plan.file;
	const char *name = movie->file.name;
	int channels = file->sound_channels;

	if (channels != movie->source.channels)
		setup_warn(setup, "the sound of \"%s\" is mixed down from %d channels to %d%s",
			   name, channels, movie->source.channels,
			   channels > setup->sound_format.channels
				   ? ""
				   : ", as it is for loudspeakers that the sound card lacks");
	else if (channels > 2 && !channel_map_is_known(&file->sound_map))
		setup_warn(
			setup,
			"\"%s\" does not say which loudspeaker each of its %d channels is for, so "
			"they go out in order; convert it to MP4",
			name, channels);
}

/* Where the script itself says where to start or stop, the sound is meant to be cut there. */
static void check_sound_length(const struct movie *movie, struct setup *setup)
{
	const struct movie_file *file = movie->plan.file;

	if (file->sound_after > SOUND_SLACK_S && isinf(movie->times.y))
		setup_warn(
			setup,
			"the sound of \"%s\" goes on for %.1f s after its last picture, and that is "
			"not played; lengthen the pictures, or set times = { %g, %g }",
			movie->file.name, file->sound_after, movie->times.x, file->duration);
	if (file->sound_before > SOUND_SLACK_S && !setup_has(setup, "times"))
		setup_warn(
			setup,
			"the sound of \"%s\" begins %.1f s before its first picture, and that is not "
			"played; lengthen the pictures, or set times = { 0, inf }",
			movie->file.name, file->sound_before);
}

static void check_sound(const struct movie *movie, struct setup *setup)
{
	const struct movie_file *file = movie->plan.file;
	const char *name = movie->file.name;

	if (!movie->sound) {
		setup_warn(
			setup,
			"\"%s\" is silent at speed %g: it has sound from %g to %g; set volume = 0",
			name, movie->speed, MOVIE_SOUND_SLOWEST, MOVIE_SOUND_FASTEST);
		return;
	}
	if (file->sound_rate_hz != setup->sound_format.rate_hz)
		setup_warn(setup, "the sound of \"%s\" is resampled from %d to %d Hz", name,
			   file->sound_rate_hz, setup->sound_format.rate_hz);
	check_channels(movie, setup);
	check_sound_length(movie, setup);
}

static void check_pictures(const struct movie *movie, struct setup *setup)
{
	const struct movie_file *file = movie->plan.file;
	double rate_hz = (double)file->picture_count / file->duration;
	double refresh_hz = 1 / movie->plan.period;

	if (isfinite(movie->times.y) && movie->times.y > file->duration + 1 / rate_hz)
		setup_warn(setup,
			   "times goes to %g s, but \"%s\" ends at %g s; write inf for its end",
			   movie->times.y, movie->file.name, file->duration);
	if (file->picture_count == 1 && movie_plan_length(&movie->plan) < movie->plan.period)
		setup_warn(
			setup,
			"\"%s\" has one picture, which it shows for one refresh; use a picture element",
			movie->file.name);
	/* Whoever speeds a movie up expects it to skip. */
	if (fabs(movie->speed) <= 1 && file->picture_count > 1 &&
	    rate_hz * fabs(movie->speed) > (1 + NOTICEABLE_SHARE) * refresh_hz)
		setup_warn(
			setup,
			"\"%s\" has %.4g pictures a second and the screen %.4g refreshes, so some "
			"are never shown; convert it to that rate",
			movie->file.name, rate_hz, refresh_hz);
}

void movie_check(const void *self, struct setup *setup)
{
	const struct movie *movie = self;
	const struct movie_plan *plan = &movie->plan;
	bool seeks = plan->speed < 0 || plan->from + movie_plan_offset(plan) > 0;

	for (size_t i = 0; i < plan->file->notice_count; i++)
		setup_warn(setup, "\"%s\" %s", movie->file.name, plan->file->notices[i]);
	if (seeks && !movie_file_can_seek(plan->file))
		setup_warn(setup,
			   "\"%s\" can only be decoded from its start, so pictures may be late; "
			   "convert it to MP4",
			   movie->file.name);
	check_pictures(movie, setup);
	if (movie_wants_sound(movie, plan->file, setup))
		check_sound(movie, setup);
	items_set_stand_in(setup,
			   (struct stand_in){ .size = movie_size_px(movie),
					      .rotation = 90 * plan->file->quarter_turns,
					      .is_solid = true,
					      .must_fit = !framing_may_overflow(movie->height) });
	setup->if_cut = "the movie " FRAMING_IF_CUT;
}
