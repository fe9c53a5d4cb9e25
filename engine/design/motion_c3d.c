/*
 * The marker tracks of a C3D file, after the format's manual at c3d.org. A file is blocks of 512
 * bytes, counted from 1: a header, parameters, and frames of points followed by analogue samples.
 * The parameters have the last word, and the header's copies stand in for any that are absent.
 */
#include <math.h>
#include <stdint.h>

#include "engine/design/motion_formats.h"

#define BLOCK 512
#define POINT_DATA_KEY 0x50
#define LARGEST_WORD 65535

enum processor {
	PROCESSOR_INTEL = 84,
	PROCESSOR_DEC,
	PROCESSOR_MIPS,
};

/* In bytes. */
enum header_offset {
	HEADER_POINTS = 2,
	HEADER_ANALOG_SAMPLES = 4, /* in each frame, of all channels together */
	HEADER_FIRST_FRAME = 6,
	HEADER_LAST_FRAME = 8,
	HEADER_SCALE = 12, /* negative if the data are floats */
	HEADER_DATA_BLOCK = 16,
	HEADER_RATE = 20,
};

struct c3d {
	const unsigned char *bytes;
	size_t size;
	size_t parameters; /* offset of the first record */
	enum processor processor;
};

/* Past the end is 0, which ends the parameters. */
static unsigned byte_at(const struct c3d *c3d, size_t at)
{
	return at < c3d->size ? c3d->bytes[at] : 0;
}

static int signed_byte_at(const struct c3d *c3d, size_t at)
{
	return (int)(byte_at(c3d, at) ^ 0x80) - 0x80;
}

static unsigned word_at(const struct c3d *c3d, size_t at)
{
	unsigned first = byte_at(c3d, at), second = byte_at(c3d, at + 1);

	return c3d->processor == PROCESSOR_MIPS ? first << 8 | second : second << 8 | first;
}

static double float_at(const struct c3d *c3d, size_t at)
{
	uint32_t first = word_at(c3d, at), second = word_at(c3d, at + 2);
	uint32_t bits =
		c3d->processor == PROCESSOR_INTEL ? second << 16 | first : first << 16 | second;
	int exponent = (int)(bits >> 23 & 0xff);
	float number;

	/* DEC has IEEE's fields, but a bias larger by two and neither infinity nor subnormals. */
	if (c3d->processor == PROCESSOR_DEC)
		return exponent ? ldexp(bits >> 31 ? -1 : 1, exponent - 129 - 23) *
					  ((bits & 0x7fffff) | 0x800000)
				: 0;
	memcpy(&number, &bits, sizeof number);
	return number;
}

/*
 * A record is the length of its name, its group's number (negative in the group's own record), the
 * name, and a word that counts from itself to the next record. Gives the record's offset, or 0.
 * A `group` of 0 looks for a group.
 */
static size_t find_record(const struct c3d *c3d, int group, const char *name)
{
	for (size_t at = c3d->parameters, length;
	     (length = (size_t)abs(signed_byte_at(c3d, at)));) {
		int id = signed_byte_at(c3d, at + 1);
		size_t link = at + 2 + length;

		if ((group ? id == group : id < 0) && length == strlen(name) && link <= c3d->size &&
		    g_ascii_strncasecmp((const char *)c3d->bytes + at + 2, name, length) == 0)
			return at;
		if (!word_at(c3d, link))
			break;
		at = link + word_at(c3d, link);
	}
	return 0;
}

/* Item `index` of a numeric parameter. Integers are unsigned, as all counts and offsets are. */
static double parameter(const struct c3d *c3d, const char *group, const char *name, size_t index,
			double fallback)
{
	size_t at = find_record(c3d, 0, group);

	if (!at || !(at = find_record(c3d, -signed_byte_at(c3d, at + 1), name)))
		return fallback;
	at += 2 + strlen(name) + 2;

	size_t item_size = byte_at(c3d, at), dimensions = byte_at(c3d, at + 1);

	if (index >= (dimensions ? byte_at(c3d, at + 2) : 1))
		return fallback;
	at += 2 + dimensions + index * item_size;
	return item_size == 4 ? float_at(c3d, at) : item_size == 2 ? word_at(c3d, at) : fallback;
}

/* Two words, the low one first. NaN if it is absent. */
static double trial_field(const struct c3d *c3d, const char *name)
{
	return parameter(c3d, "TRIAL", name, 0, NAN) +
	       (LARGEST_WORD + 1) * parameter(c3d, "TRIAL", name, 1, NAN);
}

