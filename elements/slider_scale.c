#include "elements/slider_scale.h"

#include <math.h>

#define MOST_DEFAULT_TICKS 21
#define LABEL_SPACING 1.2
#define SPARE_PX 2

static double span_of(const struct scale *scale)
{
	return scale->range.y - scale->range.x;
}

double scale_x(const struct scale *scale, double value)
{
	return ((value - scale->range.x) / span_of(scale) - 0.5) * scale->length;
}

double scale_snap(const struct scale *scale, double value)
{
	/* Finer than any pixel; and a sum of steps such as 0.1 loses its rounding errors. */
	double parts = pow(10, (scale->step > 0 ? 10 : 4) - floor(log10(span_of(scale))));

	if (scale->step > 0)
		value = scale->range.x +
			round((value - scale->range.x) / scale->step) * scale->step;
	return CLAMP(round(value * parts) / parts, scale->range.x, scale->range.y);
}

/* Without `ticks`, a tick for each step if they are few, and otherwise for each label or end. */
static size_t tick_count(const struct scale *scale)
{
	double stops = scale->step > 0 ? round(span_of(scale) / scale->step) + 1 : INFINITY;

	if (scale->ticks.count)
		return scale->ticks.count;
	return stops <= MOST_DEFAULT_TICKS ? (size_t)stops : MAX(scale->labels.count, 2);
}

static double spread(const struct scale *scale, size_t index, size_t count)
{
	return count > 1 ? ((double)index / (double)(count - 1) - 0.5) * scale->length : 0;
}

static double tick_x(const struct scale *scale, size_t index)
{
	return scale->ticks.count ? scale_x(scale, LIST_ITEM(scale->ticks, double, index))
				  : spread(scale, index, tick_count(scale));
}

static double label_x(const struct scale *scale, size_t index)
{
	return scale->labels.count == tick_count(scale) ? tick_x(scale, index)
							: spread(scale, index, scale->labels.count);
}

/* A tag's size is in the unit that fontSize was given in. */
static double size_px(const struct scale *scale, const struct setup *setup, double tagged)
{
	enum unit unit = value_get(setup->given, "fontSize").unit;

	return tagged > 0 ? fmax(units_to_px(setup->screen, tagged, unit, AXIS_Y), 1)
			  : scale->font_size;
}

/* Without a hold in `setup`, it only measures and warns. */
static bool make_label(const struct scale *scale, size_t index, struct setup *setup,
		       struct label *label, struct error *error)
{
	struct text_span look = { .font = scale->font_name };
	struct markup *markup =
		markup_parse(LIST_ITEM(scale->labels, const char *, index), look, error);
	struct text_block block = { markup, LABEL_SPACING, 0.5, setup->edition };
	struct text_metrics metrics;

	for (size_t i = 0; markup && i < markup->spans->len; i++)
		markup_span(markup, i)->size = size_px(scale, setup, markup_span(markup, i)->size);

	if (markup && markup->doubtful_tag && !setup->hold)
		setup_warn(setup, "%s " MARKUP_DOUBT, markup->doubtful_tag);

	bool ok = markup && typeset_measure(setup->media, &block, &metrics, error);

	if (ok && (metrics.has_plain || metrics.has_colored)) {
		struct vec2 corner = { SPARE_PX - floor(metrics.ink.left),
				       SPARE_PX - floor(metrics.ink.top) };
		double top =
			fmax(scale->tick_length, scale->marker_size) / 2 + scale->font_size / 2;

		label->size = (struct vec2){ corner.x + ceil(metrics.ink.right) + SPARE_PX,
					     corner.y + ceil(metrics.ink.bottom) + SPARE_PX };
		label->center = (struct vec2){ label_x(scale, index) - metrics.size.x / 2 -
						       corner.x + label->size.x / 2,
					       round(top) - corner.y + label->size.y / 2 };
		if (fmax(label->size.x, label->size.y) > TEXTURE_LARGEST_SIDE)
			ok = FAIL(error, BLAME_BUNDLE, "label %zu is too large to draw", index + 1);
		else if (setup->hold)
			ok = typeset_hold(setup->media, setup->hold, &block,
					  (struct text_window){ corner, (int)label->size.x,
								(int)label->size.y },
					  &label->textures, error);
	}
	markup_free(markup);
	return ok;
}

