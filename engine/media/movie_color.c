#include "engine/media/movie_color.h"

#include <glib.h>

#include "engine/render/texture.h"

/* The shares of red and blue in luma, from ITU-T H.273. */
struct weights {
	double red, blue;
};

static const struct weights bt601 = { 0.299, 0.114 }, bt709 = { 0.2126, 0.0722 };

#define GUESS_NOTICE(matrix)                                                                       \
	"does not state its colour matrix, so " matrix " is guessed and its colours may be off; "  \
	"convert it as docs/movies.md says"

static void notice(struct movie_file *file, const char *text)
{
	file->notices[file->notice_count++] = text;
}

static bool is_jpeg(enum AVPixelFormat format)
{
	return format == AV_PIX_FMT_YUVJ420P || format == AV_PIX_FMT_YUVJ422P ||
	       format == AV_PIX_FMT_YUVJ444P || format == AV_PIX_FMT_YUVJ440P ||
	       format == AV_PIX_FMT_YUVJ411P;
}

static bool is_rgb(const AVPixFmtDescriptor *layout)
{
	return layout->flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL);
}

/* The nearest that has planes of bytes. */
static enum AVPixelFormat plain_format(enum AVPixelFormat format, const AVPixFmtDescriptor *layout)
{
	if (is_jpeg(format) || format == AV_PIX_FMT_YUV411P || format == AV_PIX_FMT_YUV410P ||
	    format == AV_PIX_FMT_YUV440P)
		return format;
	if (is_rgb(layout))
		return AV_PIX_FMT_GBRP;
	if (layout->nb_components < 3)
		return AV_PIX_FMT_GRAY8;
	if (layout->log2_chroma_w != 1)
		return AV_PIX_FMT_YUV444P;
	return layout->log2_chroma_h ? AV_PIX_FMT_YUV420P : AV_PIX_FMT_YUV422P;
}

static bool find_weights(struct movie_file *file, const AVFrame *frame, struct weights *weights)
{
	bool is_large = frame->width >= 1280 || frame->height > 576;

	switch (frame->colorspace) {
	case AVCOL_SPC_BT709:
		*weights = bt709;
		return true;
	case AVCOL_SPC_BT470BG:
	case AVCOL_SPC_SMPTE170M:
		*weights = bt601;
		return true;
	case AVCOL_SPC_BT2020_NCL:
		*weights = (struct weights){ 0.2627, 0.0593 };
		return true;
	case AVCOL_SPC_FCC:
		*weights = (struct weights){ 0.30, 0.11 };
		return true;
	case AVCOL_SPC_SMPTE240M:
		*weights = (struct weights){ 0.212, 0.087 };
		return true;
	case AVCOL_SPC_RGB: /* which is 0, and what some writers leave for none */
	case AVCOL_SPC_RESERVED:
	case AVCOL_SPC_UNSPECIFIED:
		*weights = is_large ? bt709 : bt601;
		notice(file, is_large ? GUESS_NOTICE("BT.709") : GUESS_NOTICE("BT.601"));
		return true;
	default:
		return false;
	}
}

static void set_matrix(struct video_format *format, struct weights weights, bool is_full)
{
	double green = 1 - weights.red - weights.blue;
	double to_red = 2 * (1 - weights.red), to_blue = 2 * (1 - weights.blue);
	const double from_chroma[3][2] = {
		{ 0, to_red },
		{ -to_blue * weights.blue / green, -to_red * weights.red / green },
		{ to_blue, 0 },
	};
	double luma_gain = is_full ? 1 : 255.0 / 219, black = is_full ? 0 : 16.0 / 255;
	double chroma_gain = format->has_one_plane ? 0 : is_full ? 1 : 255.0 / 224;

	for (int i = 0; i < 3; i++) {
		double *row = format->matrix[i];

		row[0] = luma_gain;
		row[1] = chroma_gain * from_chroma[i][0];
		row[2] = chroma_gain * from_chroma[i][1];
		row[3] = -luma_gain * black - (row[1] + row[2]) * 128 / 255;
	}
}

/* Untagged, it is where MPEG-2 and H.264 put it. */
static struct vec2 chroma_site(const struct video_format *format, enum AVChromaLocation location)
{
	double width = 1 << format->chroma_shift_x, height = 1 << format->chroma_shift_y;
	bool is_centered = location == AVCHROMA_LOC_CENTER || location == AVCHROMA_LOC_TOP ||
			   location == AVCHROMA_LOC_BOTTOM;
	bool is_top = location == AVCHROMA_LOC_TOPLEFT || location == AVCHROMA_LOC_TOP;
	bool is_bottom = location == AVCHROMA_LOC_BOTTOMLEFT || location == AVCHROMA_LOC_BOTTOM;

