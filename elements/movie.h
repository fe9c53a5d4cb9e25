/* What movie.c and movie_check.c share. */
#pragma once

#include "engine/element.h"

/* What changes as it plays. */
struct playing {
	struct movie_stream *stream;
	struct video_surface surface;
	struct movie_tally tally;
};

struct movie {
	struct file_name file;
	struct box crop;
	struct measure height;
	struct vec2 times; /* s, from x to y */
	double loops, phase, speed, volume;
	bool grayscale;

	struct movie_plan plan;
	struct video_window window; /* the crop, in the picture as it is stored */
	struct screen screen;
	bool may_wait;
	struct playing *playing;
	struct movie_sound *sound; /* NULL if it is silent */
	struct sound_source source;
};

/* Does the file have sound, and the script not turn it off? */
bool movie_wants_sound(const struct movie *movie, const struct movie_file *file,
		       const struct setup *setup);

/* As it is drawn, before the quarter turns that its file asks for. */
struct vec2 movie_size_px(const struct movie *movie);

void movie_check(const void *self, struct setup *setup);
