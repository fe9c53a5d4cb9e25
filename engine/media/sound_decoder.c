#include "engine/media/sound_decoder.h"

#include "engine/media/sound_container.h"

#define ID3V1_BYTES 128
#define MOST_ORDERED_CHANNELS 8

/* For the kinds of file that sound_container.c does not know, such as AU and CAF. */
static bool logs_a_cut(SNDFILE *file)
{
	char log[8192] = "";
	g_autoptr(GRegex) size =
		g_regex_new("^ *(?:data|SSND|Data Size) *: (\\d+) \\(should be (\\d+)\\)",
			    G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
	g_autoptr(GMatchInfo) match = NULL;

	sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
	if (!g_regex_match(size, log, 0, &match))
		return false;

	g_auto(GStrv) parts = g_match_info_fetch_all(match);
	double claimed = g_ascii_strtod(parts[1], NULL);

	return claimed < SOUND_UNKNOWN_SIZE && claimed > g_ascii_strtod(parts[2], NULL);
}

static enum loudspeaker loudspeaker_of(int position)
{
	static const enum loudspeaker known[SF_CHANNEL_MAP_MAX] = {
		[SF_CHANNEL_MAP_LEFT] = FRONT_LEFT,
		[SF_CHANNEL_MAP_RIGHT] = FRONT_RIGHT,
		[SF_CHANNEL_MAP_CENTER] = FRONT_CENTER,
		[SF_CHANNEL_MAP_FRONT_LEFT] = FRONT_LEFT,
		[SF_CHANNEL_MAP_FRONT_RIGHT] = FRONT_RIGHT,
		[SF_CHANNEL_MAP_FRONT_CENTER] = FRONT_CENTER,
		[SF_CHANNEL_MAP_REAR_CENTER] = REAR_CENTER,
		[SF_CHANNEL_MAP_REAR_LEFT] = REAR_LEFT,
		[SF_CHANNEL_MAP_REAR_RIGHT] = REAR_RIGHT,
		[SF_CHANNEL_MAP_LFE] = SUBWOOFER,
		[SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER] = FRONT_LEFT_OF_CENTER,
		[SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER] = FRONT_RIGHT_OF_CENTER,
		[SF_CHANNEL_MAP_SIDE_LEFT] = SIDE_LEFT,
		[SF_CHANNEL_MAP_SIDE_RIGHT] = SIDE_RIGHT,
	};

	return position >= 0 && position < SF_CHANNEL_MAP_MAX ? known[position]
							      : LOUDSPEAKER_UNKNOWN;
}

/* FLAC and Ogg fix the order for each number of channels. The others may state theirs. */
static struct channel_map read_map(SNDFILE *file, const SF_INFO *info)
{
	enum {
		L = FRONT_LEFT,
		R = FRONT_RIGHT,
		C = FRONT_CENTER
	};
	static const struct channel_map flac[MOST_ORDERED_CHANNELS + 1] = {
		[3] = { { L, R, C } },
		[4] = { { L, R, REAR_LEFT, REAR_RIGHT } },
		[5] = { { L, R, C, REAR_LEFT, REAR_RIGHT } },
		[6] = { { L, R, C, SUBWOOFER, REAR_LEFT, REAR_RIGHT } },
		[7] = { { L, R, C, SUBWOOFER, REAR_CENTER, SIDE_LEFT, SIDE_RIGHT } },
		[8] = { { L, R, C, SUBWOOFER, REAR_LEFT, REAR_RIGHT, SIDE_LEFT, SIDE_RIGHT } },
	};
	static const struct channel_map ogg[MOST_ORDERED_CHANNELS + 1] = {
		[3] = { { L, C, R } },
		[4] = { { L, R, REAR_LEFT, REAR_RIGHT } },
		[5] = { { L, C, R, REAR_LEFT, REAR_RIGHT } },
		[6] = { { L, C, R, REAR_LEFT, REAR_RIGHT, SUBWOOFER } },
		[7] = { { L, C, R, SIDE_LEFT, SIDE_RIGHT, REAR_CENTER, SUBWOOFER } },
		[8] = { { L, C, R, SIDE_LEFT, SIDE_RIGHT, REAR_LEFT, REAR_RIGHT, SUBWOOFER } },
	};
	int kind = info->format & SF_FORMAT_TYPEMASK, positions[SOUND_MOST_CHANNELS] = { 0 };
	struct channel_map map = { 0 };

	if (info->channels <= MOST_ORDERED_CHANNELS &&
	    (kind == SF_FORMAT_FLAC || kind == SF_FORMAT_OGG))
		return (kind == SF_FORMAT_FLAC ? flac : ogg)[info->channels];
	sf_command(file, SFC_GET_CHANNEL_MAP_INFO, positions, info->channels * (int)sizeof(int));
	for (int c = 0; c < info->channels; c++)
		map.of[c] = (unsigned char)loudspeaker_of(positions[c]);
	return map;
}

/* Only an MP3 with a Xing or Info frame states its length. */
static bool has_xing_frame(const guint8 *bytes, size_t size)
{
	size_t first = 0;

	if (size > 10 && memcmp(bytes, "ID3", 3) == 0)
		first = 10 + (size_t)(bytes[6] << 21 | bytes[7] << 14 | bytes[8] << 7 | bytes[9]);
	return first + 64 < size &&
	       (memmem(bytes + first, 64, "Xing", 4) || memmem(bytes + first, 64, "Info", 4));
}

/* Does another MP3 begin here? After the last frame of a single one there are only tags. */
static bool starts_mp3(const guint8 *bytes, size_t size)
{
	if (size > ID3V1_BYTES && memcmp(bytes, "TAG", 3) == 0) {
		bytes += ID3V1_BYTES;
		size -= ID3V1_BYTES;
	}
	return size > 1024 &&
	       (memcmp(bytes, "ID3", 3) == 0 || (bytes[0] == 0xff && bytes[1] >= 0xe0));
}

/* The place in the file after its last frame, or 0. It leaves the decoder there. */
static size_t end_of_frames(mpg123_handle *mp3)
{
	unsigned char rest[16384];
	size_t got;

	if (mpg123_seek(mp3, 0, SEEK_END) < 0)
		return 0;
	while (mpg123_read(mp3, rest, sizeof rest, &got) == MPG123_OK)
		continue;
	return (size_t)MAX(mpg123_tell_stream(mp3), 0);
}

/*
 * libsndfile decodes with this same library, but stops at a length that it has estimated from the
 * first frame. Here the frames are counted, which is quick, as none is decoded for that.
 */
static bool open_mp3(struct sound_decoder *decoder, const char *path, const guint8 *bytes,
		     size_t size, struct error *error)
{
	struct sound_header *header = &decoder->header;
	mpg123_handle *mp3 = decoder->mp3 = mpg123_new(NULL, NULL);

	if (!mp3 || mpg123_param(mp3, MPG123_ADD_FLAGS, MPG123_QUIET | MPG123_NO_FRANKENSTEIN, 0) ||
	    mpg123_open_fixed(mp3, path, header->channels == 1 ? MPG123_MONO : MPG123_STEREO,
			      MPG123_ENC_FLOAT_32))
		return FAIL(error, BLAME_BUNDLE, "it is damaged or cut short");

	/* In MP3 frames. A count of samples would hide a loss that is less than the padding. */
	off_t stated = has_xing_frame(bytes, size) ? mpg123_framelength(mp3) : 0;

	if (mpg123_scan(mp3) != MPG123_OK || mpg123_framelength(mp3) < stated)
		return FAIL(error, BLAME_BUNDLE, "it is cut short");
	header->frames = MAX(mpg123_length(mp3), 0);

	size_t end = end_of_frames(mp3);

	header->has_more_streams = end && end < size && starts_mp3(bytes + end, size - end);
	return mpg123_seek(mp3, 0, SEEK_SET) == 0 || FAIL(error, BLAME_BUNDLE, "it is damaged");
}

bool sound_decoder_open(struct sound_decoder *decoder, const char *path, enum edition edition,
			struct error *error)
{
	g_autoptr(GMappedFile) mapped = g_mapped_file_new(path, false, NULL);
	const guint8 *bytes = mapped ? (const guint8 *)g_mapped_file_get_contents(mapped) : NULL;
	size_t size = bytes ? g_mapped_file_get_length(mapped) : 0;
	struct sound_container container = sound_container_read(bytes, size);
	SF_INFO info = { 0 };

	*decoder = (struct sound_decoder){ .file = sf_open(path, SFM_READ, &info),
					   .overlooks_damage = edition == EDITION_1 };
	if (!decoder->file)
		return FAIL(error, BLAME_BUNDLE,
			    "it is damaged, or is no WAV, FLAC, Ogg, MP3 or AIFF file");
	if (info.channels > SOUND_MOST_CHANNELS)
		return FAIL(error, BLAME_BUNDLE, "it has more than %d channels",
			    SOUND_MOST_CHANNELS);
	if ((container.is_cut_short && !decoder->overlooks_damage) || logs_a_cut(decoder->file))
		return FAIL(error, BLAME_BUNDLE, "it is cut short");
	if (container.is_damaged && !decoder->overlooks_damage)
		return FAIL(error, BLAME_BUNDLE, "it is damaged");
	decoder->header = (struct sound_header){
		.frames = info.frames == SF_COUNT_MAX ? FRAMES_UNKNOWN : info.frames,
		.channels = info.channels,
		.rate_hz = info.samplerate,
		.map = read_map(decoder->file, &info),
		.has_more_streams = container.has_more_streams,
	};
	if ((info.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_MPEG)
		return true;
	if (edition > EDITION_1)
		return open_mp3(decoder, path, bytes, size, error);
	/* In edition 1, an MP3 that does not state its length ends at libsndfile's estimate. */
	if (!has_xing_frame(bytes, size))
		decoder->header.frames = FRAMES_UNKNOWN;
	return true;
}

void sound_decoder_close(struct sound_decoder *decoder)
{
	g_clear_pointer(&decoder->file, sf_close);
	g_clear_pointer(&decoder->mp3, mpg123_delete);
}

int64_t sound_decoder_read(struct sound_decoder *decoder, float *values, int64_t count)
{
	size_t frame_bytes = (size_t)decoder->header.channels * sizeof *values, got = 0;
	int status;

	if (!decoder->mp3) {
		count = sf_readf_float(decoder->file, values, count);
		if (sf_error(decoder->file) != SF_ERR_NO_ERROR)
			decoder->failure = sf_error_number(sf_error(decoder->file));
		return count;
	}
	status = mpg123_read(decoder->mp3, values, (size_t)count * frame_bytes, &got);
	if (status != MPG123_OK && status != MPG123_DONE)
		decoder->failure = mpg123_strerror(decoder->mp3);
	return (int64_t)(got / frame_bytes);
}

bool sound_decoder_is_well(const struct sound_decoder *decoder, struct error *error)
{
	return !decoder->failure || decoder->overlooks_damage ||
	       FAIL(error, BLAME_BUNDLE, "it is damaged or cut short (%s)", decoder->failure);
}
