#include "engine/design/visibility.h"

#include <math.h>

#include "engine/design/cue_times.h"

/* Anything thinner is rounded to no pixel, or drawn at less than half its contrast. */
#define FINEST_PX 0.5

/* What is known of a visual element before its trial runs. */
struct sighting {
	const struct element *element;
	struct setup *setup;
	struct footprint footprint;
	bool is_placed;	 /* the footprint's place holds in every frame */
	bool is_still;	 /* and so do its colours */
	bool is_opaque;	 /* its solid part hides what is behind it from both eyes */
	double strength; /* what its options multiply its contrast by; NaN if that is not known */
};

struct survey {
	const struct trial *trial;
	const struct screen *screen;
	struct vec2 size_px; /* of one eye's picture */
	struct scene *scene;
	struct cue_times *times;
	struct sighting *sightings; /* back to front */
	size_t count;
	bool has_opaque;
};

/* The properties, other than colours, that leave an element where it is. */
static const char *const paints[] = { "alpha",
				      "intensity",
				      "contrastMult",
				      "contrast",
				      "amplitude",
				      "meanIntensity",
				      "phase",
				      "orientation",
				      "frequency",
				      "temporalFrequency",
				      "flickerFrequency",
				      "coherence",
				      "direction",
				      "nn_eyes",
				      NULL };

static void find_changes(struct sighting *sighting)
{
	const struct element *element = sighting->element;

	if (!element->variation_count && !element->driven.count)
		return;

	struct property_set set = property_set_of_type(element->type);

	sighting->is_still = false;
	for (size_t i = 0; i < set.count; i++)
		FOR_EACH_PROPERTY (property, &set.groups[i])
			if (property->kind != PROPERTY_COLOR &&
			    !g_strv_contains(paints, property->name) &&
			    setup_varies(sighting->setup, property->name))
				sighting->is_placed = false;
}

static double strength_of(const struct look *look, const struct setup *setup)
{
	for (const char *const *name = KEYWORDS("alpha", "intensity", "contrastMult", "colorMask");
	     *name; name++)
		if (setup_varies(setup, *name))
			return NAN;
	if (look->filters)
		return NAN;
	return look->alpha * look->intensity * look->contrast *
	       fmax(look->mask.r, fmax(look->mask.g, look->mask.b));
}

/* A type with no state can draw its first frame now. Others tell of stand-ins, or of nothing. */
static bool can_draw(const struct element_type *type)
{
	return !type->prepare && !type->tick && !type->handle;
}

static struct footprint trace(const struct survey *survey, const struct sighting *sighting,
			      struct look look)
{
	const struct element *element = sighting->element;
	struct list stand_ins = sighting->setup->stand_ins;
	double period = survey->screen->period_ns / 1e9,
	       margin_px = look.filters ? look.filters->reach_px : 0;
	struct layer layer =
		footprint_begin(survey->scene, &look, survey->trial->settings.back_color);

	for (size_t i = 0; i < stand_ins.count; i++)
		footprint_stand_in(&layer.canvas, &LIST_ITEM(stand_ins, struct stand_in, i));
	if (!stand_ins.count)
		element->type->frame(element->self, &(struct frame){ .canvas = &layer.canvas,
								     .t = period / 2,
								     .period = period });
	return footprint_end(&layer, survey->size_px, margin_px);
}

static struct sighting sight(const struct survey *survey, const struct element *element,
			     struct setup *setup)
{
	struct sighting sighting = { element, setup, footprint_unknown(survey->size_px),
				     .is_still = true };
	struct look look;
	struct error error;

	sighting.is_placed = can_draw(element->type) || setup->stand_ins.count;
	look_of(element, 0, &look, &error);
	find_changes(&sighting);
	if (sighting.is_placed)
		sighting.footprint = trace(survey, &sighting, look);
	/* What is transparent now may get another colour. */
	if (!sighting.is_still &&
	    (setup_varies(setup, "color") || setup_varies(setup, "borderColor")) &&
	    !sighting.footprint.is_drawn)
		sighting.footprint = footprint_unknown(survey->size_px);
	sighting.footprint.is_one_color &= sighting.is_still && !look.filters && !look.adds;
	sighting.is_opaque = sighting.is_still && sighting.footprint.solid.half_size.x > 0 &&
			     look.alpha >= 1 && !look.adds && !look.filters && !look.hidden_eyes;
	sighting.strength = strength_of(&look, setup);
	return sighting;
}

static bool covers(const struct survey *survey, const struct sighting *outer,
		   const struct sighting *inner)
{
	return outer->is_opaque && footprint_holds(&outer->footprint, &inner->footprint) &&
	       cue_times_encloses(survey->times, outer->element->span, inner->element->span);
}

static bool warn_if_hidden(const struct survey *survey, const struct sighting *sighting)
{
	const struct sighting *end = survey->sightings + survey->count;

	for (const struct sighting *over = sighting + 1; survey->has_opaque && over < end; over++) {
		if (!covers(survey, over, sighting))
			continue;
		setup_warn(
			sighting->setup,
			"it is never seen, because \"%s\" is opaque and in front of it all the time; "
			"change their order, depth or cues, or give that one addDisplay or an alpha",
			over->element->settings.name);
		return true;
	}
	return false;
}

static double top_level(const struct survey *survey)
{
	return survey->screen->output.bits == 10 ? 1023 : 255;
}

