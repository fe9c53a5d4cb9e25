#include "engine/media/movie_index.h"

#include <glib.h>
#include <math.h>

#include "engine/media/movie_packets.h"

/* Containers round their lengths, and count a codec's lead-in in different ways. */
#define LENGTH_SLACK_S 0.25

struct index {
	GArray *stamps, *decode_stamps; /* of int64_t, for the pictures that are shown */
	GArray *keys;
	bool lacks_stamps;
	int64_t last_stamp, last_length; /* of the latest picture */
	bool is_latest;			 /* the picture that was added last is that one */
	double end_s;			 /* of any stream */
	struct movie_packets packets;
	double sound_start_s, sound_end_s; /* its first packet's end, and its last packet's start */
};

static void add_picture(struct index *index, const AVPacket *packet)
{
	struct movie_key key = { packet->pts, packet->dts == AV_NOPTS_VALUE
						      ? packet->pts
						      : MIN(packet->dts, packet->pts) };

	switch (movie_packets_next(&index->packets, packet)) {
	case PACKET_SECOND_FIELD:
		/* Containers differ on whether a field's packet lasts a field or a picture, so it
		 * is not heeded. */
		if (index->is_latest)
			index->last_length = 0;
		return;
	case PACKET_HIDDEN:
		return;
	case PACKET_PICTURE:
		break;
	}
	index->is_latest = false;
	if (packet->flags & AV_PKT_FLAG_KEY)
		g_array_append_val(index->keys, key);
	/* A recording that starts between key frames has pictures that cannot be decoded. */
	if (packet->flags & AV_PKT_FLAG_DISCARD || !index->keys->len || !packet->size ||
	    (packet->pts != AV_NOPTS_VALUE &&
	     packet->pts < g_array_index(index->keys, struct movie_key, 0).stamp))
		return;
	index->lacks_stamps |= packet->pts == AV_NOPTS_VALUE;
	g_array_append_val(index->stamps, packet->pts);
	g_array_append_val(index->decode_stamps, packet->dts);
	if (packet->pts >= index->last_stamp) {
		index->is_latest = true;
		index->last_stamp = packet->pts;
		index->last_length = packet->duration;
	}
}

/* A codec pads its first and last packets, so only what lies between them is counted. */
static void add_sound(struct index *index, const AVPacket *packet, double tick_s)
{
	if (packet->pts == AV_NOPTS_VALUE || packet->flags & AV_PKT_FLAG_DISCARD)
		return;
	index->sound_start_s = fmin(index->sound_start_s,
				    ((double)packet->pts + (double)packet->duration) * tick_s);
	index->sound_end_s = fmax(index->sound_end_s, (double)packet->pts * tick_s);
}

static bool read_packets(struct index *index, const struct movie_file *file, struct track *track,
			 struct error *error)
{
	struct error complaint = { 0 };
	AVPacket *packet = track->packet;
	bool is_corrupt = false;
	int code;

	ffmpeg_listen(track->format, &complaint);
	while ((code = track->av->av_read_frame(track->format, packet)) >= 0) {
		int64_t stamp = MAX(packet->pts, packet->dts);
		double tick_s = av_q2d(track->format->streams[packet->stream_index]->time_base);

		is_corrupt |= packet->flags & AV_PKT_FLAG_CORRUPT;
		if (stamp != AV_NOPTS_VALUE)
			index->end_s = fmax(index->end_s,
					    ((double)stamp + (double)packet->duration) * tick_s);
		if (packet->stream_index == file->picture_stream)
			add_picture(index, packet);
		if (packet->stream_index == file->sound_stream)
			add_sound(index, packet, tick_s);
		track->av->av_packet_unref(packet);
	}
	ffmpeg_listen(NULL, NULL);
	if (complaint.text[0] || is_corrupt)
		return FAIL(error, BLAME_BUNDLE, "it is cut short or damaged (%s)",
			    complaint.text[0] ? complaint.text : "a packet is not whole");
	if (code == AVERROR_EOF)
		code = track->file->error;
	return code >= 0 || ffmpeg_fail(track->av, code, "it is cut short or damaged", error);
}

static bool has_part_of_a_packet(const struct track *track)
{
	int64_t size = track->av->avio_size(track->file);

	return size % 188 && size % 192 && size % 204;
}

static bool lists_more_than_it_has(const struct track *track)
{
	int64_t size = track->av->avio_size(track->file);
	const AVIndexEntry *entry;

	for (unsigned i = 0; i < track->format->nb_streams; i++)
		for (int n = 0;
		     (entry = track->av->avformat_index_get_entry(track->format->streams[i], n));
		     n++)
			if (entry->pos > size - entry->size)
				return true;
	return false;
}

