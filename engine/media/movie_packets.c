#include "engine/media/movie_packets.h"

/* In the first byte of a frame (RFC 6386, section 9.1). */
#define VP8_SHOW_FRAME 0x10

void movie_packets_open(struct movie_packets *packets, const struct ffmpeg *av,
			const AVCodecParameters *parameters)
{
	*packets = (struct movie_packets){ .av = av, .codec = parameters->codec_id };
	if (packets->codec != AV_CODEC_ID_H264)
		return;
	packets->context = ffmpeg_need(av->avcodec_alloc_context3(NULL));
	if (av->avcodec_parameters_to_context(packets->context, parameters) >= 0 &&
	    (packets->parser = av->av_parser_init(AV_CODEC_ID_H264)))
		packets->parser->flags |= PARSER_FLAG_COMPLETE_FRAMES;
}

void movie_packets_close(struct movie_packets *packets)
{
	if (!packets->context)
		return;
	packets->av->av_parser_close(packets->parser);
	packets->av->avcodec_free_context(&packets->context);
}

/*
 * The parser tells only how a packet begins. If each holds both fields, all begin with the same
 * one; if each holds one, they take turns.
 */
static bool is_second_field(struct movie_packets *packets, const AVPacket *packet)
{
	uint8_t *data;
	int size;

	packets->av->av_parser_parse2(packets->parser, packets->context, &data, &size, packet->data,
				      packet->size, AV_NOPTS_VALUE, AV_NOPTS_VALUE, -1);

	enum AVPictureStructure structure = packets->parser->picture_structure;
	bool is_field = structure == AV_PICTURE_STRUCTURE_TOP_FIELD ||
			structure == AV_PICTURE_STRUCTURE_BOTTOM_FIELD;
	bool is_second = is_field && packets->first_field != AV_PICTURE_STRUCTURE_UNKNOWN &&
			 packets->first_field != structure;

	packets->first_field = is_field && !is_second ? structure : AV_PICTURE_STRUCTURE_UNKNOWN;
	return is_second;
}

enum packet_kind movie_packets_next(struct movie_packets *packets, const AVPacket *packet)
{
	if (packet->size && packets->parser && is_second_field(packets, packet))
		return PACKET_SECOND_FIELD;
	if (packet->size && packets->codec == AV_CODEC_ID_VP8 && !(*packet->data & VP8_SHOW_FRAME))
		return PACKET_HIDDEN;
	return PACKET_PICTURE;
}
