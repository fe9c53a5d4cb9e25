/* The times of a movie's pictures, from all its packets. Private to engine/media. */
#pragma once

#include "engine/media/movie_file.h"
#include "engine/media/track.h"

/* Reads a track that has just been opened to its end. A file that is cut short is a failure. */
bool movie_index(struct movie_file *file, struct track *track, enum edition edition,
		 struct arena *arena, struct error *error);