/* A file that ends between two packets reads cleanly, but its header promises more. */
static bool check_length(const struct index *index, const AVStream *stream,
			 const struct track *track, struct error *error)
{
	const AVFormatContext *format = track->format;
	const char *name = format->iformat->name;
	bool is_short = false;

	if (strcmp(name, "avi") == 0)
		is_short = (double)stream->nb_frames * av_q2d(stream->time_base) >
			   index->end_s + LENGTH_SLACK_S;
	else if (strcmp(name, "mpegts") == 0)
		is_short = has_part_of_a_packet(track);
	else if (strcmp(name, "flv") == 0)
		is_short = (double)format->duration / AV_TIME_BASE > index->end_s + LENGTH_SLACK_S;
	else if (g_str_has_prefix(name, "mov"))
		is_short = lists_more_than_it_has(track);
	if (is_short)
		return FAIL(error, BLAME_BUNDLE, "it is cut short; copy it again");
	return index->stamps->len || FAIL(error, BLAME_BUNDLE, "it has no pictures");
}

static int compare_stamps(const void *a, const void *b)
{
	int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;

	return (first > second) - (first < second);
}

static bool rises(const int64_t *stamps, size_t count)
{
	for (size_t i = 1; i < count; i++)
		if (stamps[i] <= stamps[i - 1])
			return false;
	return stamps[0] != AV_NOPTS_VALUE;
}

static void *keep(const GArray *array, struct arena *arena)
{
	size_t size = g_array_get_element_size((GArray *)array);

	return memcpy(arena_alloc(arena, array->len, size), array->data, array->len * size);
}

/* Whether the times are those of a steady rate, rounded to the container's ticks. */
static bool is_steady(const double *times, size_t count, double interval_s, double tick_s)
{
	for (size_t i = 0; i < count; i++)
		if (!(fabs(times[i] - (double)i * interval_s) <= fmin(tick_s, interval_s / 4)))
			return false;
	return true;
}

static void set_times(struct movie_file *file, const struct index *index, const AVStream *stream,
		      const int64_t *stamps, struct arena *arena)
{
	size_t count = file->picture_count;
	double *times = ARENA_NEW(arena, double, count), tick_s = av_q2d(stream->time_base);
	double interval_s = av_q2d(av_inv_q(stream->r_frame_rate));
	double last_s = (double)index->last_length * tick_s;

	for (size_t i = 0; stamps && i < count; i++)
		times[i] = ((double)stamps[i] - (double)stamps[0]) * tick_s;
	if (!stamps || !is_steady(times, count, interval_s, tick_s))
		interval_s = av_q2d(av_inv_q(stream->avg_frame_rate));
	/* Rounded times would make the pattern of repeated refreshes uneven. */
	if (!stamps || is_steady(times, count, interval_s, tick_s)) {
		for (size_t i = 0; i < count; i++)
			times[i] = (double)i * interval_s;
		last_s = last_s > 1.5 * interval_s ? last_s : interval_s;
	} else if (last_s <= 0 && count > 1) {
		last_s = times[count - 1] - times[count - 2];
	}
	file->times = times;
	file->duration = times[count - 1] + last_s;
}

static bool settle(struct movie_file *file, struct index *index, const AVStream *stream,
		   struct arena *arena, struct error *error)
{
	const int64_t *stamps = (const int64_t *)index->decode_stamps->data;
	int64_t first = stream->start_time == AV_NOPTS_VALUE ? 0 : stream->start_time;

	file->picture_count = index->stamps->len;
	if (!index->lacks_stamps) {
		g_array_sort(index->stamps, compare_stamps);
		g_array_sort(index->keys, compare_stamps);
		stamps = file->stamps = keep(index->stamps, arena);
		file->keys = keep(index->keys, arena);
		file->key_count = index->keys->len;
		first = stamps[0];
		if (!rises(stamps, file->picture_count))
			return FAIL(error, BLAME_BUNDLE,
				    "two of its pictures have the same time; convert it");
	}
	file->origin = (double)first * av_q2d(stream->time_base);
	set_times(file, index, stream, rises(stamps, file->picture_count) ? stamps : NULL, arena);
	file->sound_before = fmax(file->origin - index->sound_start_s, 0);
	file->sound_after = fmax(index->sound_end_s - file->origin - file->duration, 0);
	return (file->duration > 0 && isfinite(file->duration)) ||
	       FAIL(error, BLAME_BUNDLE, "it does not say how long its pictures last; convert it");
}

bool movie_index(struct movie_file *file, struct track *track, enum edition edition,
		 struct arena *arena, struct error *error)
{
	g_autoptr(GArray) stamps = g_array_new(false, false, sizeof(int64_t));
	g_autoptr(GArray) decode_stamps = g_array_new(false, false, sizeof(int64_t));
	g_autoptr(GArray) keys = g_array_new(false, false, sizeof(struct movie_key));
	struct index index = { stamps,
			       decode_stamps,
			       keys,
			       .last_stamp = AV_NOPTS_VALUE,
			       .sound_start_s = INFINITY,
			       .sound_end_s = -INFINITY };
	const AVStream *stream = track->format->streams[file->picture_stream];

	/* In edition 1, every packet is taken for a picture. */
	if (edition > EDITION_1)
		movie_packets_open(&index.packets, file->av, stream->codecpar);

	bool is_well = read_packets(&index, file, track, error) &&
		       check_length(&index, stream, track, error) &&
		       settle(file, &index, stream, arena, error);

	movie_packets_close(&index.packets);
	return is_well;
}
