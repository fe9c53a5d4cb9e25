/* pattern_fragment.glsl reads what is written here. */
#include "engine/render/patterns.h"

#include <math.h>

#include "engine/render/place.h"

/* A whole number below this is exact in a float. */
#define KEY_RANGE (UINT64_C(1) << 24)

/* Anything narrower covers no pixel's centre, and its inverse would overflow a shader's floats. */
#define NARROWEST_PX 1e-6

/* In levels. With the half of the last rounding, a pixel stays within one of its formula. */
#define MOST_SETTLING 0.45

static void set_vector(float out[4], double x, double y, double z, double w)
{
	out[0] = (float)x;
	out[1] = (float)y;
	out[2] = (float)z;
	out[3] = (float)w;
}

static double wrap(double value, double period)
{
	return value - period * floor(value / period);
}

static struct vec2 inverse(struct vec2 lengths)
{
	return (struct vec2){ 1 / fmax(lengths.x, NARROWEST_PX),
			      1 / fmax(lengths.y, NARROWEST_PX) };
}

/* The shader gets u * scale.x and v * scale.y. */
static struct scene_item *place_pattern(const struct canvas *canvas, enum item_kind kind,
					struct vec2 size, double orientation, struct vec2 scale)
{
	struct scene_item *item = place(canvas, kind, (struct vec2){ 0 }, size, 0);
	struct vec2 axis = axis_of(orientation);

	if (item)
		set_vector(item->extra[0], axis.x * scale.x, axis.y * scale.x, -axis.y * scale.y,
			   axis.x * scale.y);
	return item;
}

static void modulate(struct scene_item *item, const struct canvas *canvas,
		     const struct modulation *modulation)
{
	struct color color = modulation->color;
	double alpha = canvas->alpha;

	set_vector(item->color, color.r * alpha, color.g * alpha, color.b * alpha, alpha);
	set_vector(item->extra[1], canvas->adds ? 0 : modulation->mean, modulation->amplitude,
		   canvas->adds ? -canvas->most_added : 0, 0);
	item->blend = alpha >= 1 ? BLEND_REPLACE : BLEND_OVER;
}

void draw_grating(const struct canvas *canvas, const struct wave *wave, bool is_square)
{
	struct scene_item *item =
		place_pattern(canvas, is_square ? ITEM_SQUARE_WAVE : ITEM_SINE_WAVE, wave->size,
			      wave->orientation, (struct vec2){ wave->frequency, 0 });

	if (!item)
		return;
	item->detail[0] = (float)wave->frequency;
	item->detail[1] = (float)wrap(wave->phase, 1);
	modulate(item, canvas, &wave->modulation);
}

/*
 * A mean of 0.5 lies halfway between two levels, so the faintest tail of a Gabor would show as
 * stripes of both. It is moved towards the level that a background of that grey gets.
 */
static double settle(const struct scene *scene, double mean)
{
	double most = MOST_SETTLING / scene_top_level(scene);

	return mean + fmin(fmax(scene_level(scene, mean) - mean, -most), most);
}

void draw_gabor(const struct canvas *canvas, const struct wave *wave, struct vec2 sigma)
{
	/* The envelope is then 2^-(x^2 + y^2). */
	double spread = sqrt(2 * M_LN2);
	struct vec2 scale =
		inverse((struct vec2){ fmin(sigma.x, FAR_PX) * spread, sigma.y * spread });
	struct scene_item *item =
		place_pattern(canvas, ITEM_GABOR, wave->size, wave->orientation, scale);
	struct modulation modulation = wave->modulation;

	if (!item)
		return;
	item->detail[0] = (float)(wave->frequency / scale.x);
	item->detail[1] = (float)wrap(wave->phase, 1);
	modulation.mean = settle(canvas->scene, modulation.mean);
	modulate(item, canvas, &modulation);
}

void draw_gaussian(const struct canvas *canvas, struct vec2 size, struct vec2 sigma,
		   struct color color, bool is_hole)
{
	double spread = sqrt(2 * M_LN2);
	struct scene_item *item =
		place_pattern(canvas, ITEM_GAUSSIAN, size, 0,
			      inverse((struct vec2){ sigma.x * spread, sigma.y * spread }));

	if (!item)
		return;
	item->detail[0] = is_hole;
	item->detail[1] = is_hole ? -1 : 1;
	premultiply(item->color, canvas, color);
}

void draw_window(const struct canvas *canvas, struct vec2 size, struct vec2 window,
		 struct color color, bool is_round)
{
	struct scene_item *item =
		place_pattern(canvas, ITEM_WINDOW, size, 0, (struct vec2){ 1, 1 });

	if (!item)
		return;
	item->detail[0] = is_round;
	set_vector(item->extra[1], to_px(window.x / 2), to_px(window.y / 2), 0, 0);
	premultiply(item->color, canvas, color);
}

