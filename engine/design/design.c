#include "engine/design/design.h"

#include "engine/design/columns.h"
#include "engine/design/custom.h"
#include "engine/design/foresight.h"
#include "engine/design/reach.h"
#include "engine/design/reading.h"
#include "engine/design/screen.h"
#include "engine/design/setup.h"
#include "engine/design/staircase.h"
#include "engine/design/time_check.h"

/* What checking one definition found out that matters to its neighbours in the order. */
struct summary {
	bool is_timed, syncs;
	const char *fixed_file; /* the message for when it runs twice, or NULL */
	const char *endless;	/* the message for when nothing cuts it off, or NULL */
};

static void add_defaults(struct design *design, struct property_set set)
{
	for (size_t i = 0; i < set.count; i++) {
		FOR_EACH_PROPERTY (property, &set.groups[i]) {
			if (!property->initial || g_hash_table_contains(design->defaults, property))
				continue;

			struct value *value = ARENA_NEW(&design->arena, struct value, 1);

			*value = script_evaluate(design->script, property->initial);
			g_hash_table_insert(design->defaults, (void *)property, value);
		}
	}
}

struct value design_property(const struct design *design, const struct property *property,
			     struct value given)
{
	struct value value = property_given(property, given);

	if (value.kind != VALUE_NIL || !property->initial)
		return value;
	return *(const struct value *)g_hash_table_lookup(design->defaults, property);
}

static void read_experiment(struct design *design, struct problems *problems)
{
	struct property_set set = property_set_of(&experiment_group);
	struct reading reading = reading_start(design, &design->arena, problems);

	reading.subject =
		arena_printf(&design->arena, "%s: experiment", design->definitions->where);
	read_properties(&reading, &set, design->definitions->experiment, &design->settings, NULL);
	design->options.screen.area_width = design->settings.presentation_area.x;
	design->options.screen.area_height = design->settings.presentation_area.y;
	check_info(&reading, design->settings.info);
	if (design->definitions->answers.kind == VALUE_NIL)
		form_fill(&design->definitions->form, design->options.answers, false,
			  &design->arena, problems);
	if (!design->settings.name || !design->settings.name[0])
		design->settings.name = design->options.bundle->name;
}

static struct summary summarize(struct trial *trial, struct asked_times *asked, struct arena *arena,
				struct problems *problems)
{
	struct summary summary = { .is_timed = trial->timeline.sync.set };
	const struct element *endless = trial->is_valid ? reach_check(trial, problems) : NULL;

	if (trial->is_valid)
		time_check(trial, asked, problems);
	for (size_t i = 0; i < trial->element_count; i++) {
		const struct element *element = &trial->elements[i];

		summary.syncs |= element->span->syncs;
		if (element->capture && !element->capture->is_numbered)
			summary.fixed_file = arena_printf(
				arena,
				"%s: with numberFile = false, it would write %s.%s more than once",
				element->subject, element->capture->stem,
				element->capture->extension);
	}
	if (endless)
		summary.endless = arena_printf(
			arena, "%s: %s, so the trial can never end", endless->subject,
			value_length(endless->settings.stop) ? "nothing can set off its stop cue"
							     : "it has no stop cue");
	return summary;
}

static const struct trial_definition *planned_trial(const struct design *design, int64_t number)
{
	return number <= design_trial_count(design) ? design->definitions->plan->pdata[number - 1]
						    : NULL;
}

/* A trial with no end of its own is in order where a scanner's schedule cuts it off. */
static void check_order(const struct design *design, GHashTable *summaries,
			struct problems *problems)
{
	g_autoptr(GHashTable) files = g_hash_table_new(g_str_hash, g_str_equal);
	bool has_schedule = false;

	for (int64_t number = 1; number <= design_trial_count(design); number++) {
		const struct trial_definition *definition = planned_trial(design, number);
		const struct summary *summary = g_hash_table_lookup(summaries, definition);
		const struct summary *next =
			g_hash_table_lookup(summaries, planned_trial(design, number + 1));
		bool on_schedule = has_schedule && summary->is_timed;

		if (summary->is_timed && !on_schedule)
			problems_warn(
				problems,
				"%s: trial: it has t_sync, but runs where no sync is in force, "
				"so it will start after its pre-trial interval",
				definition->where);
		if (summary->fixed_file && !g_hash_table_add(files, (char *)summary->fixed_file))
			problems_error(problems, "%s", summary->fixed_file);
		has_schedule = on_schedule || summary->syncs || definition->is_built;
		if (summary->endless && !on_schedule && !(has_schedule && next && next->is_timed))
			problems_error(problems, "%s", summary->endless);
	}
}

static void note_devices(const struct design *design, const struct trial *trial)
{
	for (size_t i = 0; i < trial->element_count; i++) {
		design->device_needs->captures |= trial->elements[i].capture != NULL;
		design->device_needs->plays |= trial->elements[i].sound != NULL;
		design->device_needs->listens |= trial->elements[i].listener != NULL;
	}
}

static void note_elements(struct design *design, const struct trial *trial, bool *has_marked)
{
	for (size_t i = 0; i < trial->element_count; i++) {
		design->preloads |= trial->elements[i].settings.preload;
		*has_marked |= trial->elements[i].is_marked;
	}
}

