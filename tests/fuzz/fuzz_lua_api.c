/*
 * The bytes choose calls, properties and odd values, which make a script that is sound as Lua. It
 * is loaded and rehearsed as `check` does.
 */
#include "elements/library.h"
#include "engine/design/setup.h"
#include "engine/design/staircase.h"
#include "engine/run/rehearsal.h"
#include "tests/fuzz/fuzz.h"

struct writer {
	const uint8_t *bytes, *end;
	GString *script;
};

static size_t choose(struct writer *writer, size_t count)
{
	return writer->bytes < writer->end ? *writer->bytes++ % count : 0;
}

#define WRITE_ONE_OF(writer, ...)                                                                  \
	do {                                                                                       \
		static const char *const choices[] = { __VA_ARGS__ };                              \
		g_string_append((writer)->script, choices[choose(writer, G_N_ELEMENTS(choices))]); \
	} while (0)

static void write_value(struct writer *writer, int depth)
{
	size_t kind = depth < 3 ? choose(writer, 8) : 0;

	if (kind < 5) {
		WRITE_ONE_OF(writer, "1", "2", "3", "0", "0.5", "-1", "1e-300", "40", "1e9",
			     "1e308", "math.mininteger", "math.maxinteger", "inf", "-inf", "NaN",
			     "nil", "true", "false", "''", "'a'", "'left'", "'a.alpha'", "'alpha'",
			     "'size[2]'", "'red'", "'<b>é'", "'\\xff'", "'fit'", "'a.wav'", "{}",
			     "{ t = 0 }", "{ response = true }", "{ endOf = 'a' }",
			     "{ what = 'a.position' }", "{ what = 'alpha' }", "{ x = { 1, 2 } }",
			     "{ threshold = { 1, 2 } }", "{ 0, 1 }", "{ -1, 1 }", "cross {}");
		return;
	}
	if (kind == 5)
		WRITE_ONE_OF(writer, "px(", "frames(", "wwh(", "pa(",
			     "(function() return function() return ");
	else
		g_string_append(writer->script, "({ ");

	bool is_function = g_str_has_suffix(writer->script->str, "return ");

	write_value(writer, depth + 1);
	for (size_t more = kind == 5 ? 0 : choose(writer, 4); more; more--) {
		g_string_append(writer->script, ", ");
		write_value(writer, depth + 1);
	}
	g_string_append(writer->script, is_function ? " end end)()" : kind == 5 ? ")" : " })");
}

static void write_properties(struct writer *writer, struct property_set set)
{
	for (size_t left = choose(writer, 6); left; left--) {
		const struct property_group *group =
			&set.groups[choose(writer, 2) ? choose(writer, set.count) : 0];
		size_t count = 0;

		FOR_EACH_PROPERTY (property, group)
			count++;
		if (!count)
			continue;
		g_string_append_printf(writer->script,
				       "%s = ", group->properties[choose(writer, count)].name);
		write_value(writer, 0);
		g_string_append(writer->script, ", ");
	}
}

static void write_trial(struct writer *writer)
{
	size_t type_count = 0;

	while (element_library.types[type_count])
		type_count++;
	g_assert(type_count > 0);
	g_string_append(writer->script, "addTrial { stop = { t = 1 }, ");
	if (choose(writer, 4) == 3)
		write_properties(writer, property_set_of(&trial_group));
	for (size_t i = 0, count = 1 + choose(writer, 2); i < count; i++) {
		const struct element_type *type = element_library.types[choose(writer, type_count)];

		g_string_append_printf(writer->script, "%s { name = '%c', start = { t = 0 }, ",
				       type->name, "ab"[i]);
		write_properties(writer, property_set_of_type(type));
		g_string_append(writer->script, "}, ");
	}
	g_string_append(writer->script, "}\n");
}

static void write_call(struct writer *writer)
{
	g_string_append(writer->script, "pcall(function() return ");
	WRITE_ONE_OF(writer, "range", "rep", "setprod", "randomOrder", "randomOrderLimited",
		     "randomPermutation", "randomNum", "randomRoll", "randomChoose",
		     "randomBalance", "randomBalancePerms", "latinSquare", "counterbalance", "wrap",
		     "logn", "dirlist", "wordwrap", "deg2px", "convert.paVa2position",
		     "addTemplate", "getTemplate", "keyMessage", "readTable", "require", "addTrial",
		     "setTrialList");
	g_string_append_c(writer->script, '(');
	for (size_t left = 1 + choose(writer, 3); left; left--) {
		write_value(writer, 0);
		g_string_append(writer->script, left > 1 ? ", " : ") end)\n");
	}
}

static void write_object(struct writer *writer, struct property_set set)
{
	g_string_append_printf(writer->script, "%s { ", set.groups[0].name);
	write_properties(writer, set);
	g_string_append(writer->script, "}\n");
}

static char *write_script(struct writer writer)
{
	for (int line = 0; line < 4 && writer.bytes < writer.end; line++) {
		size_t kind = choose(&writer, 8);

		if (kind < 5)
			write_trial(&writer);
		else if (kind == 5)
			write_call(&writer);
		else if (kind == 6)
			write_object(&writer,
				     staircase_properties(staircase_types[choose(&writer, 5)]));
		else
			write_object(&writer,
				     property_set_of(choose(&writer, 2) ? &screen_group
									: &experiment_group));
	}
	return g_string_free(writer.script, false);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	static struct media *media; /* fonts take long to find */
	const struct rig rig = rig_default();
	struct problems *problems = problems_new();
	struct error error;
	struct script_options options = {
		.bundle = bundle_open("docs/examples/stroop", &error),
		.library = &element_library,
		.edition = EDITION_LATEST,
		.shared = shared_data_new(),
		.device_needs = device_needs_new(),
		.rig = &rig,
		.screen = { .width_px = 1920,
			    .height_px = 1080,
			    .height_cm = 30,
			    .distance_cm = 57,
			    .period_ns = 1e9 / 60,
			    .output.bits = 8 },
		.sound_format = { 48000, 2, 48000, 1, channel_map_standard() },
		.participant = "1",
		.quiet = true,
	};
	char *script = write_script((struct writer){ bytes, bytes + size, g_string_new(NULL) });

	if (g_getenv("SHOW_SCRIPT"))
		puts(script);
	media = media ? media : media_new((const char *[]){ NULL });
	bundle_find(options.bundle, BUNDLE_SCRIPT, &error)->text = script;

	struct design *design = design_load(&options, media, problems);

	if (design)
		rehearse(design, &rig, REHEARSE_WILLINGLY, 0, problems);
	g_assert_true(design || problems->errors->len);
	design_free(design);
	device_needs_free(options.device_needs);
	shared_data_free(options.shared);
	bundle_close(options.bundle);
	problems_free(problems);
	return 0;
}
