/*
 * Patterns that the GPU computes at each pixel's centre. Each fills a rectangle with hard edges,
 * centred on the canvas, whose sides may be INFINITY. With u along `orientation` and v across it:
 * u = x cos + y sin, v = y cos - x sin. Lengths are in px, angles in degrees and phases in cycles,
 * of any size. For the frame thread: nothing here allocates or calls GL.
 */
#pragma once

#include <stdint.h>

#include "engine/render/scene.h"

/* A pattern takes at most this many of the scene's items, and those below take one. */
#define PATTERN_ITEMS 5

/*
 * For s from -1 to 1, a pixel is color * clip(mean + amplitude * s).
 * On a canvas that adds, it is color * amplitude * s, within its `most_added`.
 */
struct modulation {
	double mean, amplitude;
	struct color color;
};

/* s = sin(2 pi (u * frequency + phase)), or its sign. */
struct wave {
	struct vec2 size;
	struct modulation modulation;
	double frequency, orientation, phase;
};

void draw_grating(const struct canvas *canvas, const struct wave *wave, bool is_square);

/* `sigma` is the envelope's, along u and v. */
void draw_gabor(const struct canvas *canvas, const struct wave *wave, struct vec2 sigma);

/* Its opacity is a Gaussian, or 1 minus that if `is_hole`. */
void draw_gaussian(const struct canvas *canvas, struct vec2 size, struct vec2 sigma,
		   struct color color, bool is_hole);

/* A sheet with a rectangle or an ellipse cut out. */
void draw_window(const struct canvas *canvas, struct vec2 size, struct vec2 window,
		 struct color color, bool is_round);

/*
 * Checks on two coordinates a and b, which count checks. Let sq(c) be 1 where floor(c) is even, and
 * otherwise -1. Then s = sq(a - shift_a[row]) * sq(b - shift_b[column]), where row is 0 if sq(b) is
 * 1 and otherwise 1, and column is the same of sq(a). Outside the aperture is the canvas's ground.
 */
struct checks {
	struct modulation modulation;
	double shift_a[2], shift_b[2];
	double a_from, a_width, b_from, b_width; /* the aperture */
};

/* a = u / check.x and b = v / check.y. */
void draw_checkerboard(const struct canvas *canvas, const struct checks *checks, struct vec2 size,
		       struct vec2 check, double orientation);

#define DARTBOARD_MOST_WIDTHS 60

/* a runs clockwise from +x, and b outward from the hole. The aperture wraps round, and is still. */
struct dartboard_form {
	double hole_radius, radius;
	double sector_count, ring_count;
	double spin;	      /* of the pattern, in sectors */
	const double *widths; /* of the rings, relative to each other; NULL if they are equal */
};

void draw_dartboard(const struct canvas *canvas, const struct checks *checks,
		    const struct dartboard_form *form);

#define NOISE_LARGEST_FIELD 4096

/* Amplitude is gain * f^-exponent * exp(-(log2(f / center) / octaves)^2 / 2), f in cycles/cell. */
struct spectrum {
	int width, height; /* powers of two, after which the field repeats */
	double exponent, center, octaves;
	double gain; /* the squares of all amplitudes must sum to 1 */
};

/*
 * Square cells, from the top left corner or from the centre of an endless side. s is normal with an
 * SD of 1, or else uniform on -1 to 1. `level_count` is 2 or more, and may be INFINITY.
 */
struct noise {
	struct vec2 size;
	struct modulation modulation;
	double cell_px, level_count;
	uint64_t key; /* equal keys give equal noise */
	bool is_uniform;
	const struct spectrum *spectrum; /* NULL for white noise */
};

void draw_noise(const struct canvas *canvas, const struct noise *noise);