/* The greatest change to a channel of `ground`, in levels. A flat colour is the nearest level. */
static double change_of(const struct survey *survey, const struct sighting *sighting,
			struct color ground)
{
	struct color color = sighting->footprint.color;
	const double pairs[][2] = { { color.r, ground.r },
				    { color.g, ground.g },
				    { color.b, ground.b } };
	double top = top_level(survey), most = 0;

	for (size_t i = 0; i < G_N_ELEMENTS(pairs); i++) {
		double over = top * pairs[i][0], under = top * pairs[i][1];

		most = fmax(most, survey->screen->output.dithers
					  ? fabs(over - under)
					  : fabs(round(over + 1e-4) - round(under + 1e-4)));
	}
	return most * color.a * sighting->element->settings.alpha;
}

/* The one colour that is behind it all the time, and the element that has it, if any. */
static bool find_ground(const struct survey *survey, const struct sighting *sighting,
			struct color *ground, const struct element **owner)
{
	const struct trial_settings *settings = &survey->trial->settings;
	const struct span *span = sighting->element->span;

	*ground = span->pre_trial_only ? settings->pre_trial_back_color : settings->back_color;
	*owner = NULL;
	if (!survey->has_opaque && change_of(survey, sighting, *ground) >= 0.5)
		return false;
	for (const struct sighting *under = sighting; under-- > survey->sightings;) {
		if (!footprints_meet(&under->footprint, &sighting->footprint) ||
		    !cue_times_may_overlap(survey->times, under->element->span, span))
			continue;
		*ground = under->footprint.color;
		*owner = under->element;
		return under->footprint.is_one_color && covers(survey, under, sighting);
	}
	return span->pre_trial_only || cue_times_earliest_start(survey->times, span) >= 0;
}

static void warn_if_blended_in(const struct survey *survey, const struct sighting *sighting)
{
	const struct element_type *type = sighting->element->type;
	const struct element *owner;
	struct color ground;

	/* Backdrops, masks and photodiode patches are often meant to match the background. */
	if (type->backdrop || type->in_front || !sighting->footprint.is_one_color ||
	    !find_ground(survey, sighting, &ground, &owner) ||
	    change_of(survey, sighting, ground) >= (survey->screen->output.dithers ? 1e-4 : 0.5))
		return;

	struct color color = sighting->footprint.color;
	g_autofree char *behind = owner ? g_strdup_printf("\"%s\" behind it", owner->settings.name)
					: g_strdup("the background");

	if (fabs(color.r - ground.r) + fabs(color.g - ground.g) + fabs(color.b - ground.b) < 1e-6)
		setup_warn(
			sighting->setup,
			"it is never seen, because it has the colour of %s; change one of the two",
			behind);
	else
		setup_warn(
			sighting->setup,
			"it is never seen, because it differs from %s by less than the screen can show; "
			"change its color or alpha, or set screen { dither = true }",
			behind);
}

static void warn_if_faint(const struct survey *survey, const struct sighting *sighting)
{
	double levels = top_level(survey) * sighting->setup->amplitude * sighting->strength;

	if (levels > 0 && levels < 1 && !survey->screen->output.dithers)
		setup_warn(
			sighting->setup,
			"its amplitude is under one of the screen's %.0f levels, so rounding makes it "
			"blank or gives it another contrast; set screen { dither = true }",
			top_level(survey) + 1);
}

static void warn_of(const struct survey *survey, const struct sighting *sighting)
{
	const struct footprint *footprint = &sighting->footprint;
	struct setup *setup = sighting->setup;

	if (sighting->element->settings.alpha == 0 && !setup_varies(setup, "alpha")) {
		setup_warn(setup,
			   "it is never seen, because alpha is 0; raise that, or leave it out");
	} else if (!footprint->is_drawn) {
		setup_warn(
			setup,
			"it is never seen, because its colour is transparent or its size is 0; change that, or leave it out");
	} else if (!footprint_is_on_screen(footprint)) {
		setup_warn(
			setup,
			"it lies wholly off the screen; change its position, in which a bare number is in deg");
	} else if (!warn_if_hidden(survey, sighting)) {
		if (footprint->is_cut)
			setup_warn(setup, "%s", setup->if_cut);
		if (footprint->finest_px < FINEST_PX)
			setup_warn(
				setup,
				"it has a size or a line width of %.2g px on this screen, which shows "
				"faintly or not at all; make that at least px(1)",
				footprint->finest_px);
		warn_if_faint(survey, sighting);
		warn_if_blended_in(survey, sighting);
	}
}

void visibility_check(struct trial *trial, struct setup *setups)
{
	const struct screen *screen = &trial->design->options.screen;

	if (!trial->layer_count)
		return;

	struct survey survey = {
		.trial = trial,
		.screen = screen,
		.size_px = { eye_width(screen->output.stereo, screen->width_px),
			     screen->height_px },
		.scene = media_scratch_scene(setups->media),
		.times = cue_times_new(&trial->timeline, 0, &trial->arena),
		.sightings = ARENA_NEW(&trial->arena, struct sighting, trial->layer_count),
	};

	for (size_t i = 0; i < trial->layer_count; i++) {
		const struct element *element = trial->layers[i];

		if (cue_times_earliest_start(survey.times, element->span) == NEVER)
			continue;
		survey.sightings[survey.count] =
			sight(&survey, element, &setups[element - trial->elements]);
		survey.has_opaque |= survey.sightings[survey.count++].is_opaque;
	}
	for (size_t i = 0; i < survey.count; i++)
		warn_of(&survey, &survey.sightings[i]);
}
