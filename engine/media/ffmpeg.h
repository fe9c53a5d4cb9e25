/*
 * FFmpeg's libraries, which bring a hundred others with them and so are loaded only for a bundle
 * that has a movie. They are never unloaded. Private to engine/media; any thread may call.
 */
#pragma once

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
#include <libavutil/pixdesc.h>
#include <libswresample/swresample.h>
#include <libswscale/swscale.h>

#include "engine/base/error.h"

/* Streams gave their side data to their codec parameters in FFmpeg 6.1. */
#define FFMPEG_HAS_CODED_SIDE_DATA (LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 30, 100))

/* clang-format off */
#define FFMPEG_FUNCTIONS(X)                                                                        \
	X(av_channel_layout_default) X(av_d2q) X(av_frame_alloc) X(av_frame_clone)                 \
	X(av_frame_free) X(av_frame_get_buffer) X(av_frame_move_ref) X(av_frame_unref)             \
	X(av_log_set_callback) X(av_opt_set) X(av_opt_set_int) X(av_pix_fmt_desc_get)              \
	X(av_dict_get) X(av_strerror) X(av_channel_layout_channel_from_index)                      \
	X(av_parser_init) X(av_parser_parse2) X(av_parser_close)                                   \
	X(av_packet_alloc) X(av_packet_free) X(av_packet_unref) X(avcodec_alloc_context3)          \
	X(avcodec_find_decoder) X(avcodec_flush_buffers) X(avcodec_free_context)                   \
	X(avcodec_get_name) X(avcodec_open2) X(avcodec_parameters_to_context)                      \
	X(avcodec_receive_frame) X(avcodec_send_packet)                                            \
	X(av_read_frame) X(av_seek_frame) X(avformat_alloc_context) X(avformat_close_input)        \
	X(avformat_find_stream_info) X(avformat_index_get_entry) X(avformat_open_input)            \
	X(avio_closep) X(avio_open) X(avio_size)                                                   \
	X(sws_alloc_context) X(sws_freeContext) X(sws_init_context) X(sws_scale)                   \
	X(swr_alloc_set_opts2) X(swr_convert) X(swr_free) X(swr_init)
/* clang-format on */

struct ffmpeg {
#define DECLARE(name) __typeof__(name) *(name);
	FFMPEG_FUNCTIONS(DECLARE)
#if !FFMPEG_HAS_CODED_SIDE_DATA
	DECLARE(av_stream_get_side_data)
#endif
#undef DECLARE
};

bool ffmpeg_load(struct ffmpeg *av, struct error *error);

/* Sets `error` to "WHAT (FFmpeg's words for `code`)", and returns false. */
bool ffmpeg_fail(const struct ffmpeg *av, int code, const char *what, struct error *error);

/*
 * Of some damage a demuxer tells only the log. From now on, this thread keeps the first error that
 * `context` logs in `complaint`, whose text must be empty. NULL for both ends that.
 */
void ffmpeg_listen(const void *context, struct error *complaint);

/* What FFmpeg has allocated. Like GLib, this ends the process when memory has run out. */
void *ffmpeg_need(void *allocated);
