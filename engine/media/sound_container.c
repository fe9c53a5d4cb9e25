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
#define PAGE_CHECKSUM_AT 22
#define PAGE_POLYNOMIAL 0x04c11db7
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

static void make_checksum_table(uint32_t table[256])
{
	for (uint32_t byte = 0; byte < 256; byte++) {
		table[byte] = byte << 24;
		for (int bit = 0; bit < 8; bit++)
			table[byte] = table[byte] << 1 ^ (table[byte] >> 31 ? PAGE_POLYNOMIAL : 0);
	}
}

/* The checksum is of the page with zeros in its own place. */
static bool is_intact(const guint8 *page, size_t size, const uint32_t table[256])
{
	uint32_t sum = 0;

	for (size_t i = 0; i < size; i++) {
		bool is_own_place = i >= PAGE_CHECKSUM_AT && i < PAGE_CHECKSUM_AT + sizeof sum;

		sum = sum << 8 ^ table[sum >> 24 ^ (is_own_place ? 0 : page[i])];
	}
	return sum == number_at(page + PAGE_CHECKSUM_AT, sizeof sum, false);
}

/* A whole stream has a last page. Whatever lies between or after the pages is passed over. */
static struct sound_container read_pages(const guint8 *bytes, size_t size)
{
	const guint8 *end = bytes + size;
	size_t begun = 0, ended = 0, length;
	bool is_damaged = false;
	uint32_t table[256];

	make_checksum_table(table);
	for (const guint8 *page = bytes; (page = memmem(page, (size_t)(end - page), "OggS", 4)) &&
					 (length = page_size(page, (size_t)(end - page)));
	     page += length) {
		is_damaged |= !is_intact(page, length, table);
		begun += (page[PAGE_FLAGS_AT] & PAGE_BEGINS_STREAM) != 0;
		ended += (page[PAGE_FLAGS_AT] & PAGE_ENDS_STREAM) != 0;
	}
	return (struct sound_container){ .is_cut_short = !ended,
					 .is_damaged = is_damaged,
					 .has_more_streams = begun > 1 };
}

struct sound_container sound_container_read(const guint8 *bytes, size_t size)
{
	if (size < FILE_HEAD)
		return (struct sound_container){ 0 };
	if (memcmp(bytes, "OggS", 4) == 0)
		return read_pages(bytes, size);
	return (struct sound_container){ .is_cut_short = lacks_samples(bytes, size) };
}
