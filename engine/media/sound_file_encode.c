#include <sndfile.h>
#include <sys/mman.h>
#include <unistd.h>

#include "engine/media/sound_file.h"

#define WRITE_FRAMES 4096

static int format_of(const struct sound_coding *coding)
{
	static const struct {
		const char *extension;
		int format;
	} kinds[] = { { "wav", SF_FORMAT_WAV },
		      { "flac", SF_FORMAT_FLAC },
		      { "aiff", SF_FORMAT_AIFF },
		      { "aif", SF_FORMAT_AIFF },
		      { "ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS } };
	static const int depths[] = { [1] = SF_FORMAT_PCM_S8,
				      [2] = SF_FORMAT_PCM_16,
				      [3] = SF_FORMAT_PCM_24,
				      [4] = SF_FORMAT_FLOAT,
				      [8] = SF_FORMAT_DOUBLE };
	int depth = coding->bits % 8 == 0 && coding->bits <= 64 ? depths[coding->bits / 8] : 0;

	for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
		int format = kinds[i].format;

		if (g_ascii_strcasecmp(kinds[i].extension, coding->extension) != 0)
			continue;
		if (format & SF_FORMAT_SUBMASK)
			return format;
		return format |
		       (format == SF_FORMAT_WAV && coding->bits == 8 ? SF_FORMAT_PCM_U8 : depth);
	}
	return 0;
}

static GBytes *contents_of(int fd)
{
	g_autoptr(GMappedFile) mapped = g_mapped_file_new_from_fd(fd, false, NULL);

	return mapped ? g_mapped_file_get_bytes(mapped) : NULL;
}

GBytes *sound_file_encode(const struct sound_coding *coding, const float *values, int64_t frames,
			  struct error *error)
{
	SF_INFO info = { .samplerate = coding->rate_hz,
			 .channels = coding->channels,
			 .format = format_of(coding) };
	int fd = memfd_create("recording", MFD_CLOEXEC);
	SNDFILE *file = fd < 0 ? NULL : sf_open_fd(fd, SFM_WRITE, &info, false);
	bool is_written = file != NULL;

	if (file)
		sf_command(file, SFC_SET_CLIPPING, NULL, SF_TRUE);
	/* The Vorbis encoder takes a whole write onto its stack. */
	for (int64_t at = 0; is_written && at < frames; at += WRITE_FRAMES)
		is_written = sf_writef_float(file, values + at * coding->channels,
					     MIN(frames - at, WRITE_FRAMES)) > 0;
	is_written = file && sf_close(file) == 0 && is_written;

	GBytes *bytes = is_written ? contents_of(fd) : NULL;

	if (fd >= 0)
		close(fd);
	if (!bytes)
		error_set(error, BLAME_BUNDLE,
			  "a .%s file of %d bits and %d channels cannot be written; the kinds are "
			  "wav and aiff (8, 16, 24, 32 or 64 bits), flac (up to 24) and ogg",
			  coding->extension, coding->bits, coding->channels);
	return bytes;
}
