#include "engine/design/filter_plan.h"

#include <math.h>

#define MOST_SHADERS 8
#define LOWEST_RESOLUTION 0.01
#define LONGEST_GAMMA_TABLE 8192

/* What filterOrder arranges. Each further shader is one more after STAGE_SHADER. */
enum {
	STAGE_INTENSITY,
	STAGE_CONTRAST,
	STAGE_CONVOLUTION,
	STAGE_SHADER,
	MOST_STAGES = STAGE_SHADER + MOST_SHADERS,
};

/* A type's shader, a kernel's second pass, decoding, shrinking, grey, enlarging and encoding. */
#define MOST_STEPS (MOST_STAGES + 7)

struct plan {
	const struct look_settings *look;
	const struct reading *reading;
	const char *subject;
	const struct element_type *type;
	enum edition edition;
	bool has[MOST_STAGES];
	int order[MOST_STAGES]; /* of those that it has */
	size_t count;
};

bool check_fields(struct value table, const char *what, const char *const *names,
		  struct error *error)
{
	char got[VALUE_DESCRIPTION_SIZE];

	if (table.kind != VALUE_MAP)
		return FAIL(error, BLAME_BUNDLE, "%s must be { %s = ... }, not %s", what, names[0],
			    value_describe(table, got));
	for (size_t i = 0; i < table.count; i++) {
		struct suggestion suggestion = { .word = table.fields[i].name };

		if (g_strv_contains(names, suggestion.word))
			continue;
		for (const char *const *name = names; *name; name++)
			suggestion_offer(&suggestion, *name);
		return FAIL(error, BLAME_BUNDLE, "%s: unknown field \"%s\"%s", what,
			    suggestion.word, suggestion_text(&suggestion));
	}
	return true;
}

bool read_floats(struct value list, float *numbers, const char *what, struct error *error)
{
	char got[VALUE_DESCRIPTION_SIZE];

	for (size_t i = 0; i < value_length(list); i++) {
		struct value item = value_item(list, i);

		if (!value_is_number(item) || item.unit || !(fabs(value_to_double(item)) < 1e30))
			return FAIL(error, BLAME_BUNDLE, "%s takes plain numbers, not %s", what,
				    value_describe(item, got));
		numbers[i] = (float)value_to_double(item);
	}
	return true;
}

static void take_stage(struct plan *plan, int stage)
{
	for (size_t i = 0; i < plan->count; i++)
		if (plan->order[i] == stage)
			return;
	if (plan->has[stage])
		plan->order[plan->count++] = stage;
}

static bool take_named(struct plan *plan, const char *name)
{
	static const char *const names[] = { "intensity", "contrastMult", "convolution" };
	bool is_known = false;

	for (int stage = 0; stage < MOST_STAGES; stage++) {
		char numbered[32];

		g_snprintf(numbered, sizeof numbered, "shader(%d)", stage - STAGE_SHADER + 1);
		if (stage < STAGE_SHADER ? g_ascii_strcasecmp(name, names[stage]) == 0
					 : g_ascii_strcasecmp(name, "shader") == 0 ||
						   (plan->has[stage] &&
						    g_ascii_strcasecmp(name, numbered) == 0)) {
			take_stage(plan, stage);
			is_known = true;
		}
	}
	return is_known;
}

static bool order_stages(struct plan *plan, const struct setup *setup, struct error *error)
{
	const struct look_settings *look = plan->look;
	size_t shader_count = value_length(look->shader);

	if (shader_count > MOST_SHADERS)
		return FAIL(error, BLAME_BUNDLE, "shader takes at most %d shaders", MOST_SHADERS);
	plan->has[STAGE_INTENSITY] = setup_has_or_varies(setup, "intensity");
	plan->has[STAGE_CONTRAST] = look->contrast.count || setup_varies(setup, "contrastMult");
	plan->has[STAGE_CONVOLUTION] = value_length(look->convolution);
	for (size_t i = 0; i < shader_count; i++)
		plan->has[STAGE_SHADER + i] = true;
	for (size_t i = 0; i < look->filter_order.count; i++)
		if (!take_named(plan, LIST_ITEM(look->filter_order, const char *, i)))
			return FAIL(
				error, BLAME_BUNDLE,
				"filterOrder: \"%s\" is not \"intensity\", \"contrastMult\", "
				"\"convolution\", \"shader\" or one of its shaders, as \"shader(1)\"",
				LIST_ITEM(look->filter_order, const char *, i));
	for (int stage = 0; stage < MOST_STAGES; stage++)
		take_stage(plan, stage);
	return true;
}

/* The table gets a row for each channel. */
static bool read_gamma(struct value given, struct arena *arena, struct filter *step,
		       struct error *error)
{
	size_t count = value_length(given);

	if (value_is_number(given)) {
		step->exponent = value_to_double(given);
		return (!given.unit && step->exponent >= 0.1 && step->exponent <= 10) ||
		       FAIL(error, BLAME_BUNDLE, "filterGamma's exponent must be from 0.1 to 10");
	}
	if (count < 2 || count > LONGEST_GAMMA_TABLE)
		return FAIL(error, BLAME_BUNDLE,
			    "filterGamma must be an exponent, or 2 to %d rows of { r, g, b }",
			    LONGEST_GAMMA_TABLE);