static double count_frames(const struct c3d *c3d)
{
	double in_header = 1.0 + word_at(c3d, HEADER_LAST_FRAME) - word_at(c3d, HEADER_FIRST_FRAME);
	double frames = parameter(c3d, "POINT", "FRAMES", 0, in_header);
	double in_trial =
		1 + trial_field(c3d, "ACTUAL_END_FIELD") - trial_field(c3d, "ACTUAL_START_FIELD");

	/* A full word means that the count may be in either of two makers' own places. */
	if (frames != LARGEST_WORD)
		return frames;
	return parameter(c3d, "POINT", "LONG_FRAMES", 0, isnan(in_trial) ? frames : in_trial);
}

static bool find_parameters(struct c3d *c3d, struct error *error)
{
	if (byte_at(c3d, 1) != POINT_DATA_KEY || byte_at(c3d, 0) < 2)
		return FAIL(error, BLAME_BUNDLE, "it is not a C3D file");
	c3d->parameters = (byte_at(c3d, 0) - 1) * BLOCK + 4;
	if (c3d->parameters > c3d->size)
		return FAIL(error, BLAME_BUNDLE, "the file is cut short before its parameters");
	c3d->processor = byte_at(c3d, c3d->parameters - 1);
	return (c3d->processor >= PROCESSOR_INTEL && c3d->processor <= PROCESSOR_MIPS) ||
	       FAIL(error, BLAME_BUNDLE, "its processor type is %d, not Intel, DEC or MIPS",
		    (int)c3d->processor);
}

/* x, y, z, and a residual that is negative if the point is not valid. */
static struct vec3 point_at(const struct c3d *c3d, size_t at, double scale)
{
	double numbers[4];

	for (size_t i = 0; i < 4; i++)
		numbers[i] = scale < 0
				     ? float_at(c3d, at + 4 * i)
				     : scale * ((int)(word_at(c3d, at + 2 * i) ^ 0x8000) - 0x8000);
	if (numbers[3] < 0)
		return (struct vec3){ NAN, NAN, NAN };
	return (struct vec3){ numbers[0], numbers[1], numbers[2] };
}

static bool is_count(double number)
{
	return number >= 1 && number <= UINT32_MAX && number == floor(number);
}

bool motion_c3d_parse(const unsigned char *bytes, size_t size, struct arena *arena,
		      struct motion *motion, struct error *error)
{
	struct c3d c3d = { .bytes = bytes, .size = size };

	if (!find_parameters(&c3d, error))
		return false;

	double markers = parameter(&c3d, "POINT", "USED", 0, word_at(&c3d, HEADER_POINTS));
	double scale = parameter(&c3d, "POINT", "SCALE", 0, float_at(&c3d, HEADER_SCALE));
	double fps = parameter(&c3d, "POINT", "RATE", 0, float_at(&c3d, HEADER_RATE));
	double block = parameter(&c3d, "POINT", "DATA_START", 0, 0), frames = count_frames(&c3d);

	if (block == 0)
		block = word_at(&c3d, HEADER_DATA_BLOCK);
	if (markers == 0 || frames == 0)
		return FAIL(error, BLAME_BUNDLE, "it holds no marker tracks");
	if (!is_count(markers) || !is_count(frames) || !is_count(block) ||
	    block <= byte_at(&c3d, 0) || !isnormal(scale) || !isnormal(fps) || fps < 0 ||
	    markers != word_at(&c3d, HEADER_POINTS) ||
	    (scale < 0) != (float_at(&c3d, HEADER_SCALE) < 0))
		return FAIL(error, BLAME_BUNDLE,
			    "its header or POINT parameters are damaged; export it again");

	size_t number_size = scale < 0 ? 4 : 2, start = ((size_t)block - 1) * BLOCK;
	size_t stride = number_size * (4 * (size_t)markers + word_at(&c3d, HEADER_ANALOG_SAMPLES));
	size_t present = start < size ? (size - start) / stride : 0;

	if (present < (size_t)frames)
		return FAIL(error, BLAME_BUNDLE,
			    "the file is cut short after %zu of its %.0f frames", present, frames);
	*motion = (struct motion){ .markers = (size_t)markers, .rows = (size_t)frames, .fps = fps };

	struct vec3 *points = ARENA_NEW(arena, struct vec3, motion->rows * motion->markers);

	motion->points = points;
	for (size_t frame = 0; frame < motion->rows; frame++)
		for (size_t marker = 0; marker < motion->markers; marker++)
			*points++ = point_at(
				&c3d, start + frame * stride + 4 * number_size * marker, scale);
	return true;
}