	return (struct vec2){ is_centered ? width / 2 : 0.5, is_top	 ? 0.5
							     : is_bottom ? height - 0.5
									 : height / 2 };
}

/* Decoders give every GIF and every palette an alpha channel, so those are looked at. */
static bool uses_alpha(const AVFrame *frame, const AVPixFmtDescriptor *layout)
{
	bool has_palette = frame->format == AV_PIX_FMT_PAL8;

	if (!has_palette && frame->format != AV_PIX_FMT_RGB32)
		return layout->flags & AV_PIX_FMT_FLAG_ALPHA;
	for (ptrdiff_t y = 0; y < frame->height; y++) {
		const uint8_t *row = frame->data[0] + y * frame->linesize[0];

		for (size_t x = 0; x < (size_t)frame->width; x++) {
			uint32_t pixel;

			memcpy(&pixel,
			       has_palette ? frame->data[1] + sizeof pixel * row[x]
					   : row + sizeof pixel * x,
			       sizeof pixel);
			if (pixel >> 24 != UINT8_MAX)
				return true;
		}
	}
	return false;
}

static void notice_losses(struct movie_file *file, const AVFrame *frame,
			  const AVPixFmtDescriptor *layout, struct arena *arena)
{
#ifdef AV_FRAME_FLAG_INTERLACED
	bool is_interlaced = frame->flags & AV_FRAME_FLAG_INTERLACED;
#else
	bool is_interlaced = frame->interlaced_frame;
#endif

	if (layout->comp[0].depth > 8)
		notice(file, arena_printf(arena, "has %d bits per channel, and is shown with 8",
					  layout->comp[0].depth));
	if (frame->color_trc == AVCOL_TRC_SMPTE2084 || frame->color_trc == AVCOL_TRC_ARIB_STD_B67)
		notice(file, "is HDR, and its values are shown as they are, which looks washed "
			     "out; convert it to SDR");
	else if (frame->color_primaries == AVCOL_PRI_BT2020)
		notice(file, "has BT.2020 primaries, and is shown with the screen's own");
	if (uses_alpha(frame, layout))
		notice(file, MOVIE_ALPHA_NOTICE);
	if (is_interlaced)
		notice(file, "is interlaced, and both fields are shown at once; deinterlace it");
}

bool movie_choose_format(struct movie_file *file, const AVFrame *frame, struct arena *arena,
			 struct error *error)
{
	const AVPixFmtDescriptor *layout = file->av->av_pix_fmt_desc_get(frame->format);
	struct video_format *format = &file->format;
	struct weights weights = bt601;

	file->pixel_format = plain_format(frame->format, layout);

	const AVPixFmtDescriptor *plain = file->av->av_pix_fmt_desc_get(file->pixel_format);
	bool is_grey = plain->nb_components == 1;
	bool is_full = frame->color_range == AVCOL_RANGE_JPEG || is_jpeg(frame->format) ||
		       is_rgb(layout) || (is_grey && frame->color_range != AVCOL_RANGE_MPEG);

	file->range = is_full ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
	*format = (struct video_format){ frame->width, frame->height, plain->log2_chroma_w,
					 plain->log2_chroma_h, .has_one_plane = is_grey };
	format->chroma_site = chroma_site(format, frame->chroma_location);
	if (is_rgb(layout))
		format->matrix[0][2] = format->matrix[1][0] = format->matrix[2][1] = 1;
	else if (is_grey || find_weights(file, frame, &weights))
		set_matrix(format, weights, is_full);
	else
		return FAIL(error, BLAME_BUNDLE,
			    "its colour matrix is not BT.601, BT.709 or BT.2020; convert it");
	notice_losses(file, frame, layout, arena);
	return movie_check_size(file->av, frame->format, frame->width, frame->height, error);
}

bool movie_check_size(const struct ffmpeg *av, int format, int width, int height,
		      struct error *error)
{
	const AVPixFmtDescriptor *layout = av->av_pix_fmt_desc_get(format);
	const AVPixFmtDescriptor *plain =
		av->av_pix_fmt_desc_get(layout ? plain_format(format, layout) : AV_PIX_FMT_GRAY8);
	struct video_format planes = { width, height, plain->log2_chroma_w, plain->log2_chroma_h,
				       .has_one_plane = plain->nb_components == 1 };

	return (MAX(width, height) <= TEXTURE_LARGEST_SIDE && video_format_fits(&planes)) ||
	       FAIL(error, BLAME_BUNDLE, "its %d x %d pixels are too many; make it smaller", width,
		    height);
}