static void set_check_color(float out[4], const struct canvas *canvas,
			    const struct modulation *modulation, double s)
{
	double swing = modulation->amplitude * s;
	double value = canvas->adds ? CLAMP(swing, -canvas->most_added, canvas->most_added)
				    : CLAMP(modulation->mean + swing, 0, 1);
	struct color color = modulation->color;

	premultiply(out, canvas,
		    (struct color){ color.r * value, color.g * value, color.b * value, 1 });
}

/* Returns the item's data, of which the last two vectors are left for the caller. */
static struct scene_item *place_checks(struct scene_item *item, const struct canvas *canvas,
				       const struct checks *checks)
{
	struct scene_item *more = item ? place_data(canvas->scene, item) : NULL;

	if (!more)
		return NULL;
	item->blend = canvas->alpha >= 1 ? BLEND_REPLACE : BLEND_OVER;
	set_check_color(item->color, canvas, &checks->modulation, 1);
	set_check_color(item->extra[1], canvas, &checks->modulation, -1);
	premultiply(more->data[0], canvas, canvas_ground(canvas));
	set_vector(more->data[1], wrap(checks->shift_a[0], 2), wrap(checks->shift_a[1], 2),
		   wrap(checks->shift_b[0], 2), wrap(checks->shift_b[1], 2));
	set_vector(more->data[2], to_px(checks->a_from), to_px(checks->b_from),
		   fmin(checks->a_width, 2 * FAR_PX), fmin(checks->b_width, 2 * FAR_PX));
	return more;
}

void draw_checkerboard(const struct canvas *canvas, const struct checks *checks, struct vec2 size,
		       struct vec2 check, double orientation)
{
	struct scene_item *more = place_checks(
		place_pattern(canvas, ITEM_CHECKERBOARD, size, orientation, (struct vec2){ 1, 1 }),
		canvas, checks);

	if (more)
		set_vector(more->data[3], 1 / check.x, 1 / check.y, 0, 0);
}

/* Each ring's share of the way from the hole to the rim. */
static void place_widths(struct scene *scene, struct scene_item *item, const double *widths,
			 size_t count)
{
	const size_t per_item = (size_t)ITEM_VECTORS * 4;
	struct scene_item *more = NULL;
	double sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += widths[i];
	for (size_t i = 0; i < count; i++) {
		if (i % per_item == 0 && !(more = place_data(scene, item)))
			return;
		more->data[i % per_item / 4][i % 4] = (float)(widths[i] / sum);
	}
}

void draw_dartboard(const struct canvas *canvas, const struct checks *checks,
		    const struct dartboard_form *form)
{
	struct vec2 size = { 2 * form->radius, 2 * form->radius };
	struct scene_item *item =
		place_pattern(canvas, ITEM_DARTBOARD, size, 0, (struct vec2){ 1, 1 });
	struct scene_item *more = place_checks(item, canvas, checks);
	size_t width_count = form->widths ? (size_t)form->ring_count : 0;

	if (!more)
		return;
	set_vector(more->data[3], form->hole_radius, form->radius, form->sector_count,
		   form->ring_count);
	set_vector(more->data[4], wrap(form->spin, form->sector_count), (double)width_count, 0, 0);
	place_widths(canvas->scene, item, form->widths, width_count);
}

static void place_field(struct scene *scene, struct scene_item *item, const float key[2],
			const struct spectrum *spectrum)
{
	struct scene_item *more = place_data(scene, item);

	if (more)
		more->field_inputs = (struct field_inputs){
			.key = { key[0], key[1] },
			.size = { (float)spectrum->width, (float)spectrum->height },
			.exponent = (float)spectrum->exponent,
			.log2_center = (float)log2(spectrum->center),
			.per_octave = (float)(1 / spectrum->octaves),
			.gain = (float)spectrum->gain,
		};
}

void draw_noise(const struct canvas *canvas, const struct noise *noise)
{
	enum item_kind kind = noise->spectrum	  ? ITEM_FIELD_NOISE
			      : noise->is_uniform ? ITEM_UNIFORM_NOISE
						  : ITEM_NORMAL_NOISE;
	struct scene_item *item = place(canvas, kind, (struct vec2){ 0 }, noise->size, 0);

	if (!item)
		return;
	modulate(item, canvas, &noise->modulation);
	item->detail[0] = (float)(noise->key % KEY_RANGE);
	item->detail[1] = (float)(noise->key / KEY_RANGE % KEY_RANGE);
	item->extra[1][3] = noise->level_count < KEY_RANGE ? (float)noise->level_count : 0;
	/* Added levels run from -0.5 to 0.5. In edition 1, more levels followed up to -1 and 1. */
	if (canvas->adds && item->extra[1][3] > 0 && canvas->most_added > 1)
		item->extra[1][2] = -0.5f;
	set_vector(item->extra[0], isinf(noise->size.x) ? 0 : noise->size.x / 2,
		   isinf(noise->size.y) ? 0 : noise->size.y / 2,
		   1 / fmax(noise->cell_px, NARROWEST_PX), 0);
	if (noise->spectrum)
		place_field(canvas->scene, item, item->detail, noise->spectrum);
}
