/*
 * What a sound file's framing says of it, which libsndfile does not pass on: that library reads
 * whatever is left of a file that is cut short. Private to engine/media; pure.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

struct sound_container {
	bool is_cut_short;
	bool is_damaged;       /* an Ogg page fails its checksum, and would be skipped */
	bool has_more_streams; /* an Ogg file with others after or beside its first */
};

/* Of a WAV, RF64, AIFF or Ogg file. All is false for any other kind. */
struct sound_container sound_container_read(const guint8 *bytes, size_t size);

/* A program that writes to a pipe cannot mend its header, and leaves a size near 2 or 4 GB. */
#define SOUND_UNKNOWN_SIZE 0x7f000000