	float *table = ARENA_NEW(arena, float, 3 * count), row[3] = { 0 };

	for (size_t i = 0; i < count; i++) {
		size_t width = value_length(value_item(given, i));

		if (width != 1 && width != 3)
			return FAIL(error, BLAME_BUNDLE, "filterGamma: row %zu is not { r, g, b }",
				    i + 1);
		if (!read_floats(value_item(given, i), row, "filterGamma", error))
			return false;
		for (size_t channel = 0; channel < 3; channel++) {
			float *entry = &table[channel * count + i];

			*entry = row[channel % width];
			if (*entry < (i ? entry[-1] : 0) || *entry > 1)
				return FAIL(
					error, BLAME_BUNDLE,
					"filterGamma must rise from 0 to 1, and row %zu does not",
					i + 1);
		}
	}
	step->table = (struct number_table){ (int)count, 3, table };
	return true;
}

/* A chain that is being made. */
struct chain {
	const struct plan *plan;
	struct conversion conversion;
	struct filters *filters;
	struct filter *steps;
	int reach_px; /* at the filters' resolution */
};

static struct filter *add_step(struct chain *chain, enum filter_kind kind)
{
	chain->steps[chain->filters->count].kind = kind;
	return &chain->steps[chain->filters->count++];
}

static bool add_convolution(struct chain *chain, struct error *error)
{
	const struct look_settings *look = chain->plan->look;
	struct kernel kernel = { 0 };

	if (!read_kernel(&chain->conversion, look->convolution, look->filter_resolution, &kernel,
			 error))
		return false;
	for (size_t i = 0; i < kernel.count; i++)
		add_step(chain, FILTER_CORRELATE)->table = kernel.passes[i];
	chain->reach_px += kernel.reach_px;
	chain->filters->blurs = kernel.blurs;
	/* In edition 1, every blur of luminance is opaque. */
	chain->filters->needs_ground = !kernel.blurs || (look->filter_gamma.kind != VALUE_NIL &&
							 chain->plan->edition == EDITION_1);
	return true;
}

static bool add_shader(struct chain *chain, struct value given, bool is_own, struct error *error)
{
	struct shader *shader = read_shader(&chain->conversion, given, chain->plan->subject, error);

	if (!shader)
		return false;
	for (size_t i = 0; i < shader->file_count; i++)
		chain->filters->reads_time |= strstr(shader->sources[i], "elementTime") != NULL;
	shader->is_own = is_own;
	add_step(chain, FILTER_SHADER)->shader = shader;
	return true;
}

static bool add_stage(struct chain *chain, int stage, struct error *error)
{
	if (stage == STAGE_CONVOLUTION)
		return add_convolution(chain, error);
	if (stage < STAGE_SHADER)
		return add_step(chain,
				stage == STAGE_CONTRAST ? FILTER_CONTRAST : FILTER_INTENSITY);
	return add_shader(chain,
			  value_item(chain->plan->look->shader, (size_t)(stage - STAGE_SHADER)),
			  false, error);
}

/*
 * The place in the order before which filterGrayscale acts: that of the first filter that is not a
 * shader. With shaders alone, it is a place that is not reached. In edition 1 it is always 0.
 */
static size_t grey_place(const struct plan *plan)
{
	size_t place = 0;

	while (plan->edition != EDITION_1 && place < plan->count &&
	       plan->order[place] >= STAGE_SHADER)
		place++;
	return place;
}

static bool add_stages(struct chain *chain, struct error *error)
{
	const struct plan *plan = chain->plan;
	const struct look_settings *look = plan->look;
	bool has_gamma = look->filter_gamma.kind != VALUE_NIL,
	     shrinks = look->filter_resolution < 1;

	if (plan->type->shader.kind != VALUE_NIL &&
	    !add_shader(chain, plan->type->shader, true, error))
		return false;

	const struct filter *decode = &chain->steps[chain->filters->count];

	if (has_gamma && !read_gamma(look->filter_gamma, chain->conversion.arena,
				     add_step(chain, FILTER_DECODE), error))
		return false;
	if (shrinks)
		add_step(chain, FILTER_SHRINK);
	if (look->filters_grey && !plan->count)
		add_step(chain, FILTER_GREY);
	for (size_t i = 0; i < plan->count; i++) {
		if (look->filters_grey && i == grey_place(plan))
			add_step(chain, FILTER_GREY);
		if (!add_stage(chain, plan->order[i], error))
			return false;
	}
	if (shrinks)
		add_step(chain, FILTER_ENLARGE);
	if (has_gamma) {
		chain->steps[chain->filters->count] = *decode;
		add_step(chain, chain->filters->blurs && !chain->filters->needs_ground
					? FILTER_ENCODE_EDGES
					: FILTER_ENCODE);
	}
	if (!chain->filters->count)
		add_step(chain, FILTER_COPY);
	return true;
}

