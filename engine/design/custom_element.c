/* The life of a custom element: opened with its trial, ticked, and closed on the scribe. */
#include <math.h>

#include "engine/design/custom_private.h"

/* Set aside for the garbage of frames, and for what they hand to C. A real run locks it all in. */
#define HEAP_BYTES ((size_t)512 << 10)
#define HEAP_BYTES_PER_STROKE 768
#define SCRATCH_BYTES ((size_t)32 << 10)
#define SCRATCH_BYTES_PER_STROKE 256

/* How many frames are rehearsed of the elements from one line of the script. */
#define FIRST_REHEARSAL_FRAMES 10000
#define LATER_REHEARSAL_FRAMES 300
#define FRAMES_PER_OPENING 10

struct rehearsed_line {
	struct rehearsed_line *next;
	const char *where;
	int64_t frames;
};

bool custom_call(struct custom_element *custom, struct custom_call call)
{
	struct error ignored;

	if (custom->failure.text[0])
		return false;
	if (custom_state_call(custom->script, call, &custom->failure))
		return true;
	custom->canvas = NULL;
	custom_state_call(custom->script,
			  (struct custom_call){ "catch", FRAME_ALLOWANCE_S,
						.argument = value_string(custom->failure.text) },
			  &ignored);
	return false;
}

static int64_t *rehearsed_frames(const struct custom_element *custom)
{
	struct rehearsed_line **line = &custom->type->tally->lines;

	while (*line && (*line)->where != custom->element->definition->where)
		line = &(*line)->next;
	if (!*line) {
		*line = ARENA_NEW((struct arena *)&custom->trial->design->arena,
				  struct rehearsed_line, 1);
		(*line)->where = custom->element->definition->where;
	}
	return &(*line)->frames;
}

/* Past its share, an element is left out of a rehearsal unless the run's course may depend on it.
 */
static bool is_needed(struct custom_element *custom)
{
	const struct design *design = custom->trial->design;
	const struct element_type *type = &custom->type->type;

	if (!custom->trial->number || !script_is_rehearsing(design->script))
		return true;
	custom->rehearsed = rehearsed_frames(custom);
	custom->skips_strokes =
		*custom->rehearsed >=
		(design->options.quiet ? LATER_REHEARSAL_FRAMES : FIRST_REHEARSAL_FRAMES);
	*custom->rehearsed += FRAMES_PER_OPENING;
	return !custom->skips_strokes || design->definitions->adapts || type->may_end || type->act;
}

static void make_room(struct custom_element *custom)
{
	struct script *script = custom->script;

	lua_gc(script->lua, LUA_GCCOLLECT);
	lua_gc(script->lua, LUA_GCSTOP);
	script->live_bytes = script->bytes_at_last_step = script->heap.used;
	arena_reserve(&script->heap.arena,
		      script->live_bytes + HEAP_BYTES +
			      custom->type->most_strokes * HEAP_BYTES_PER_STROKE);
	arena_free(&script->scratch);
	arena_reserve(&script->scratch,
		      SCRATCH_BYTES + custom->type->most_strokes * SCRATCH_BYTES_PER_STROKE);
	custom->strokes.items = g_new(struct stroke, custom->type->most_strokes);
}

static bool open_element(struct custom_element *custom, struct setup *setup)
{
	struct arena *arena = &custom->script->arena;
	const struct field given[] = {
		{ "fileName", value_string(custom->type->file_name) },
		{ "declaration", custom->type->declaration },
		{ "own", custom_own_values(custom, false, arena) },
		{ "core", custom_core_values(custom, false, arena) },
		{ "surroundings", custom_surroundings(custom, arena) },
	};
	struct value warnings = NIL_VALUE;

	/* Its file's own mistakes were reported when it was declared. */
	custom->script->problems = problems_new();
	custom->setup = setup;

	bool is_open =
		custom_call(custom, (struct custom_call){ "open", SET_UP_ALLOWANCE_S,
							  value_map(given, G_N_ELEMENTS(given)),
							  &warnings, arena });

	custom->setup = NULL;
	g_clear_pointer(&custom->script->problems, problems_free);
	for (size_t i = 0; i < warnings.count; i++)
		setup_warn(setup, "%s", warnings.items[i].string);
	return is_open;
}

static bool load(void *self, struct setup *setup, struct error *error)
{
	struct custom_element *custom = self;
	const struct design *design = setup->trial->design;

	custom->type = (const struct custom_type *)setup->element->type;
	custom->trial = setup->trial;
	custom->element = setup->element;
	custom->stream = setup->stream;
	if (custom->type->tally->hang.text[0]) {
		*error = custom->type->tally->hang;
		return false;
	}
	if (!custom_check_values(custom, error))
		return false;
	if (!is_needed(custom))
		return true;
	custom->textures = g_ptr_array_new_with_free_func(custom_texture_free);
	custom->acts = custom->type->type.act ? g_new(struct input_event, MOST_ACTS) : NULL;
	custom->script = custom_state_new(&design->options, custom->type->code,
					  custom->type->file_name, custom);
	custom->script->rng = custom->stream;
	custom->script->is_muted = !custom->trial->number || design->script->is_muted;
	if (!open_element(custom, setup)) {
		*error = custom->failure;
		if (strstr(error->text, "still running after"))
			custom->type->tally->hang = *error;
		return false;
	}
	if (custom->trial->number)
		make_room(custom);
	return true;
}

