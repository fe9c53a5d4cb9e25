/*
 * What an element can ask of the sound card: to play something, or to listen. The engine starts
 * and ends either by the element's cues, and records the true times.
 */
#pragma once

#include <glib.h>

#include "engine/base/clock.h"
#include "engine/devices/sound_listener.h"
#include "engine/devices/sound_source.h"

struct setup;
struct trial;

/* How the sound card runs, which is known when the bundle loads. */
struct sound_format {
	int rate_hz, channels;
	int input_rate_hz, input_channels;
	struct channel_map map; /* of the outputs */
};

/* Takes the starts and ends of what only sounds or records off the grid of refreshes. */
void sounding_place(struct trial *trial);

/*
 * For `load`: the files that the script's elements of this type name as their fileName, each once,
 * as struct file_name. It is empty for a trial that is made during the run. Unref it.
 */
GArray *sounding_files(const struct setup *setup);
