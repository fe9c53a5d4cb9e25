/*
 * What is known of a movie file once it has been read through. It never changes, so any thread may
 * read it. Times are in s from its first picture. Errors do not name the file.
 */
#pragma once

#include "engine/base/arena.h"
#include "engine/base/edition.h"
#include "engine/devices/channel_map.h"
#include "engine/render/video.h"

/* A picture at which decoding can start. */
struct movie_key {
	int64_t stamp, seek_stamp;
};

struct movie_file {
	const char *path;
	double duration;
	size_t picture_count;
	const double *times; /* of each picture, rising */

	struct video_format format;
	double pixel_aspect; /* width over height */
	int quarter_turns;   /* clockwise, to stand it upright */
	bool is_mirrored;    /* its y is reversed, before the turns */

	int sound_rate_hz, sound_channels; /* 0 if it has no sound */
	const char *sound_trouble;	   /* why its sound cannot be played, or NULL */
	struct channel_map sound_map;
	double sound_before, sound_after; /* s of it before the first picture and after the last */

	/* Of what is not shown as the file has it, each a phrase to follow its name. */
	const char *notices[10];
	size_t notice_count;

	/* The rest is engine/media's own. Stamps are in the picture stream's units. */
	const struct ffmpeg *av;
	int picture_stream, sound_stream;
	double origin;	       /* of the first picture, on the container's clock */
	const int64_t *stamps; /* NULL if its pictures can only be counted from the first */
	const struct movie_key *keys;
	size_t key_count;
	int pixel_format; /* FFmpeg's, of `format` */
	int range;	  /* FFmpeg's, and never unspecified */
};

/* Quick: finds its streams, and what is known of its sound but for its length. NULL on failure. */
const struct movie_file *movie_file_peek(const char *path, struct arena *arena,
					 struct error *error);

/* Finds the rest: it reads every packet, and decodes the first picture and the last. */
const struct movie_file *movie_file_examine(const struct movie_file *peeked, enum edition edition,
					    struct arena *arena, struct error *error);

/* The last picture whose time is not after `time`, or else the first. */
size_t movie_picture_at(const struct movie_file *file, double time);

static inline bool movie_file_can_seek(const struct movie_file *file)
{
	return file->stamps != NULL;
}
