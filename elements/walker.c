#include "elements/walker.h"

#include <math.h>

#include "elements/dot_field.h"
#include "elements/gait.h"
#include "elements/items.h"

bool walker_level(struct value value, const char *name, double *level, struct error *error)
{
	char got[VALUE_DESCRIPTION_SIZE];

	*level = value.kind == VALUE_BOOL		 ? value.boolean
		 : value_is_number(value) && !value.unit ? value_to_double(value)
							 : NAN;
	/* A value from vary may be off by a rounding error. */
	return fabs(*level - 0.5) <= 0.5 + 1e-12 ||
	       FAIL(error, BLAME_BUNDLE, "%s must be true, false or a number from 0 to 1, not %s",
		    name, value_describe(value, got));
}

/* The motion's marker that is number `index` of those selected, both from 0. */
static size_t marker_at(const struct walker *walker, size_t index)
{
	return walker->markers.count ? (size_t)ITEM(walker->markers, double, index) - 1 : index;
}

static bool check_marker(const char *name, double number, size_t count, struct error *error)
{
	return number <= (double)count ||
	       FAIL(error, BLAME_BUNDLE, "%s names marker %.0f, and there are %zu", name, number,
		    count);
}

static bool check_markers(const struct walker *walker, struct error *error)
{
	bool ok = true;

	for (size_t i = 0; ok && i < walker->markers.count; i++)
		ok = check_marker("nn_markers", ITEM(walker->markers, double, i),
				  walker->player.motion->markers, error);
	for (size_t i = 0; ok && i < walker->shown_markers.count; i++)
		ok = check_marker("nn_showMarkers", ITEM(walker->shown_markers, double, i),
				  walker->marker_count, error);
	for (size_t i = 0; ok && walker->has_sticks && i < walker->sticks.count; i++) {
		struct vec2 pair = ITEM(walker->sticks, struct vec2, i);

		ok = check_marker("nn_stickMarkers", fmax(pair.x, pair.y), walker->marker_count,
				  error);
	}
	return ok;
}

static bool read_invert(struct walker *walker, struct error *error)
{
	struct value invert = walker->invert;
	const char *word = invert.kind == VALUE_STRING ? invert.string : "";
	bool is_whole = invert.kind == VALUE_BOOL && invert.boolean;
	bool is_local = g_ascii_strcasecmp(word, "local") == 0;
	bool is_global = g_ascii_strcasecmp(word, "global") == 0;

	walker->local_sign = is_whole || is_local ? -1 : 1;
	walker->global_sign = is_whole || is_global ? -1 : 1;
	return invert.kind == VALUE_BOOL || is_local || is_global ||
	       FAIL(error, BLAME_BUNDLE, "invert must be true, false, \"local\" or \"global\"");
}

static bool measure_figure(struct walker *walker, struct error *error)
{
	struct vec3 low = { NAN, NAN, NAN }, high = low;
	double bottom = NAN, top = NAN, radius = 0;

	for (size_t i = 0; i < walker->marker_count; i++) {
		const struct marker_extent *extent = &walker->player.extents[marker_at(walker, i)];
		struct vec3 mean = extent->mean;

		low = (struct vec3){ fmin(low.x, mean.x), fmin(low.y, mean.y),
				     fmin(low.z, mean.z) };
		high = (struct vec3){ fmax(high.x, mean.x), fmax(high.y, mean.y),
				      fmax(high.z, mean.z) };
		bottom = fmin(bottom, extent->low.z);
		top = fmax(top, extent->high.z);
	}
	walker->center =
		(struct vec3){ (low.x + high.x) / 2, (low.y + high.y) / 2, (low.z + high.z) / 2 };
	for (size_t i = 0; i < walker->marker_count; i++) {
		struct vec3 mean = walker->player.extents[marker_at(walker, i)].mean;

		radius = fmax(radius, hypot(mean.x - walker->center.x, mean.y - walker->center.y));
	}
	walker->fitted_area = (struct vec2){ 2 * radius, high.z - low.z };
	walker->extent = top - bottom;
	if (isnan(walker->extent))
		return FAIL(error, BLAME_BUNDLE, "none of the chosen markers is ever seen");
	return walker->extent > 0 || walker->player.size_mult > 0 ||
	       FAIL(error, BLAME_BUNDLE, "the markers have no height (z is up); set sizeMult");
}

