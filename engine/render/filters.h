/*
 * The passes that an element's picture goes through off screen. Plain data, made when the bundle
 * loads and unchanged while it lasts. Equal chains are one object, so an address identifies one.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* A kernel reaches at most this far to each side, in the screen's pixels. */
#define FILTER_FURTHEST_REACH_PX 512

#define SHADER_MOST_TEXTURES 8

/* Of the uniforms of a type's own shader, and the scene items that they take with its placing. */
#define SHADER_MOST_NUMBERS 152
#define SHADER_NUMBER_ITEMS 8

enum filter_kind {
	FILTER_COPY,
	FILTER_GREY,
	FILTER_DECODE, /* by `table`, which has a row for each channel, or else by `exponent` */
	FILTER_ENCODE,
	FILTER_ENCODE_EDGES, /* the same, and its soft edges mix with the background as light does
			      */
	FILTER_SHRINK,
	FILTER_ENLARGE,
	FILTER_INTENSITY,
	FILTER_CONTRAST,
	FILTER_CORRELATE, /* with `table`, whose sides are odd */
	FILTER_SHADER,
};

/* Rows from the top down. */
struct number_table {
	int width, height;
	const float *numbers;
};

struct shader_file {
	const char *name; /* of the file, or of the uniform that reads it */
	const char *path;
};

struct shader_uniform {
	const char *name;
	const float *numbers;
	size_t count;
};

struct shader {
	const char *subject; /* for messages */
	const struct shader_file *files, *textures;
	const char *const *sources; /* of the files */
	const struct shader_uniform *uniforms;
	size_t file_count, texture_count, uniform_count;
	bool is_own; /* it is a type's: the numbers of its uniforms come with each frame */
};

struct filter {
	enum filter_kind kind;
	struct number_table table;
	double exponent;
	const struct shader *shader;
};

struct filters {
	const struct filter *steps;
	size_t count;
	double resolution; /* between FILTER_SHRINK and FILTER_ENLARGE */
	int bits;	   /* of a channel between passes: 8, 16, 32, or 0 for enough */
	int reach_px;	   /* how far from itself a pixel of the result looks */
	bool blurs;	   /* the result spreads that far beyond the element */
	bool needs_ground; /* it has no meaning for a transparent pixel */
	bool reads_time;
};
