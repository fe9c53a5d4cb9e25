/*
 * Which of a stream's packets the decoder will give a picture for, found without decoding them.
 * Private to engine/media; for one thread at a time.
 */
#pragma once

#include "engine/media/ffmpeg.h"

enum packet_kind {
	PACKET_PICTURE,
	PACKET_SECOND_FIELD, /* the rest of the picture that the packet before began */
	PACKET_HIDDEN,	     /* later pictures refer to it, but it is never shown */
};

/* Zeroed, it takes every packet for a picture. */
struct movie_packets {
	const struct ffmpeg *av;
	enum AVCodecID codec;
	AVCodecParserContext *parser; /* for H.264 */
	AVCodecContext *context;
	enum AVPictureStructure first_field; /* of a picture that lacks its second; or unknown */
};

void movie_packets_open(struct movie_packets *packets, const struct ffmpeg *av,
			const AVCodecParameters *parameters);
void movie_packets_close(struct movie_packets *packets);

/* For each packet in turn. */
enum packet_kind movie_packets_next(struct movie_packets *packets, const AVPacket *packet);