bool walker_load(void *self, struct setup *setup, struct error *error)
{
	static const enum motion_form forms[] = { MOTION_EITHER, MOTION_SAMPLED, MOTION_FOURIER };
	struct walker *walker = self;
	struct player *player = &walker->player;

	if (!player->file.name) {
		if (player->variable || walker->data_format)
			return FAIL(error, BLAME_BUNDLE, "dataExpr and dataFormat need a fileName");
		player->motion = setup_share(setup, "gait", gait_make, NULL, error);
	}
	if (!player_load(player, forms[walker->data_format], setup, error))
		return false;
	walker->marker_count =
		walker->markers.count ? walker->markers.count : player->motion->markers;
	walker->is_mask = setup_has_or_varies(setup, "numScrambleDots");
	walker->has_sticks = walker->stick_width > 0 || setup_varies(setup, "stickWidth");
	walker->room = walker->is_mask
			       ? dot_field_room(setup, "numScrambleDots", walker->mask_count)
			       : walker->marker_count;
	if (walker->is_mask && (walker->has_sticks || walker->show_numbers))
		return FAIL(
			error, BLAME_BUNDLE,
			"numScrambleDots makes a mask of dots, without stickWidth or showMarkerNums");
	if (walker->room > SCENE_CAPACITY)
		return FAIL(error, BLAME_BUNDLE, "it can have at most %d dots", SCENE_CAPACITY);
	return check_markers(walker, error) && read_invert(walker, error) &&
	       measure_figure(walker, error);
}

static void refuse_if(struct setup *setup, bool is_wrong, const char *message)
{
	if (is_wrong)
		setup_error(setup, "%s", message);
}

static bool is_on(struct setup *setup, struct value value, const char *name)
{
	struct error error;
	double level;

	if (!walker_level(value, name, &level, &error))
		setup_error(setup, "%s", error.text);
	return level > 0 || setup_varies(setup, name);
}

static void check_scrambling(const struct walker *walker, struct setup *setup)
{
	bool whole = is_on(setup, walker->scramble, "scramble");
	bool phases = is_on(setup, walker->scramble_phases, "scramblePhases");
	bool one_way = walker->scramble_horizontal || walker->scramble_vertical;
	bool places = whole || one_way;

	refuse_if(setup, whole && one_way, "scramble cannot go with scrambleHorz or scrambleVert");
	refuse_if(setup, places && (walker->elevation != 0 || setup_varies(setup, "elevation")),
		  "elevation must be 0 when positions are scrambled");
	refuse_if(setup, walker->is_mask && !places,
		  "numScrambleDots needs scramble, scrambleHorz or scrambleVert");
	refuse_if(setup, walker->scramble_periods && isfinite(walker->player.loops),
		  "maxNumLoops cannot count loops with scramblePeriods; use a stop cue");
	setup_warn_unless(setup, places, "scrambleAreaSize", "unless positions are scrambled");
	setup_warn_unless(setup, walker->scramble_periods, "scramblePeriodDelta",
			  "without scramblePeriods");
	setup_warn_unless(setup, places || phases || walker->scramble_periods, "scrambleSeed",
			  "when nothing is scrambled");
}

static void check_form(const struct walker *walker, struct setup *setup)
{
	bool is_sampled = walker->player.motion->form == MOTION_SAMPLED;

	refuse_if(setup,
		  !is_sampled && (setup_has(setup, "times") || setup_has(setup, "showTimes")),
		  "times and showTimes are for sampled data, and this is a Fourier series");
	refuse_if(setup, is_sampled && walker->translate,
		  "translate needs a Fourier series; for sampled data, set translationVelocity");
	refuse_if(setup, is_sampled && walker->scramble_periods,
		  "scramblePeriods needs a Fourier series");
	refuse_if(setup, is_sampled && walker->local_sign != walker->global_sign,
		  "invert must be true or false for sampled data");
	setup_warn_unless(setup, is_sampled, "breakInterval", "on a Fourier series");
}

/* A square that no dot leaves, however the figure is turned or scrambled. */
static struct stand_in stand_in_for(const struct walker *walker)
{
	struct vec2 area = walker->scramble_area.size;
	double reach = walker->fitted_area.x + walker->fitted_area.y, stride = 0;

	for (size_t i = 0; i < walker->marker_count; i++) {
		const struct marker_extent *extent = &walker->player.extents[marker_at(walker, i)];

		stride = fmax(stride, extent->high.x - extent->low.x + extent->high.y -
					      extent->low.y + extent->high.z - extent->low.z);
	}

	double side = 2 * ((reach + stride) * player_scale(&walker->player, walker->extent) +
			   area.x + area.y) +
		      walker->dot_size + walker->stick_width;
	bool travels = walker->translate || walker->translation_velocity != 0;