static const void *make_filters(const void *context, struct arena *arena, struct error *error)
{
	const struct plan *plan = context;
	double resolution = plan->look->filter_resolution;
	struct chain chain = { plan, plan->reading->conversion, ARENA_NEW(arena, struct filters, 1),
			       ARENA_NEW(arena, struct filter, MOST_STEPS), 0 };

	chain.conversion.arena = arena;
	*chain.filters = (struct filters){ .steps = chain.steps,
					   .resolution = resolution,
					   .bits = (int)plan->look->channel_bits };
	if (!add_stages(&chain, error))
		return NULL;
	/* Shrinking and enlarging each look a pixel further. */
	chain.filters->reach_px =
		(int)ceil((chain.reach_px + (resolution < 1 ? 2 : 0)) / resolution);
	if (chain.filters->reach_px <= FILTER_FURTHEST_REACH_PX)
		return chain.filters;
	error_set(error, BLAME_BUNDLE, "convolution: the kernel covers over %d px of the screen",
		  2 * FILTER_FURTHEST_REACH_PX);
	return NULL;
}

static void append_value(GString *key, struct value value)
{
	g_string_append_printf(key, "(%d %d ", value.kind, value.unit);
	if (value_is_number(value))
		g_string_append_printf(key, "%a", value_to_double(value));
	else if (value.kind == VALUE_BOOL)
		g_string_append_c(key, value.boolean ? 't' : 'f');
	else if (value.kind == VALUE_STRING)
		g_string_append_printf(key, "%zu %s", strlen(value.string), value.string);
	for (size_t i = 0; value.kind == VALUE_LIST && i < value.count; i++)
		append_value(key, value.items[i]);
	for (size_t i = 0; value.kind == VALUE_MAP && i < value.count; i++) {
		append_value(key, value_string(value.fields[i].name));
		append_value(key, value.fields[i].value);
	}
	g_string_append_c(key, ')');
}

static const struct filters *share_filters(const struct plan *plan, struct setup *setup,
					   struct error *error)
{
	const struct look_settings *look = plan->look;
	g_autoptr(GString) key = g_string_new("filters");

	g_string_append_printf(key, " %d %a %g", look->filters_grey, look->filter_resolution,
			       look->channel_bits);
	for (size_t i = 0; i < plan->count; i++)
		g_string_append_printf(key, " %d", plan->order[i]);
	append_value(key, plan->type->shader);
	append_value(key, look->convolution);
	append_value(key, look->shader);
	append_value(key, look->filter_gamma);
	return setup_share(setup, key->str, make_filters, plan, error);
}

static bool check_numbers(const struct look_settings *look, struct error *error)
{
	double bits = look->channel_bits;

	if (look->filter_resolution < LOWEST_RESOLUTION)
		return FAIL(error, BLAME_BUNDLE, "filterResolutionMult must be from %g to 1",
			    LOWEST_RESOLUTION);
	if (bits != 0 && bits != 8 && bits != 16 && bits != 32)
		return FAIL(error, BLAME_BUNDLE, "channelResolution must be 8, 16 or 32");
	return bits != 8 || !look->adds ||
	       FAIL(error, BLAME_BUNDLE,
		    "addDisplay needs negative values, so channelResolution must be 16 or 32");
}

/* Intensity and contrast alone are applied as the element is drawn. */
static bool needs_buffer(const struct plan *plan, const struct output_options *output)
{
	const struct look_settings *look = plan->look;
	bool shows_more = output->dithers || output->bits > 8;

	if (plan->has[STAGE_CONVOLUTION] || plan->has[STAGE_SHADER] || look->filters_grey ||
	    look->filter_resolution < 1)
		return true;
	if (plan->type->shader.kind != VALUE_NIL)
		return true;
	if (look->channel_bits == 8 && (plan->count || shows_more))
		return true;
	return plan->count && look->filter_gamma.kind != VALUE_NIL;
}

bool filter_plan_read(const struct reading *reading, struct setup *setup,
		      struct look_settings *look)
{
	struct plan plan = { .look = look,
			     .reading = reading,
			     .subject = setup->subject,
			     .type = setup->element->type,
			     .edition = setup->edition };
	struct error error;
	bool is_valid = check_numbers(look, &error) && order_stages(&plan, setup, &error);

	look->contrast_is_first = plan.count && plan.order[0] == STAGE_CONTRAST;
	if (is_valid && needs_buffer(&plan, &setup->screen->output))
		is_valid = (look->filters = share_filters(&plan, setup, &error)) != NULL;
	else if (is_valid && look->filter_gamma.kind != VALUE_NIL)
		reading_warn(reading, "filterGamma has no effect, because there is no filter");
	if (is_valid && !plan.count && look->filter_order.count)
		reading_warn(reading, "filterOrder has no effect, because there is no filter");
	if (is_valid && !plan.count && !look->filters && look->channel_bits != 0)
		reading_warn(reading,
			     "channelResolution has no effect, because there is no filter");
	if (is_valid && look->filters_grey && plan.count && grey_place(&plan) == plan.count)
		reading_warn(
			reading,
			"filterGrayscale has no effect on a shader; make the grey in the shader's code");
	if (!is_valid)
		reading_error(reading, "%s", error.text);
	return is_valid;
}
