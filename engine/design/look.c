#include "engine/design/look.h"

#include "engine/design/filter_plan.h"

#define LOOK(name, kind, member, ...)                                                              \
	PROPERTY(name, kind, struct element_settings, look.member, __VA_ARGS__)

static const struct property properties[] = {
	LOOK("nn_eyes", NUMBER, eyes, .range = RANGE_ONE_OR_MORE, .whole = true, .many = true,
	     .adjustable = true,
	     .help = "In stereo, 1 is the left eye and 2 the right. Default: both"),
	LOOK("flipHorz", BOOL, flip_horz, .adjustable = true,
	     .help = "Mirror it left to right about its position, before its rotation"),
	LOOK("flipVert", BOOL, flip_vert, .adjustable = true, .help = "Mirror it top to bottom"),
	LOOK("colorMask", COLOR, mask, .initial = "1", .opaque = true, .adjustable = true,
	     .help = "Multiplies red, green and blue, after the filters"),
	LOOK("intensity", NUMBER, intensity, .initial = "1", .range = RANGE_NOT_NEGATIVE,
	     .adjustable = true, .help = "A filter: multiplies pixel values"),
	LOOK("contrastMult", NUMBER, contrast, .range = RANGE_NOT_NEGATIVE, .many = true,
	     .adjustable = true,
	     .help = "A filter: mult or { mult, mean } gives (value - mean) * mult + mean. "
		     "The mean is 0.5, or 0 with addDisplay"),
	LOOK("convolution", VALUE, convolution,
	     .help = "A filter: { type = \"average\", \"disk\" or \"gaussian\", size, sigma }, or "
		     "{ kernel = rows }, or { kernel = { x = list, y = list } }"),
	LOOK("shader", VALUE, shader,
	     .help = "A filter in GLSL ES: { fileName, uniforms, textures }, or a list of those"),
	LOOK("filterOrder", STRING, filter_order, .many = true,
	     .help = "Of \"intensity\", \"contrastMult\", \"convolution\" and \"shader\" or "
		     "\"shader(2)\". Those left out follow, in that order"),
	LOOK("filterGrayscale", BOOL, filters_grey,
	     .help = "Make it grey for the filters other than shaders"),
	LOOK("filterResolutionMult", NUMBER, filter_resolution, .initial = "1",
	     .range = RANGE_FRACTION, .help = "Filter at this fraction of the screen's resolution"),
	LOOK("filterGamma", VALUE, filter_gamma,
	     .help = "Filter luminance: the monitor's exponent, or evenly spaced rows of "
		     "{ r, g, b } luminances from 0 to 1"),
	LOOK("channelResolution", NUMBER, channel_bits, .whole = true, .range = RANGE_POSITIVE,
	     .help = "8, 16 or 32 bits before and between filters. Default: 16 or more"),
	LOOK("backColor", VALUE, back_color,
	     .help = "Fills the rectangle behind it with a colour, or the background if \"opaque\""),
	LOOK("addDisplay", BOOL, adds,
	     .help = "Add it to what is behind. Gratings, boards and noise then have a mean of 0"),
	{ 0 },
};

const struct property_group look_group = {
	.name = "display",
	.title = "Display options of visual elements",
	.properties = properties,
};

static bool read_ground(const struct reading *reading, struct look_settings *look)
{
	static const struct property color = { "backColor", .kind = PROPERTY_COLOR,
					       .opaque = true };
	struct value given = look->back_color;

	if (given.kind == VALUE_NIL ||
	    (given.kind == VALUE_STRING && g_ascii_strcasecmp(given.string, "opaque") == 0))
		return true;
	return reading_convert(reading, &color, given, &look->ground);
}

bool look_read(const struct reading *reading, struct trial *trial, struct element *element)
{
	struct setup setup = setup_for(trial, element, NULL);
	struct look look;
	struct error error;
	bool is_valid = read_ground(reading, &element->settings.look);

	setup.problems = reading->problems;
	element->settings.look.edition = setup.edition;
	if (!look_of(element, 0, &look, &error)) {
		reading_error(reading, "%s", error.text);
		return false;
	}
	if (look.hidden_eyes && setup.screen->output.stereo == STEREO_OFF)
		reading_warn(reading, "both eyes will see it, whatever nn_eyes says, because the "
				      "screen has no stereo mode");
	return filter_plan_read(reading, &setup, &element->settings.look) && is_valid;
}

bool look_of(const struct element *element, double t, struct look *look, struct error *error)
{
	const struct element_settings *settings = &element->settings;
	const struct look_settings *own = &settings->look;
	const double *contrast = own->contrast.items, *eyes = own->eyes.items;
	double usual_mean = own->adds ? 0 : 0.5;

	*look = (struct look){
		.position = settings->position,
		.rotation = settings->rotation,
		.alpha = settings->alpha,
		.flip_horz = own->flip_horz,
		.flip_vert = own->flip_vert,
		.adds = own->adds,
		.edition = own->edition,
		.hidden_eyes = own->eyes.count ? 3 : 0,
		.mask = own->mask,
		.intensity = own->intensity,
		.contrast = own->contrast.count ? contrast[0] : 1,
		.contrast_mean = own->contrast.count > 1 ? contrast[1] : usual_mean,
		.contrast_is_first = own->contrast_is_first,
		.filters = own->filters,
		.t = t,
		.has_ground = own->back_color.kind != VALUE_NIL,
		.back_color = own->ground,
	};
	for (size_t i = 0; i < own->eyes.count; i++) {
		if (eyes[i] > 2)
			return FAIL(error, BLAME_BUNDLE, "nn_eyes must be 1, 2 or { 1, 2 }");
		look->hidden_eyes &= ~(unsigned)eyes[i];
	}
	return own->contrast.count <= 2 ||
	       FAIL(error, BLAME_BUNDLE, "contrastMult must be a number, or { mult, mean }");
}

void look_add_needs(const struct element *element, const struct setup *setup, struct needs *bundle,
		    struct trial_needs *trial)
{
	const struct look_settings *look = &element->settings.look;
	struct need need = { .draws = setup->draws ? setup->draws : DRAWS_SHAPES | DRAWS_SPRITES,
			     .fades = element->settings.alpha < 1 || setup_varies(setup, "alpha"),
			     .adds = look->adds,
			     .has_ground = look->back_color.kind != VALUE_NIL,
			     .filters = look->filters };

	for (const char *const *name = KEYWORDS("colorMask", "intensity", "contrastMult"); *name;
	     name++)
		need.is_toned |= setup_has_or_varies(setup, *name);
	if (need.has_ground)
		need.draws |= DRAWS_SHAPES;
	needs_add_element(bundle, need);

	bool has_layer = need.is_toned || need.adds || need.has_ground || need.filters ||
			 look->eyes.count || setup_varies(setup, "nn_eyes");

	trial->items += setup->items + (has_layer ? LAYER_ITEMS : 0);
	trial->filtered += need.filters != NULL;
	trial->fields += setup->field_width > 0;
	trial->field_width = MAX(trial->field_width, setup->field_width);
	trial->field_height = MAX(trial->field_height, setup->field_height);
}
