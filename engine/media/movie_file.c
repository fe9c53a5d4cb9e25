#include "engine/media/movie_file.h"

#include <glib.h>
#include <math.h>

#include "engine/media/movie_color.h"
#include "engine/media/movie_decoder.h"
#include "engine/media/movie_index.h"

/* FFmpeg knows how to mix down this many, even if the file does not say what they are. */
#define MOST_CHANNELS 8

/* The first that is marked as the default, or else the first. -1 if there is none. */
static int find_stream(const AVFormatContext *format, enum AVMediaType type)
{
	int found = -1;

	for (int i = 0; i < (int)format->nb_streams; i++) {
		const AVStream *stream = format->streams[i];

		if (stream->codecpar->codec_type != type ||
		    stream->disposition & AV_DISPOSITION_ATTACHED_PIC)
			continue;
		if (stream->disposition & AV_DISPOSITION_DEFAULT)
			return i;
		found = found < 0 ? i : found;
	}
	return found;
}

static const int32_t *display_matrix(const struct ffmpeg *av G_GNUC_UNUSED, const AVStream *stream)
{
	const void *matrix = NULL;
	size_t size = 0;

#if FFMPEG_HAS_CODED_SIDE_DATA
	for (int i = 0; i < stream->codecpar->nb_coded_side_data; i++) {
		if (stream->codecpar->coded_side_data[i].type != AV_PKT_DATA_DISPLAYMATRIX)
			continue;
		matrix = stream->codecpar->coded_side_data[i].data;
		size = stream->codecpar->coded_side_data[i].size;
	}
#else
	matrix = av->av_stream_get_side_data(stream, AV_PKT_DATA_DISPLAYMATRIX, &size);
#endif
	return size >= sizeof(int32_t[9]) ? matrix : NULL;
}

/* The matrix takes the x axis to its first row, and the y axis to its second. */
static void read_shape(struct movie_file *file, const AVStream *stream, const AVFrame *frame)
{
	const int32_t *matrix = display_matrix(file->av, stream);
	AVRational aspect = stream->sample_aspect_ratio.num > 0 ? stream->sample_aspect_ratio
								: frame->sample_aspect_ratio;

	file->pixel_aspect = aspect.num > 0 && aspect.den > 0 ? av_q2d(aspect) : 1;
	/* WebM keeps alpha beside the picture, where the decoder does not look. */
	if (file->av->av_dict_get(stream->metadata, "alpha_mode", NULL, 0))
		file->notices[file->notice_count++] = MOVIE_ALPHA_NOTICE;
	if (!matrix)
		return;

	double turns = atan2(matrix[1], matrix[0]) / M_PI_2;

	file->quarter_turns = ((int)lround(turns) + 4) % 4;
	file->is_mirrored = (double)matrix[0] * matrix[4] < (double)matrix[1] * matrix[3];
	if (fabs(turns - round(turns)) > 0.01)
		file->notices[file->notice_count++] =
			"is tagged with a rotation that is taken to the nearest 90 degrees";
}

static bool read_index(struct movie_file *file, enum edition edition, struct arena *arena,
		       struct error *error)
{
	struct track track = { .av = file->av, .path = file->path };
	bool is_well =
		track_open(&track, error) &&
		(MAX(file->picture_stream, file->sound_stream) < (int)track.format->nb_streams ||
		 FAIL(error, BLAME_BUNDLE, "it has changed since it was checked")) &&
		movie_index(file, &track, edition, arena, error);

	track_close(&track);
	return is_well;
}

static bool try_picture(struct movie_decoder *decoder, size_t number, struct error *error)
{
	AVFrame *frame = movie_decoder_get(decoder, number, error);

	if (!frame)
		return false;
	decoder->file->av->av_frame_free(&frame);
	return true;
}

/* Where the container has no length, only its last picture shows that it is cut short. */
static bool try_last_picture(struct movie_decoder *decoder, struct error *error)
{
	const struct video_format *format = &decoder->file->format;
	size_t count = decoder->file->picture_count;

	if (count > 1 && !try_picture(decoder, count - 1, error))
		return false;
	if (decoder->current->width != format->width || decoder->current->height != format->height)
		return FAIL(error, BLAME_BUNDLE, "its pictures change size; convert it");
	return !(decoder->is_stand_in || decoder->current->decode_error_flags) ||
	       FAIL(error, BLAME_BUNDLE,
		    "it is cut short or damaged (its last picture does not decode)");
}

