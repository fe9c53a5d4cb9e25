#include "engine/render/image_formats.h"

#include <glib.h>
#include <string.h>
#include <sys/stat.h>

static const struct {
	size_t offset, length;
	const char *signature;
	image_decoder *decode;
} formats[] = {
	{ 0, 4, "\x89PNG", image_decode_png }, { 0, 3, "\xff\xd8\xff", image_decode_jpeg },
	{ 0, 4, "GIF8", image_decode_gif },    { 8, 4, "WEBP", image_decode_webp },
	{ 0, 4, "II*\0", image_decode_tiff },  { 0, 4, "MM\0*", image_decode_tiff },
	{ 0, 4, "II+\0", image_decode_tiff },  { 0, 4, "MM\0+", image_decode_tiff },
	{ 0, 2, "BM", image_decode_bmp },
};

bool image_too_large(int64_t width, int64_t height, struct error *error)
{
	return FAIL(error, BLAME_BUNDLE,
		    "it has %lld x %lld pixels, and the most is %d a side and %d million in "
		    "all; save it smaller",
		    (long long)width, (long long)height, IMAGE_LARGEST_SIDE,
		    IMAGE_MOST_PIXELS / 1000000);
}

bool image_allocate(const struct encoded_image *file, struct image *image, enum pixel_format format,
		    int64_t width, int64_t height, struct error *error)
{
	if (width < 1 || height < 1)
		return image_damaged(error, "it has no pixels");
	if (width > IMAGE_LARGEST_SIDE || height > IMAGE_LARGEST_SIDE ||
	    width * height > IMAGE_MOST_PIXELS)
		return image_too_large(width, height, error);
	*image = (struct image){ format, (int)width, (int)height, NULL };
	if (file->is_only_measured)
		return false;
	image->pixels = g_try_malloc0_n((size_t)(width * height), pixel_size(format));
	return image->pixels || FAIL(error, BLAME_MACHINE, "there is not enough memory to read it");
}

bool image_damaged(struct error *error, const char *cause)
{
	return FAIL(error, BLAME_BUNDLE, "it is damaged or cut short (%s); copy or save it again",
		    cause);
}

uint32_t image_integer(const uint8_t *bytes, size_t size, bool big_endian)
{
	uint32_t number = 0;

	for (size_t i = 0; i < size; i++)
		number = number << 8 | bytes[big_endian ? i : size - 1 - i];
	return number;
}

/* Exif is a small TIFF: a byte order, the first directory's offset, then entries of 12 bytes. */
int image_exif_orientation(const uint8_t *exif, size_t size)
{
	const size_t label_size = 6, entry_size = 12, orientation_tag = 0x0112;

	if (size >= label_size && !memcmp(exif, "Exif\0", label_size)) {
		exif += label_size;
		size -= label_size;
	}
	if (size < 8 || (memcmp(exif, "II*", 4) != 0 && memcmp(exif, "MM\0*", 4) != 0))
		return 0;

	bool big = exif[0] == 'M';
	size_t at = image_integer(exif + 4, 4, big);

	if (at > size - 2)
		return 0;

	uint32_t count = image_integer(exif + at, 2, big);

	for (at += 2; count-- && size - at >= entry_size; at += entry_size)
		if (image_integer(exif + at, 2, big) == orientation_tag)
			return (int)image_integer(exif + at + 8, 2, big);
	return 0;
}

static bool decode(const struct encoded_image *file, struct decoded_image *decoded,
		   struct error *error)
{
	for (size_t i = 0; i < G_N_ELEMENTS(formats); i++)
		if (file->size >= formats[i].offset + formats[i].length &&
		    !memcmp(file->bytes + formats[i].offset, formats[i].signature,
			    formats[i].length))
			return formats[i].decode(file, decoded, error);
	return FAIL(error, BLAME_BUNDLE,
		    "it is not a PNG, JPEG, BMP, TIFF, GIF or WebP picture; save it as one");
}

static bool read_file(const char *path, bool is_only_measured, struct decoded_image *decoded,
		      struct error *error)
{
	g_autoptr(GError) failure = NULL;
	g_autofree char *bytes = NULL;
	struct stat status;
	size_t size;

	*decoded = (struct decoded_image){ 0 };
	if (!stat(path, &status) && (size_t)status.st_size > IMAGE_LARGEST_FILE)
		return FAIL(error, BLAME_BUNDLE, "it is larger than %zu MiB; save it smaller",
			    IMAGE_LARGEST_FILE >> 20);
	if (!g_file_get_contents(path, &bytes, &size, &failure))
		return FAIL(error, BLAME_BUNDLE, "%s", failure->message);
	if (!decode(&(struct encoded_image){ path, (uint8_t *)bytes, size, is_only_measured },
		    decoded, error) &&
	    !(is_only_measured && decoded->image.width)) {
		g_clear_pointer(&decoded->image.pixels, g_free);
		return false;
	}
	if (decoded->orientation < 1 || decoded->orientation > 8)
		decoded->orientation = 1;
	return true;
}

bool image_file_read(const char *path, struct decoded_image *decoded, struct error *error)
{
	return read_file(path, false, decoded, error);
}

bool image_file_measure(const char *path, struct decoded_image *decoded, struct error *error)
{
	return read_file(path, true, decoded, error);
}
