/* A movie file, with its sound. */
#include <inttypes.h>
#include <math.h>

#include "elements/framing.h"
#include "elements/movie.h"

static const struct property properties[] = {
	PROPERTY("fileName", FILE, struct movie, file, .required = true,
		 .help = "A movie in the bundle, such as an MP4, MOV, MKV, WebM or AVI file"),
	PROPERTY("crop", BOX, struct movie, crop, FRAMING_CROP),
	PROPERTY("height", MEASURE, struct movie, height, FRAMING_HEIGHT),
	PROPERTY("times", POINT, struct movie, times, .quantity = QUANTITY_TIME,
		 .initial = "{ 0, inf }", .range = RANGE_NOT_NEGATIVE, .infinite = true,
		 .help = "From and to: the part that is played, counted from the first picture"),
	PROPERTY("maxNumLoops", NUMBER, struct movie, loops, .initial = "1",
		 .range = RANGE_POSITIVE, .infinite = true,
		 .help = "It ends after this many passes; may be a fraction"),
	PROPERTY("phase", NUMBER, struct movie, phase, .quantity = QUANTITY_TIME, .initial = "0",
		 .help = "Where it starts, within times; wraps round"),
	PROPERTY("speed", NUMBER, struct movie, speed, .initial = "1",
		 .help = "Times its own speed, which changes its pitch; below 0 is backwards"),
	PROPERTY("grayscale", BOOL, struct movie, grayscale, .initial = "false",
		 .help = "Show 0.299 R + 0.587 G + 0.114 B"),
	PROPERTY("volume", NUMBER, struct movie, volume, .initial = "1", .range = RANGE_FRACTION,
		 .adjustable = true, .help = "Gain of its sound; at 0 it needs no sound card"),
	{ 0 },
};

static const struct record_property records[] = {
	{ "numLateRefreshes", "Refreshes that showed another picture than the one due" },
	{ "lateSpells", "For each of the first 64 runs of those: s from startTime, and how many" },
	{ "soundStartTime", "When its first sample was heard" },
	{ "soundEndTime", "When its last sample ended" },
	{ "isDamaged", "Whether some of the file did not decode cleanly" },
	{ 0 },
};

struct examination {
	const struct movie_file *peeked;
	enum edition edition;
};

static const void *peek(const void *path, struct arena *arena, struct error *error)
{
	return movie_file_peek(path, arena, error);
}

static const void *examine(const void *context, struct arena *arena, struct error *error)
{
	const struct examination *examination = context;

	return movie_file_examine(examination->peeked, examination->edition, arena, error);
}

static bool make_plan(struct movie *movie, const struct movie_file *file, struct error *error)
{
	struct vec2 times = movie->times;

	movie->plan = (struct movie_plan){ .file = file,
					   .from = times.x,
					   .to = fmin(times.y, file->duration),
					   .phase = movie->phase,
					   .speed = movie->speed,
					   .loops = movie->loops,
					   .period = movie->screen.period_ns / 1e9 };
	if (movie->speed == 0 || fabs(movie->speed) > MOVIE_FASTEST)
		return FAIL(error, BLAME_BUNDLE, "speed must be from -%d to %d, and not 0",
			    MOVIE_FASTEST, MOVIE_FASTEST);
	return movie->plan.to - movie->plan.from >= MOVIE_SHORTEST_S ||
	       FAIL(error, BLAME_BUNDLE,
		    "times { %g, %g } leaves nothing of its %g s; give from and to", times.x,
		    times.y, file->duration);
}

/* The crop is of the upright picture, so the file's turns and mirror are undone. */
static bool place_window(struct movie *movie, const struct movie_file *file, struct error *error)
{
	bool is_sideways = file->quarter_turns % 2;
	int width = is_sideways ? file->format.height : file->format.width;
	int height = is_sideways ? file->format.width : file->format.height;
	struct box box = movie->crop;

	if (!framing_crop(&box, width, height, error))
		return false;
	for (int turn = 0; turn < file->quarter_turns; turn++) {
		double across = turn % 2 ? height : width;

		box = (struct box){ box.top, across - box.right, box.bottom, across - box.left };
	}
	movie->window = (struct video_window){
		(int)box.left,
		(int)(file->is_mirrored ? file->format.height - box.bottom : box.top),
		(int)(box.right - box.left), (int)(box.bottom - box.top)
	};
	return true;
}