	return (struct stand_in){ .size = { travels ? INFINITY : side, side },
				  .color = walker->show_numbers ? (struct color){ 0 }
								: walker->color,
				  .finest_px = fmax(walker->dot_size, walker->stick_width) };
}

void walker_check(const void *self, struct setup *setup)
{
	const struct walker *walker = self;
	struct error error;

	if (!dot_field_fits("numScrambleDots", walker->mask_count, walker->room, &error))
		setup_error(setup, "%s", error.text);
	player_check(&walker->player, setup);
	check_form(walker, setup);
	check_scrambling(walker, setup);
	refuse_if(setup,
		  walker->dot_size == 0 && !setup_varies(setup, "dotSize") && !walker->has_sticks,
		  "dotSize and stickWidth are both 0, so there is nothing to show");
	refuse_if(setup,
		  walker->show_numbers && (walker->dot_size < 1 || walker->dot_size > 500 ||
					   setup_varies(setup, "dotSize")),
		  "showMarkerNums needs a fixed dotSize from 1 to 500 px, which sizes the numbers");
	setup_warn_unless(setup, walker->has_sticks, "nn_stickMarkers", "without a stickWidth");
	setup_warn_unless(setup, !walker->translate, "translationVelocity", "with translate");
	setup->items = draw_group_items(walker->room + walker->sticks.count);
	items_set_stand_in(setup, stand_in_for(walker));
	if (walker->show_numbers)
		setup->draws |= DRAWS_SPRITES;
}

static bool is_shown(const struct walker *walker, size_t index)
{
	for (size_t i = 0; i < walker->shown_markers.count; i++)
		if (ITEM(walker->shown_markers, double, i) == (double)index + 1)
			return true;
	return !walker->shown_markers.count;
}

/* The shown markers over and over in one random order, so any count uses them as evenly as it can.
 */
static void deal_mask(struct walker *walker, struct arena *arena, struct rng rng)
{
	size_t *order = ARENA_NEW(arena, size_t, walker->marker_count);
	size_t count = 0;

	for (size_t i = 0; i < walker->marker_count; i++) {
		if (!is_shown(walker, i))
			continue;

		size_t place = rng_below(&rng, count + 1);

		order[count++] = order[place];
		order[place] = marker_at(walker, i);
	}
	for (size_t i = 0; count && i < walker->room; i++)
		walker->dots[i] =
			(struct walker_dot){ .marker = order[i % count], .is_shown = true };
}

static bool make_number(struct setup *setup, size_t number, double font_px, struct sprite *sprite,
			struct error *error)
{
	g_autofree char *digits = g_strdup_printf("%zu", number);
	struct markup *markup =
		markup_parse(digits, (struct text_span){ .font = "Arial", .size = font_px }, error);
	struct text_block block = { .markup = markup, .line_spacing = 1 };
	struct text_metrics metrics;
	struct text_textures textures = { 0 };
	bool ok = markup && typeset_measure(setup->media, &block, &metrics, error);

	if (ok) {
		struct vec2 size = { 2 * ceil(metrics.size.x / 2) + 4, 2 * ceil(font_px / 2) + 4 };
		struct vec2 corner = { (size.x - metrics.size.x) / 2,
				       (size.y - metrics.size.y) / 2 };

		ok = typeset_hold(setup->media, setup->hold, &block,
				  (struct text_window){ corner, (int)size.x, (int)size.y },
				  &textures, error);
		*sprite = (struct sprite){ .texture = textures.plain, .size = size };
	}
	markup_free(markup);
	return ok;
}

bool walker_prepare(struct walker *walker, struct setup *setup, struct error *error)
{
	struct rng rng = dot_field_stream(setup, "scrambleSeed", walker->seed);

	walker->dots = ARENA_NEW(setup->arena, struct walker_dot, walker->room);
	if (walker->is_mask)
		deal_mask(walker, setup->arena, rng_branch(rng, 0));
	for (size_t i = 0; i < walker->room; i++) {
		if (!walker->is_mask)
			walker->dots[i] = (struct walker_dot){ .marker = marker_at(walker, i),
							       .is_shown = is_shown(walker, i) };
		walker->dots[i].lots = scramble_draw(&rng);
	}
	if (walker->show_numbers)
		walker->numbers = ARENA_NEW(setup->arena, struct sprite, walker->room);
	for (size_t i = 0; walker->numbers && i < walker->room; i++)
		if (!make_number(setup, i + 1, 2 * walker->dot_size, &walker->numbers[i], error))
			return false;
	return true;
}
