#include "engine/render/image_formats.h"

#include <string.h>
#include <webp/demux.h>

static size_t image_bytes(const struct image *image)
{
	return (size_t)image->width * (size_t)image->height * pixel_size(image->format);
}

static bool read_first_frame(const WebPData *data, const struct image *image)
{
	WebPAnimDecoder *decoder = WebPAnimDecoderNew(data, NULL);
	uint8_t *canvas;
	int time_ms;
	bool ok = decoder && WebPAnimDecoderGetNext(decoder, &canvas, &time_ms);

	if (ok)
		memcpy(image->pixels, canvas, image_bytes(image));
	WebPAnimDecoderDelete(decoder);
	return ok;
}

static bool read_pixels(const struct encoded_image *file, const WebPData *data,
			const WebPDemuxer *parts, struct image *image, struct error *error)
{
	if (!image_allocate(file, image, PIXELS_RGBA8, WebPDemuxGetI(parts, WEBP_FF_CANVAS_WIDTH),
			    WebPDemuxGetI(parts, WEBP_FF_CANVAS_HEIGHT), error))
		return false;
	if (WebPDemuxGetI(parts, WEBP_FF_FORMAT_FLAGS) & ANIMATION_FLAG
		    ? read_first_frame(data, image)
		    : WebPDecodeRGBAInto(data->bytes, data->size, image->pixels, image_bytes(image),
					 4 * image->width) != NULL)
		return true;
	return image_damaged(error, "bad WebP data");
}

bool image_decode_webp(const struct encoded_image *file, struct decoded_image *decoded,
		       struct error *error)
{
	WebPData data = { file->bytes, file->size };
	WebPDemuxer *parts = WebPDemux(&data);
	WebPChunkIterator exif;

	if (!parts)
		return image_damaged(error, "bad WebP chunks");
	if (WebPDemuxGetChunk(parts, "EXIF", 1, &exif)) {
		decoded->orientation = image_exif_orientation(exif.chunk.bytes, exif.chunk.size);
		WebPDemuxReleaseChunkIterator(&exif);
	}
	decoded->has_more = WebPDemuxGetI(parts, WEBP_FF_FRAME_COUNT) > 1;

	bool ok = read_pixels(file, &data, parts, &decoded->image, error);

	WebPDemuxDelete(parts);
	return ok;
}