static void check_labels(const struct scale *scale, struct setup *setup)
{
	double taken_x = -INFINITY;
	struct error error;

	for (size_t i = 0; i < scale->labels.count; i++) {
		struct label label = { 0 };

		if (!make_label(scale, i, setup, &label, &error)) {
			setup_error(setup, "labels: %s", error.text);
			return;
		}
		if (label.size.x == 0)
			continue;
		if (label.center.x - label.size.x / 2 + SPARE_PX < taken_x)
			setup_warn(setup, "its labels run into each other; break them with <n>, or "
					  "see length and fontSize");
		taken_x = label.center.x + label.size.x / 2 - SPARE_PX;
	}
}

static size_t item_count(const struct scale *scale)
{
	const size_t line_and_marker = 2;

	return line_and_marker + tick_count(scale) + 2 * scale->labels.count;
}

void scale_check(const struct scale *scale, struct setup *setup)
{
	for (size_t i = 0; i < scale->ticks.count; i++) {
		double tick = LIST_ITEM(scale->ticks, double, i);

		if (tick < scale->range.x || tick > scale->range.y ||
		    (i && tick <= LIST_ITEM(scale->ticks, double, i - 1))) {
			setup_error(setup, "ticks must rise, and lie within range");
			return;
		}
	}
	if (scale->font_size > TEXTURE_LARGEST_SIDE || scale->font_size < 1)
		setup_error(setup, "fontSize comes to %g px, and must be from 1 to %d",
			    scale->font_size, TEXTURE_LARGEST_SIDE);
	else
		check_labels(scale, setup);
	if (scale->length > fmax(setup->screen->width_px, setup->screen->height_px))
		setup_warn(setup, "it is longer than the screen, so its ends cannot be reached");
	setup->items = draw_group_items(item_count(scale));
}

bool scale_prepare(struct scale *scale, struct setup *setup, struct error *error)
{
	scale->made = ARENA_NEW(setup->arena, struct label, scale->labels.count);
	for (size_t i = 0; i < scale->labels.count; i++)
		if (!make_label(scale, i, setup, &scale->made[i], error))
			return false;
	return true;
}

static void draw_label(const struct label *label, const struct canvas *canvas, struct color color)
{
	struct sprite sprite = { .center = label->center, .size = label->size, .tint = color };

	if ((sprite.texture = label->textures.plain))
		draw_sprite(canvas, &sprite);
	sprite.tint = (struct color){ 1, 1, 1, 1 };
	if ((sprite.texture = label->textures.colored))
		draw_sprite(canvas, &sprite);
}

void scale_draw(const struct scale *scale, const struct canvas *canvas, double value)
{
	struct group group = draw_group_begin(canvas, item_count(scale));
	struct shape bar = { .size = { scale->length, scale->line_width }, .fill = scale->color };

	draw_rectangle(&group.canvas, &bar);
	bar.size = (struct vec2){ scale->line_width, scale->tick_length };
	for (size_t i = 0; scale->tick_length > 0 && i < tick_count(scale); i++) {
		bar.center.x = tick_x(scale, i);
		draw_rectangle(&group.canvas, &bar);
	}
	for (size_t i = 0; i < scale->labels.count; i++)
		draw_label(&scale->made[i], &group.canvas, scale->color);
	if (!isnan(value))
		draw_ellipse(&group.canvas,
			     &(struct shape){ .center = { scale_x(scale, value), 0 },
					      .size = { scale->marker_size, scale->marker_size },
					      .fill = scale->marker_color });
	draw_group_end(&group);
}