static void check(const void *self, struct setup *setup)
{
	const struct custom_element *custom = self;
	bool has_shader = custom->type->type.shader.kind != VALUE_NIL;

	setup->items = draw_group_items(custom->type->most_strokes) +
		       (has_shader ? SHADER_NUMBER_ITEMS : 0);
	if (custom->element->settings.look.adds)
		setup->draws = custom->type->type.draws | DRAWS_SIGNED_SPRITES;
	custom_warn_of_functions(custom, setup);
	if (custom->failure.text[0])
		setup_error(setup, "%s", custom->failure.text);
}

static bool run_frame(struct custom_element *custom, const struct tick *tick)
{
	struct script *script = custom->script;

	arena_reset(&script->scratch);

	const struct field fields[] = {
		{ "frame", value_integer(tick->index) },
		{ "t", value_number(tick->t) },
		{ "startTime", tick->onset_ns == NEVER ? NIL_VALUE : value_time(tick->onset_ns) },
		{ "isWaking", value_bool(tick->is_waking) },
		{ "isSleeping", value_bool(tick->is_sleeping) },
		{ "own", custom_own_values(custom, true, &script->scratch) },
		{ "core", custom_core_values(custom, true, &script->scratch) },
	};

	custom->is_asleep = tick->is_sleeping;
	custom->strokes.count = tick->is_sleeping ? custom->strokes.count : 0;
	custom->canvas = tick->is_sleeping || custom->skips_strokes ? NULL : &custom->strokes;
	script->rng = rng_branch(custom->stream, 2 * (uint64_t)tick->index);

	bool is_well = custom_call(
		custom,
		(struct custom_call){ "tick", FRAME_ALLOWANCE_S,
				      .argument = value_map(fields, G_N_ELEMENTS(fields)) });

	custom->canvas = NULL;
	script_collect(script);
	return is_well;
}

static bool tick(void *self, struct tick *tick, struct error *error)
{
	struct custom_element *custom = self;

	if (!custom->script || custom->has_finished)
		return true;
	if (custom->rehearsed)
		++*custom->rehearsed;
	if (custom->element->variation_count && !custom_check_values(custom, error))
		return false;
	if (!run_frame(custom, tick)) {
		*error = custom->failure;
		return false;
	}
	tick->ends = custom->has_finished;
	return true;
}

static void take_results(const struct custom_element *custom, struct value results,
			 struct conclusion *conclusion)
{
	struct value records = value_get(results, "records"),
		     warnings = value_get(results, "warnings");

	for (const struct record_property *record = custom->type->type.records;
	     record && record->name; record++)
		if (value_get(records, record->name).kind != VALUE_NIL)
			conclusion_record(conclusion, record->name,
					  value_get(records, record->name));
	for (size_t i = 0; i < warnings.count; i++)
		conclusion_warn(conclusion, "%s", warnings.items[i].string);
}

static void conclude(void *self, struct conclusion *conclusion)
{
	struct custom_element *custom = self;
	double period_ns = custom->trial->design->options.screen.period_ns;
	int64_t length_ns = conclusion->has_run ? conclusion->end_ns - conclusion->start_ns : 0;
	int64_t frames = llround((double)length_ns / period_ns);
	struct list report = custom->element->settings.report;
	struct value reported = NIL_VALUE, results;

	if (!custom->script)
		return;
	for (size_t i = 0; i < report.count; i++)
		value_set(&reported, conclusion->arena, LIST_ITEM(report, const char *, i),
			  value_bool(true));

	/* In edition 1, there is no call with isEnding after finish(). */
	bool has_had_last_call =
		custom->is_asleep || (custom->has_finished && custom_is_edition_1(custom));
	const struct field fields[] = {
		{ "ran", value_bool(conclusion->has_run) },
		{ "endsNow", value_bool(conclusion->has_run && !has_had_last_call) },
		{ "hasFinished", value_bool(custom->has_finished) },
		{ "frame", value_integer(frames) },
		{ "t", value_number(((double)frames + 0.5) * period_ns / 1e9) },
		{ "startTime",
		  value_time(conclusion->has_run ? conclusion->start_ns - conclusion->origin_ns
						 : 0) },
		{ "duration", value_time(length_ns) },
		{ "reported", reported },
	};

	lua_gc(custom->script->lua, LUA_GCRESTART);
	custom->script->rng = rng_branch(custom->stream, UINT64_MAX);
	if (custom_call(custom, (struct custom_call){ "close", SET_UP_ALLOWANCE_S,
						      value_map(fields, G_N_ELEMENTS(fields)),
						      &results, conclusion->arena })) {
		take_results(custom, results, conclusion);
		return;
	}
	*conclusion->failure = custom->failure;
	error_prefix(conclusion->failure, "%s: ", custom->element->subject);
	conclusion_warn(conclusion, "its own records are missing, because its code failed");
}

static void close_element(void *self)
{
	struct custom_element *custom = self;

	script_free(custom->script);
	g_clear_pointer(&custom->textures, g_ptr_array_unref);
	g_free(custom->strokes.items);
	g_free(custom->acts);
}

bool type_is_custom(const struct element_type *type)
{
	return type->load == load;
}

void custom_set_behaviour(struct element_type *type)
{
	type->load = load;
	type->check = check;
	type->prepare = custom_prepare;
	type->tick = tick;
	type->conclude = conclude;
	type->close = close_element;
}