static void check_trials(struct design *design, struct media *media, struct problems *problems)
{
	const struct definitions *definitions = design->definitions;
	struct column_order *columns = column_order_new(&design->arena);
	g_autoptr(GHashTable) summaries = g_hash_table_new(NULL, NULL);
	struct arena scratch = { 0 };
	bool has_marked = false;

	for (guint i = 0; i < definitions->trials->len; i++) {
		struct trial *trial =
			trial_check(design, definitions->trials->pdata[i], media, problems);
		struct summary *summary = ARENA_NEW(&scratch, struct summary, 1);

		*summary = summarize(trial, design->asked_times, &scratch, problems);
		g_hash_table_insert(summaries, definitions->trials->pdata[i], summary);
		/* A script that failed has no order, and its other mistakes should still show. */
		if (!definitions->plan->len && summary->endless && !summary->is_timed &&
		    !summary->syncs)
			problems_error(problems, "%s", summary->endless);
		note_devices(design, trial);
		note_elements(design, trial, &has_marked);
		column_order_add(columns, trial, problems);
		trial_free(trial);
	}
	design->columns = column_order_finish(columns);
	check_order(design, summaries, problems);
	design_compare_times(design, problems);
	if (design->marks[0] && !has_marked && !design_builds_trials(design))
		problems_warn(
			problems,
			"the rig's photodiode patch marks \"%s\", and no visual element has such a name",
			design->options.rig->photodiode.marks);
	if (design->settings.show_opening)
		trial_free(trial_check(design, definitions->opening, media, problems));
	arena_free(&scratch);
}

struct design *design_load(const struct script_options *options, struct media *media,
			   struct problems *problems)
{
	struct design *design = g_new0(struct design, 1);
	size_t errors_before = problems->reported_errors;

	design->options = *options;
	design->options.design = design;
	design->options.library = custom_library(options, &design->arena, problems);
	if (!design->options.library) {
		g_clear_pointer(&design->options.needs, needs_free);
		arena_free(&design->arena);
		g_free(design);
		return NULL;
	}
	design->media = media;
	design->script = script_new(&design->options);
	design->defaults = g_hash_table_new(NULL, NULL);
	design->asked_times = asked_times_new();
	design->shared = options->shared;
	design->needs = options->needs ? options->needs : needs_new();
	design->device_needs = options->device_needs;
	design->marks = g_strsplit(options->rig->photodiode.marks, ",", -1);
	for (char **mark = design->marks; *mark; mark++)
		g_strstrip(*mark);
	add_defaults(design, property_set_of(&experiment_group));
	add_defaults(design, property_set_of(&trial_group));
	for (const struct element_type *const *type = design->options.library->types; *type; type++)
		add_defaults(design, property_set_of_type(*type));
	for (const struct staircase_type *const *type = staircase_types; *type; type++)
		add_defaults(design, staircase_properties(*type));
	design->definitions = script_run(design->script, problems);
	read_experiment(design, problems);
	read_screen(design, problems);
	foresee_devices(design);
	check_trials(design, media, problems);
	if (problems->reported_errors == errors_before && design_known_count(design))
		design_check_late(design, 1, true, problems);
	signal_check_needs(design, problems);
	if (problems->reported_errors == errors_before)
		return design;
	design_free(design);
	return NULL;
}

void design_free(struct design *design)
{
	if (!design)
		return;
	script_free(design->script);
	g_ptr_array_unref(design->columns);
	g_hash_table_unref(design->defaults);
	asked_times_free(design->asked_times);
	g_strfreev(design->marks);
	g_clear_pointer(&design->needs, needs_free);
	arena_free(&design->arena);
	g_free(design);
}

int64_t design_trial_count(const struct design *design)
{
	return design->definitions->plan->len;
}

int64_t design_known_count(const struct design *design)
{
	return design->definitions->order->len;
}

int64_t design_last_trial(const struct design *design)
{
	return design->definitions->is_open ? NEVER : design_known_count(design);
}

bool design_builds_trials(const struct design *design)
{
	const GPtrArray *trials = design->definitions->trials;

	for (guint i = 0; i < trials->len; i++)
		if (((const struct trial_definition *)trials->pdata[i])->is_built)
			return true;
	return false;
}

void design_check_late(const struct design *design, int64_t number, bool notes_needs,
		       struct problems *problems)
{
	const struct trial_definition *definition = design_trial(design, number);

	if (!definition->is_late)
		return;

	struct design checked = *design;
	struct arena scratch = { 0 };
	struct column_order *columns = column_order_new(&scratch);

	/* During the run, the frame thread reads the design's own. */
	if (!notes_needs) {
		checked.needs = needs_new();
		checked.device_needs = device_needs_new();
	}

	struct trial *trial = trial_check(&checked, definition, design->media, problems);
	struct summary summary =
		summarize(trial, notes_needs ? design->asked_times : NULL, &scratch, problems);

	if (summary.endless && !summary.is_timed && !summary.syncs)
		problems_error(problems, "%s", summary.endless);
	column_order_add(columns, trial, problems);
	g_ptr_array_unref(column_order_finish(columns));
	note_devices(design, trial);
	if (!notes_needs) {
		if (design->options.is_real)
			signal_check_needs(&checked, problems);
		needs_free(checked.needs);
		device_needs_free(checked.device_needs);
	}
	trial_free(trial);
	arena_free(&scratch);
}

void design_compare_times(const struct design *design, struct problems *problems)
{
	asked_times_compare(design->asked_times, design->options.screen.period_ns, problems);
}

const struct trial_definition *design_trial(const struct design *design, int64_t number)
{
	if (number > design_known_count(design))
		return NULL;
	return number ? design->definitions->order->pdata[number - 1]
		      : design->definitions->opening;
}
