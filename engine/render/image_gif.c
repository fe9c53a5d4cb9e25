#include "engine/render/image_formats.h"

#include <gif_lib.h>
#include <glib.h>
#include <string.h>

static int read_bytes(GifFileType *gif, GifByteType *bytes, int wanted)
{
	struct encoded_image *rest = gif->UserData;
	size_t size = MIN((size_t)wanted, rest->size);

	memcpy(bytes, rest->bytes, size);
	rest->bytes += size;
	rest->size -= size;
	return (int)size;
}

static bool gif_failed(int code, struct error *error)
{
	const char *cause = GifErrorString(code);

	return image_damaged(error, cause ? cause : "bad GIF data");
}

static bool read_extension(GifFileType *gif, GraphicsControlBlock *control)
{
	GifByteType *block;
	int code;

	if (!DGifGetExtension(gif, &code, &block))
		return false;
	if (code == GRAPHICS_EXT_FUNC_CODE && block &&
	    !DGifExtensionToGCB(block[0], block + 1, control))
		return false;
	while (block)
		if (!DGifGetExtensionNext(gif, &block))
			return false;
	return true;
}

/* Reads on to the next image, or to the end of the file. */
static bool find_image(GifFileType *gif, GraphicsControlBlock *control, bool *found,
		       struct error *error)
{
	GifRecordType type;

	do {
		if (!DGifGetRecordType(gif, &type) ||
		    (type == EXTENSION_RECORD_TYPE && !read_extension(gif, control)))
			return gif_failed(gif->Error, error);
	} while (type == EXTENSION_RECORD_TYPE);
	*found = type == IMAGE_DESC_RECORD_TYPE;
	return true;
}

/* The row's indices are read into its own first bytes, and spread out from the right. */
static bool read_row(GifFileType *gif, uint8_t *row, int transparent, struct error *error)
{
	const ColorMapObject *palette = gif->Image.ColorMap ? gif->Image.ColorMap : gif->SColorMap;

	if (!DGifGetLine(gif, row, gif->Image.Width))
		return gif_failed(gif->Error, error);
	for (int x = gif->Image.Width; x-- > 0;) {
		uint8_t pixel[4] = { 0 };

		if (row[x] != transparent) {
			if (!palette || row[x] >= palette->ColorCount)
				return image_damaged(error, "a colour is not in its palette");
			memcpy(pixel, &palette->Colors[row[x]], 3);
			pixel[3] = UINT8_MAX;
		}
		memcpy(row + 4 * x, pixel, sizeof pixel);
	}
	return true;
}

static bool read_image(GifFileType *gif, struct image *image, int transparent, struct error *error)
{
	static const struct {
		int first, step;
	} passes[] = { { 0, 8 }, { 4, 8 }, { 2, 4 }, { 1, 2 }, { 0, 1 } };
	const GifImageDesc *area = &gif->Image;

	if (!DGifGetImageDesc(gif))
		return gif_failed(gif->Error, error);
	if (area->Width < 1 || area->Height < 1)
		return image_damaged(error, "it has no pixels");
	if (!image_allocate(gif->UserData, image, PIXELS_RGBA8,
			    MAX(gif->SWidth, area->Left + area->Width),
			    MAX(gif->SHeight, area->Top + area->Height), error))
		return false;
	/* An interlaced image comes in the first four passes, and a plain one in the fifth. */
	for (int i = area->Interlace ? 0 : 4; i < (area->Interlace ? 4 : 5); i++)
		for (int y = passes[i].first; y < area->Height; y += passes[i].step)
			if (!read_row(gif,
				      (uint8_t *)image_row(image, area->Top + y) + 4 * area->Left,
				      transparent, error))
				return false;
	return true;
}

bool image_decode_gif(const struct encoded_image *file, struct decoded_image *decoded,
		      struct error *error)
{
	struct encoded_image rest = *file;
	GraphicsControlBlock control = { .TransparentColor = NO_TRANSPARENT_COLOR };
	bool found = false;
	int code;
	GifFileType *gif = DGifOpen(&rest, read_bytes, &code);

	if (!gif)
		return gif_failed(code, error);

	bool ok = find_image(gif, &control, &found, error) &&
		  (found || image_damaged(error, "it holds no image")) &&
		  read_image(gif, &decoded->image, control.TransparentColor, error) &&
		  find_image(gif, &control, &decoded->has_more, error);

	DGifCloseFile(gif, &code);
	return ok;
}