static bool read_pictures(struct movie_file *file, struct arena *arena, struct error *error)
{
	struct movie_decoder decoder;
	const AVFrame *first = NULL;

	if (movie_decoder_open(&decoder, file, 1, error))
		first = movie_decoder_find(&decoder, 0, error);
	if (first)
		read_shape(file, decoder.track.format->streams[file->picture_stream], first);

	bool is_well = first && movie_choose_format(file, first, arena, error) &&
		       try_picture(&decoder, 0, error) &&
		       (!file->stamps || try_last_picture(&decoder, error));

	movie_decoder_close(&decoder);
	return is_well;
}

static struct channel_map map_of(const struct ffmpeg *av, const AVChannelLayout *layout)
{
	struct channel_map map = { 0 };

	/* Our first eleven loudspeakers are in FFmpeg's order, which is that of a WAV file's mask.
	 */
	for (int c = 0; c < MIN(layout->nb_channels, MOST_CHANNELS); c++) {
		enum AVChannel channel =
			av->av_channel_layout_channel_from_index(layout, (unsigned)c);

		map.of[c] = (unsigned char)(channel == AV_CHAN_NONE	    ? LOUDSPEAKER_UNKNOWN
					    : channel <= AV_CHAN_SIDE_RIGHT ? FRONT_LEFT + channel
									    : LOUDSPEAKER_OTHER);
	}
	return map;
}

static void read_sound(struct movie_file *file, struct track *track, struct arena *arena)
{
	AVFrame *frame = ffmpeg_need(file->av->av_frame_alloc());
	struct error error = { .text = "none of it decodes; convert it" };

	if (track_choose(track, file->sound_stream, 1, &error) &&
	    track_decode(track, frame, &error) == TRACK_FRAME && frame->sample_rate > 0) {
		file->sound_rate_hz = frame->sample_rate;
		file->sound_channels = frame->ch_layout.nb_channels;
		file->sound_map = map_of(file->av, &frame->ch_layout);
	} else {
		file->sound_trouble = arena_strdup(arena, error.text);
	}
	if (file->sound_channels > MOST_CHANNELS)
		file->sound_trouble =
			"it has more than " G_STRINGIFY(MOST_CHANNELS) " channels; convert it";
	file->av->av_frame_free(&frame);
}

static bool read_streams(struct movie_file *file, struct track *track, struct arena *arena,
			 struct error *error)
{
	file->picture_stream = find_stream(track->format, AVMEDIA_TYPE_VIDEO);
	file->sound_stream = find_stream(track->format, AVMEDIA_TYPE_AUDIO);
	if (file->picture_stream < 0)
		return FAIL(error, BLAME_BUNDLE, "it has no pictures");

	const AVCodecParameters *pictures = track->format->streams[file->picture_stream]->codecpar;

	if (!movie_check_size(file->av, pictures->format, pictures->width, pictures->height, error))
		return false;
	if (file->sound_stream >= 0)
		read_sound(file, track, arena);
	return true;
}

const struct movie_file *movie_file_peek(const char *path, struct arena *arena, struct error *error)
{
	struct movie_file *file = ARENA_NEW(arena, struct movie_file, 1);
	struct ffmpeg *av = ARENA_NEW(arena, struct ffmpeg, 1);
	struct track track = { .av = av, .path = path };

	file->path = arena_strdup(arena, path);
	file->av = av;

	bool is_well = ffmpeg_load(av, error) && track_open(&track, error) &&
		       read_streams(file, &track, arena, error);

	track_close(&track);
	return is_well ? file : NULL;
}

const struct movie_file *movie_file_examine(const struct movie_file *peeked, enum edition edition,
					    struct arena *arena, struct error *error)
{
	struct movie_file *file = ARENA_NEW(arena, struct movie_file, 1);

	*file = *peeked;
	return read_index(file, edition, arena, error) && read_pictures(file, arena, error) ? file
											    : NULL;
}

size_t movie_picture_at(const struct movie_file *file, double time)
{
	size_t low = 0, high = file->picture_count;

	while (high - low > 1) {
		size_t middle = low + (high - low) / 2;

		*(file->times[middle] <= time ? &low : &high) = middle;
	}
	return low;
}