bool movie_wants_sound(const struct movie *movie, const struct movie_file *file,
		       const struct setup *setup)
{
	return (file->sound_channels || file->sound_trouble) &&
	       (movie->volume > 0 || setup_varies(setup, "volume"));
}

static bool plays_sound(const struct movie *movie, const struct movie_file *file,
			const struct setup *setup)
{
	return movie_wants_sound(movie, file, setup) && movie->speed >= MOVIE_SOUND_SLOWEST &&
	       movie->speed <= MOVIE_SOUND_FASTEST;
}

/* What its header shows to be past a limit is refused before the file is read through. */
static const struct movie_file *read_file(const struct movie *movie, struct setup *setup,
					  struct error *error)
{
	g_autofree char *header_key = g_strconcat("movie header ", movie->file.path, NULL);
	g_autofree char *key = g_strconcat("movie ", movie->file.path, NULL);
	const struct movie_file *file =
		setup_share(setup, header_key, peek, movie->file.path, error);

	if (file && file->sound_trouble && plays_sound(movie, file, setup)) {
		error_set(error, BLAME_BUNDLE, "its sound: %s, or set volume = 0",
			  file->sound_trouble);
		return NULL;
	}
	return file ? setup_share(setup, key, examine,
				  &(struct examination){ file, setup->edition }, error)
		    : NULL;
}

/* Returns how many channels it plays, and sets their gains unless they go out in order. */
static int route_sound(const struct movie_file *file, struct setup *setup, float **gains)
{
	const struct sound_format *card = &setup->sound_format;
	int channels = file->sound_channels, output_of[SOUND_MOST_CHANNELS];

	if (channels > card->channels)
		return MIN(card->channels, 2);
	/* In edition 1, they always go out in order. */
	if (channels <= 2 || !channel_map_is_known(&file->sound_map) || setup->edition == EDITION_1)
		return channels;
	if (!channel_map_route(&file->sound_map, channels, &card->map, card->channels, output_of))
		return 2;
	*gains = ARENA_NEW(setup->arena, float, (size_t)(channels * card->channels));
	for (int c = 0; c < channels; c++)
		(*gains)[c * card->channels + output_of[c]] = 1;
	return channels;
}

static void load_sound(struct movie *movie, struct setup *setup)
{
	struct sound_format card = setup->sound_format;
	float *gains = NULL;
	int channels = route_sound(movie->plan.file, setup, &gains);
	double frames = ceil(movie_plan_length(&movie->plan) * card.rate_hz - 1e-6);

	movie->sound = movie_sound_new(&movie->plan, card.rate_hz, channels);
	movie->source =
		(struct sound_source){ .channels = channels,
				       .frames = frames < 1e15 ? (int64_t)frames : SOUND_ENDLESS,
				       .read = movie_sound_read,
				       .context = movie->sound,
				       .volume = &movie->volume,
				       .routing = gains };
	setup->sound = &movie->source;
}

static bool name_file(const struct movie *movie, struct error *error)
{
	error_prefix(error, "cannot play \"%s\": ", movie->file.name);
	return false;
}

static bool movie_load(void *self, struct setup *setup, struct error *error)
{
	struct movie *movie = self;
	const struct movie_file *file = read_file(movie, setup, error);

	movie->screen = *setup->screen;
	movie->may_wait = !setup->is_real;
	movie->playing = ARENA_NEW(setup->arena, struct playing, 1);
	if (!file || !make_plan(movie, file, error) || !place_window(movie, file, error))
		return name_file(movie, error);
	if (plays_sound(movie, file, setup))
		load_sound(movie, setup);
	setup->length = movie_plan_length(&movie->plan);
	return true;
}

static void make_grey(struct video_format *format)
{
	double(*rows)[4] = format->matrix;

	for (int i = 0; i < 4; i++)
		rows[0][i] = rows[1][i] = rows[2][i] =
			0.299 * rows[0][i] + 0.587 * rows[1][i] + 0.114 * rows[2][i];
}

static bool movie_prepare(void *self, struct setup *setup, struct error *error)
{
	struct movie *movie = self;
	struct playing *playing = movie->playing;
	struct video_format format = movie->plan.file->format;

	if (setup->is_preloading)
		return true;
	if (movie->grayscale)
		make_grey(&format);
	return (video_surface_open(&playing->surface, &format, movie->window, error) &&
		(playing->stream = movie_stream_start(&movie->plan, error)) &&
		(!movie->sound || movie_sound_start(movie->sound, error))) ||
	       name_file(movie, error);
}

