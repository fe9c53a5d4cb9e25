/* How a movie's pixels become RGB, from the tags of its first picture. Private to engine/media. */
#pragma once

#include "engine/media/ffmpeg.h"
#include "engine/media/movie_file.h"

#define MOVIE_ALPHA_NOTICE "has an alpha channel, and is shown opaque"

/* Sets `format`, `pixel_format` and `range`, and adds notices. */
bool movie_choose_format(struct movie_file *file, const AVFrame *frame, struct arena *arena,
			 struct error *error);

/* Do such pictures fit a surface? `format` is FFmpeg's, and may be unknown. */
bool movie_check_size(const struct ffmpeg *av, int format, int width, int height,
		      struct error *error);
