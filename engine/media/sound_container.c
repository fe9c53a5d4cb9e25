#include "engine/media/sound_container.h"

#include <stdint.h>
#include <string.h>

/* A WAV or AIFF file has a head, and then chunks: each a name, a size, and that many bytes. */
#define FILE_HEAD 12
#define CHUNK_HEAD 8
#define RF64_DATA_SIZE_AT 28

/* An Ogg page's head ends with its number of segments. The size of each follows (RFC 3533). */
#define PAGE_HEAD 27
#define PAGE_FLAGS_AT 5
#define PAGE_BEGINS_STREAM 2
#define PAGE_ENDS_STREAM 4

static uint64_t number_at(const guint8 *bytes, int width, bool is_big_endian)
{
	uint64_t number = 0;

	for (int i = 0; i < width; i++)
		number = number << 8 | bytes[is_big_endian ? i : width - 1 - i];
	return number;
}

static bool lacks_samples(const guint8 *bytes, size_t size)
{
	bool is_aiff = memcmp(bytes, "FORM", 4) == 0, is_rf64 = memcmp(bytes, "RF64", 4) == 0;
	bool is_big_endian = is_aiff || memcmp(bytes, "RIFX", 4) == 0;

	if (!is_big_endian && !is_rf64 && memcmp(bytes, "RIFF", 4) != 0)
		return false;
	for (uint64_t at = FILE_HEAD; at + CHUNK_HEAD <= size;) {
		uint64_t stated = number_at(bytes + at + 4, 4, is_big_endian);
		uint64_t left = size - at - CHUNK_HEAD;

		if (memcmp(bytes + at, is_aiff ? "SSND" : "data", 4) != 0)
			at += CHUNK_HEAD + stated + stated % 2;
		else if (is_rf64 && at > RF64_DATA_SIZE_AT)
			return number_at(bytes + RF64_DATA_SIZE_AT, 8, false) > left;
		else
			return stated < SOUND_UNKNOWN_SIZE && stated > left;
	}
	return false;
}

/* 0 if the file ends inside it. */
static size_t page_size(const guint8 *page, size_t left)
{
	if (left < PAGE_HEAD)
		return 0;

	size_t segments = page[PAGE_HEAD - 1], size = PAGE_HEAD + segments;

	for (size_t i = 0; i < segments && size <= left; i++)
		size += page[PAGE_HEAD + i];
	return size <= left ? size : 0;
}

/* A whole stream has a last page. Whatever lies between or after the pages is passed over. */
static struct sound_container read_pages(const guint8 *bytes, size_t size)
{
	const guint8 *end = bytes + size;
	size_t begun = 0, ended = 0, length;

	for (const guint8 *page = bytes; (page = memmem(page, (size_t)(end - page), "OggS", 4)) &&
					 (length = page_size(page, (size_t)(end - page)));
	     page += length) {
		begun += (page[PAGE_FLAGS_AT] & PAGE_BEGINS_STREAM) != 0;
		ended += (page[PAGE_FLAGS_AT] & PAGE_ENDS_STREAM) != 0;
	}
	return (struct sound_container){ .is_cut_short = !ended, .has_more_streams = begun > 1 };
}

struct sound_container sound_container_read(const guint8 *bytes, size_t size)
{
	if (size < FILE_HEAD)
		return (struct sound_container){ 0 };
	if (memcmp(bytes, "OggS", 4) == 0)
		return read_pages(bytes, size);
	return (struct sound_container){ .is_cut_short = lacks_samples(bytes, size) };
}