struct vec2 movie_size_px(const struct movie *movie)
{
	const struct movie_file *file = movie->plan.file;
	struct vec2 size = { movie->window.width * file->pixel_aspect, movie->window.height };
	struct vec2 upright = file->quarter_turns % 2 ? (struct vec2){ size.y, size.x } : size;
	double scale = framing_scale(movie->height, upright, &movie->screen);

	return (struct vec2){ size.x * scale, size.y * scale };
}

static void movie_frame(const void *self, const struct frame *frame)
{
	const struct movie *movie = self;
	const struct movie_file *file = movie->plan.file;
	struct playing *playing = movie->playing;

	if (!playing->stream)
		return;

	const struct movie_picture *picture =
		movie_stream_take(playing->stream, frame->index, movie->may_wait);

	movie_tally_drew(&playing->tally, frame->index, picture->step);
	draw_video(frame->canvas, &(struct video){ .surface = &playing->surface,
						   .picture = &picture->video,
						   .size = movie_size_px(movie),
						   .rotation = 90 * file->quarter_turns,
						   .is_mirrored = file->is_mirrored });
}

static void movie_flipped(void *self, int64_t index, int64_t shown_index)
{
	struct movie *movie = self;

	movie_tally_flipped(&movie->playing->tally, &movie->plan, index, shown_index);
}

static void conclude_lateness(const struct movie *movie, struct conclusion *conclusion)
{
	const struct movie_tally *tally = &movie->playing->tally;
	struct value *spells = ARENA_NEW(conclusion->arena, struct value, tally->spell_count);

	for (size_t i = 0; i < tally->spell_count; i++) {
		struct value *pair = ARENA_NEW(conclusion->arena, struct value, 2);

		pair[0] = value_time(
			llround((double)tally->spells[i].first * movie->screen.period_ns));
		pair[1] = value_integer(tally->spells[i].count);
		spells[i] = value_list(pair, 2);
	}
	conclusion_record(conclusion, "numLateRefreshes", value_integer(tally->late_count));
	conclusion_record(conclusion, "lateSpells", value_list(spells, tally->spell_count));
	if (tally->late_count)
		conclusion_warn(
			conclusion,
			"the picture of \"%s\" was late on %" PRId64 " refresh%s, first at %.3f s",
			movie->file.name, tally->late_count, tally->late_count == 1 ? "" : "es",
			(double)tally->spells[0].first * movie->plan.period);
}

static void conclude_damage(const struct movie *movie, struct conclusion *conclusion)
{
	const struct movie_stream *stream = movie->playing->stream;
	const struct error *failure = stream ? movie_stream_failure(stream) : NULL;
	bool is_damaged = (stream && movie_stream_is_damaged(stream)) ||
			  (movie->sound && movie_sound_is_damaged(movie->sound));

	if (!failure && movie->sound)
		failure = movie_sound_failure(movie->sound);
	conclusion_record(conclusion, "isDamaged", value_bool(is_damaged || failure));
	if (failure)
		conclusion_warn(conclusion, "\"%s\" stopped playing: %s", movie->file.name,
				failure->text);
	else if (is_damaged)
		conclusion_warn(conclusion, "\"%s\" is damaged, and did not all decode cleanly",
				movie->file.name);
}

static void movie_conclude(void *self, struct conclusion *conclusion)
{
	if (!conclusion->has_run)
		return;
	conclude_lateness(self, conclusion);
	conclude_damage(self, conclusion);
}

static void movie_close(void *self)
{
	struct movie *movie = self;

	movie_sound_free(movie->sound);
	if (!movie->playing)
		return;
	movie_stream_stop(movie->playing->stream);
	video_surface_close(&movie->playing->surface);
}

const struct element_type movie_type = {
	.name = "movie",
	.help = "A movie file, with its sound",
	.example = "fileName = \"zoom.mp4\", height = 6, times = { 0.5, inf }",
	.size = sizeof(struct movie),
	.properties = properties,
	.records = records,
	.load = movie_load,
	.check = movie_check,
	.prepare = movie_prepare,
	.frame = movie_frame,
	.draws = DRAWS_VIDEO,
	.is_wakeful = true,
	.flipped = movie_flipped,
	.conclude = movie_conclude,
	.close = movie_close,
	.may_play = true,
};
