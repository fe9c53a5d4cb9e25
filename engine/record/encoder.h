/*
 * Writes pictures as a movie or as image files, through the program ffmpeg, whose libraries are too
 * many to load at every start. The result appears whole under its name, or not at all.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "engine/base/error.h"

struct encoding {
	const char *path; /* of the file, or of the folder for a series */
	const char *extension;
	enum {
		ENCODE_IMAGE,
		ENCODE_SERIES,
		ENCODE_MOVIE
	} kind;
	int digits;		 /* of a series' numbers */
	int width_px, height_px; /* of the pictures */
	int output_width_px;
	double rate_hz;
};

struct encoder;

struct encoder *encoder_start(const struct encoding *encoding, struct error *error);

/* 8-bit RGB, from the top row down, with `stride` bytes from one row to the next. */
bool encoder_add(struct encoder *encoder, const uint8_t *rgb, size_t stride, struct error *error);

/* Both free it. `encoder_discard` takes NULL. */
bool encoder_finish(struct encoder *encoder, struct error *error);
void encoder_discard(struct encoder *encoder);
