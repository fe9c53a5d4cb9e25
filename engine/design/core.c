#include "engine/design/core.h"

#define EXPERIMENT(name, kind, member, ...)                                                        \
	PROPERTY(name, kind, struct experiment_settings, member, __VA_ARGS__)
#define TRIAL(name, kind, member, ...)                                                             \
	PROPERTY(name, kind, struct trial_settings, member, __VA_ARGS__)
#define ELEMENT(name, kind, member, ...)                                                           \
	PROPERTY(name, kind, struct element_settings, member, __VA_ARGS__)

static const struct property experiment_properties[] = {
	EXPERIMENT("name", STRING, name, .help = "Names the results. Default: the bundle's name"),
	EXPERIMENT("backColor", COLOR, back_color, .initial = "\"black\"", .opaque = true,
		   .help = "Background of every trial that sets none"),
	EXPERIMENT("showOpening", BOOL, show_opening, .initial = "false",
		   .help = "On a real display, wait for the space bar before starting or resuming"),
	EXPERIMENT("preload", BOOL, preload, .initial = "false",
		   .help = "Make textures before the first trial, and not a few trials ahead"),
	EXPERIMENT(
		"screenToDeskRatio", SIZE, screen_to_desk_ratio, .range = RANGE_POSITIVE,
		.help = "cm that the pointer moves for 1 cm of the mouse. Default: 1 px a count"),
	EXPERIMENT("fields", VALUE, fields,
		   .help = "What the start form asks, for `participant` to hold"),
	EXPERIMENT(
		"shuffleTrialOrder", BOOL, scripted.flag, .initial = "false",
		.help = "Shuffle the trials of each block, or all trials if there are no blocks"),
	EXPERIMENT("shuffleBlockOrder", BOOL, scripted.flag, .initial = "false",
		   .help = "Shuffle the blocks. Trials in no block keep their places"),
	EXPERIMENT(
		"breakTrial", VALUE, scripted.value,
		.help = "The label of a trial to run between blocks, or true for a standard one"),
	EXPERIMENT(
		"breakBeforeBlockNumbers", VALUE, scripted.value,
		.help = "Only these blocks get a break before them. Default: all but the first to run"),
	EXPERIMENT(
		"afterTrial", VALUE, scripted.value,
		.help = "function(result, run), called after every trial; it may return more columns"),
	EXPERIMENT(
		"presentationArea", SIZE, presentation_area, .alias = "presArea_va", .initial = "0",
		.range = RANGE_NOT_NEGATIVE,
		.help = "In linear degrees, and centred. `pa` and `convert` count from its bottom left corner"),
	EXPERIMENT("fontName", STRING, scripted.text,
		   .help = "For every element that has text and sets none"),
	EXPERIMENT("fontSize", NUMBER, scripted.number, .quantity = QUANTITY_DISTANCE,
		   .range = RANGE_POSITIVE, .help = "Likewise"),
	EXPERIMENT("info", VALUE, info, .help = "Named values of your own, for run.json"),
	{ 0 },
};

static const struct property trial_properties[] = {
	TRIAL("label", VALUE, label,
	      .help = "A name, or a group's number G: its trials are G + 1, G + 2... Default: 0"),
	TRIAL("block", VALUE, scripted.value,
	      .help = "A whole number or text, for shuffles, breaks and repeats"),
	TRIAL("withStaircase", STRING, scripted.text,
	      .help = "Its staircase, if there are several. It is skipped once that has ended"),
	TRIAL("afterTrial", VALUE, scripted.value,
	      .help = "function(result, run), called after it; it may return more columns"),
	TRIAL("preTrialInterval", NUMBER, pre_trial_interval, .quantity = QUANTITY_TIME,
	      .range = RANGE_NOT_NEGATIVE, .initial = "0.75",
	      .help = "From the end of the trial before to the start of this one"),
	TRIAL("backColor", COLOR, back_color, .opaque = true,
	      .help = "Background. Default: the experiment's"),
	TRIAL("preTrialBackColor", COLOR, pre_trial_back_color, .opaque = true,
	      .help = "Background of the pre-trial interval. Default: the trial's"),
	TRIAL("preload", BOOL, preload, .help = "Default: the experiment's"),
	TRIAL("start", VALUE, start,
	      .help = "{ t_sync = { first, increment } } starts it at a fixed time from a sync"),
	TRIAL("stop", VALUE, stop, .help = "Cues that end the trial and all its elements"),
	TRIAL("info", VALUE, info, .help = "Named values of your own, each a column of results"),
	TRIAL("report", STRING, report, .many = true,
	      .help = "Properties and records to put in results.csv"),
	{ 0 },
};

static const struct record_property trial_records[] = {
	{ "n", "Number in the order of running" },
	{ "n_def", "Label" },
	{ "startTime", "Flip that ended the pre-trial interval" },
	{ "endTime", "Flip that began the next one" },
	{ "duration", "endTime minus startTime" },
	{ "preTrialInterval_r", "Actual length of the pre-trial interval" },
	{ "preTrialHeadroom",
	  "Part of the interval left when the trial was ready; below 0 if late" },
	{ "loadedMiB",
	  "Textures that had to be made for it, as they were not preloaded or shared" },
	{ "targetTime", "Start that it aimed at, if it was timed from a sync" },
	{ "attempt", "1, or more if afterTrial has repeated it" },
	{ "aborted", "Whether afterTrial asked for it to be repeated" },
	{ "frameIntervals", "Length of each frame" },
	{ "frameRates", "1 / frameIntervals" },
	{ 0 },
};

static const struct property element_properties[] = {
	ELEMENT("name", STRING, name,
		.help = "For cues and results. Default: its type, then text2, text3..."),
	ELEMENT("start", VALUE, start, .help = "Cue, or list of cues. Without one it does not run"),
	ELEMENT("stop", VALUE, stop, .help = "Cue, or list of cues"),
	ELEMENT("startBuffer", NUMBER, start_buffer, .quantity = QUANTITY_TIME,
		.range = RANGE_NOT_NEGATIVE, .initial = "0",
		.help = "Draw the frame that starts it this much ahead"),
	ELEMENT("endBuffer", NUMBER, end_buffer, .quantity = QUANTITY_TIME,
		.range = RANGE_NOT_NEGATIVE, .initial = "0",
		.help = "Draw the frame that ends it this much ahead"),
	ELEMENT("preload", BOOL, preload, .help = "Default: the trial's"),
	ELEMENT("recordLists", BOOL, records_lists, .initial = "false",
		.help = "Records of each response, trigger or turn are lists, also of one or none"),
	ELEMENT("staircase", VALUE, scripted.value,
		.help = "{ what = \"contrast\" }, or a list of such: the trial's staircase sets that property"),
	ELEMENT("info", VALUE, info, .help = "Named values of your own, each a column of results"),
	ELEMENT("report", STRING, report, .many = true,
		.help = "Properties and records to put in results.csv"),
	{ 0 },
};

static const struct record_property element_records[] = {
	{ "startTime", "Flip on which it started; for a sound, its first sample" },
	{ "endTime", "Flip on which it was gone; for a sound, the end of its last sample" },
	{ "duration", "endTime minus startTime" },
	{ "wakeTimes", "In a sequence: the flip that began each of its turns" },
	{ "sleepTimes", "The flip that ended each" },
	{ "n_startFrame", "First frame of the trial that it ran in; 0 is before the trial" },
	{ "n_endFrame", "Last frame that it ran in" },
	{ "startLatencyBufferable", "Delay of its start by missed refreshes" },
	{ "endLatencyBufferable", "Delay of its end by missed refreshes" },
	{ 0 },
};

static const struct property visual_properties[] = {
	ELEMENT("alpha", NUMBER, alpha, .range = RANGE_FRACTION, .initial = "1", .adjustable = true,
		.help = "Opacity"),
	{ 0 },
};

static const struct property vary_properties[] = {
	ELEMENT("vary", VALUE, vary,
		.help = "{ property = function(t) ... end } sets adjustable properties each frame"),
	{ 0 },
};

static const struct record_property visual_records[] = {
	{ "buildMs", "Mean real time for each frame in its own vary functions and its type" },
	{ "drawMs", "Mean real time to draw a frame that showed it, with all else in that frame" },
	{ "maxDrawMs", "The longest of those" },
	{ 0 },
};

static const struct property placement_properties[] = {
	ELEMENT("position", POINT, position, .quantity = QUANTITY_DISTANCE, .initial = "{ 0, 0 }",
		.adjustable = true, .help = "From the screen's centre; +x is right and +y is down"),
	ELEMENT("depth", NUMBER, depth, .initial = "0",
		.help = "Greater is further back. At equal depth, later elements are in front"),
	ELEMENT("rotation", NUMBER, rotation, .initial = "0", .adjustable = true,
		.help = "Degrees clockwise about its position"),
	{ 0 },
};

static const struct property handler_properties[] = {
	ELEMENT("maxNumResponses", NUMBER, max_responses, .range = RANGE_ONE_OR_MORE, .whole = true,
		.infinite = true, .initial = "1",
		.help = "It ends after this many responses or triggers"),
	ELEMENT("translateResponse", VALUE, translate_response,
		.help = "Rows of { raw, translated }. Other responses pass through"),
	ELEMENT("scoreResponse", VALUE, score_response, .initial = "false",
		.help = "true compares with correctResponse; or function(response) gives the score"),
	ELEMENT("correctResponse", VALUE, correct_response, .help = "In translated terms"),
	ELEMENT("scoreResponseForStaircase", BOOL, scripted.flag,
		.help = "If several handlers score, true on the one that the staircase steps on"),
	ELEMENT("recordDefaultResponse", BOOL, record_default_response, .initial = "false",
		.help = "Ending with no response gives the response NaN"),
	ELEMENT("registerTrigger", BOOL, register_trigger, .initial = "false",
		.help = "Its inputs are triggers, and not responses"),
	ELEMENT("syncExperiment", BOOL, sync_experiment, .alias = "startTrialsFromTrigger",
		.initial = "false", .help = "Its trigger is the sync that t_sync counts from"),
	ELEMENT("autoResponse", VALUE, auto_response,
		.help = "Raw responses that a simulated participant picks from; NaN is none"),
	ELEMENT("autoCorrect", NUMBER, auto_correct, .range = RANGE_FRACTION,
		.help = "How often a simulated participant gives correctResponse. With a staircase, it may be function(val)"),
	ELEMENT("autoResponseLatency", NUMBER, auto_response_latency, .quantity = QUANTITY_TIME,
		.range = RANGE_NOT_NEGATIVE, .many = true, .initial = "{ 0.3, 0.8 }",
		.help = "{ min, max } of a simulated participant's wait before each response"),
	{ 0 },
};

static const struct record_property handler_records[] = {
	{ "response", "Translated response; a list if there are several, as with those below" },
	{ "responseScore", "Its score" },
	{ "responseTime", "The kernel's timestamp of the input" },
	{ "responseLatency", "responseTime minus this handler's startTime" },
	{ "d_responseTime", "How much earlier it may have been: 0, except from a serial port" },
	{ "numResponses", "How many, counting a default response" },
	{ "trigger", "Translated trigger" },
	{ "triggerTime", "The kernel's timestamp of the trigger" },
	{ "d_triggerTime", "As d_responseTime" },
	{ "numTriggers", "How many" },
	{ "syncTime", "Time of the trigger that was the sync" },
	{ 0 },
};

static const struct property device_properties[] = {
	ELEMENT("device", STRING, device,
		.help = "Listen only to the device of this name in the rig's [devices]"),
	{ 0 },
};

static const struct record_property release_records[] = {
	{ "responseReleaseTime",
	  "When the key or button was let go. If reported, it is awaited for 2 s after the trial" },
	{ "holdDuration", "From its press to its release. It is awaited likewise" },
	{ 0 },
};

static const struct property pointer_properties[] = {
	ELEMENT("showPointer", BOOL, shows_pointer, .initial = "true",
		.help = "Draw the mouse pointer while it runs"),
	ELEMENT("pointerStart", POINT, pointer_start, .quantity = QUANTITY_DISTANCE,
		.help = "Put the pointer here, from the screen's centre, when it starts"),
	{ 0 },
};

static const struct property adjust_properties[] = {
	ELEMENT("adjust", VALUE, adjust, .required = true,
		.help = "{ what = \"target.contrast\", min = 0, max = 1 }, or a list of those. `what` "
			"may be a list, and may end in an index such as [1]"),
	{ 0 },
};

static const struct record_property adjust_records[] = {
	{ "adjustedValue", "The value at its end, also if there was no response" },
	{ 0 },
};

const struct property_group experiment_group = {
	.name = "experiment",
	.title = "The experiment",
	.properties = experiment_properties,
};
const struct property_group trial_group = {
	.name = "trial",
	.title = "Trials",
	.properties = trial_properties,
	.records = trial_records,
};
const struct property_group element_group = {
	.name = "element",
	.title = "Every element",
	.properties = element_properties,
	.records = element_records,
};
const struct property_group visual_group = {
	.name = "visual",
	.title = "Visual elements",
	.properties = visual_properties,
	.records = visual_records,
};
const struct property_group vary_group = {
	.name = "vary",
	.title = "Elements with adjustable properties",
	.properties = vary_properties,
};
const struct property_group placement_group = {
	.name = "placement",
	.title = "Visual elements that have a place",
	.properties = placement_properties,
};
const struct property_group handler_group = {
	.name = "handler",
	.title = "Response handlers",
	.properties = handler_properties,
	.records = handler_records,
};
const struct property_group device_group = {
	.name = "device",
	.title = "Elements that can listen to one device",
	.properties = device_properties,
};
const struct property_group release_group = {
	.name = "release",
	.title = "Handlers of keys and buttons",
	.records = release_records,
};
const struct property_group pointer_group = {
	.name = "pointer",
	.title = "Elements that use the mouse pointer",
	.properties = pointer_properties,
};
const struct property_group adjust_group = {
	.name = "adjuster",
	.title = "Adjusters",
	.properties = adjust_properties,
	.records = adjust_records,
};

struct property_set property_set_of(const struct property_group *group)
{
	return (struct property_set){ .groups = { *group }, .count = 1 };
}

static bool has_adjustable(const struct property_group *group)
{
	FOR_EACH_PROPERTY (property, group)
		if (property->adjustable)
			return true;
	return false;
}

struct property_set property_set_of_type(const struct element_type *type)
{
	struct property_set set = property_set_of(&(struct property_group){
		.name = type->name,
		.title = type->help,
		.properties = type->properties,
		.records = type->records,
		.input_records = type->input_records,
		.sample_records = type->sample_records,
		.is_own = true,
	});

	if (type->traits & ADJUSTS)
		set.groups[set.count++] = adjust_group;
	if (type_is_handler(type))
		set.groups[set.count++] = handler_group;
	if (type->traits & HEARS_RELEASES)
		set.groups[set.count++] = release_group;
	if (type->traits & HEARS_DEVICES)
		set.groups[set.count++] = device_group;
	if (type->traits & USES_POINTER)
		set.groups[set.count++] = pointer_group;
	if (type->frame && !type->backdrop)
		set.groups[set.count++] = placement_group;
	if (type->frame) {
		set.groups[set.count++] = visual_group;
		set.groups[set.count++] = look_group;
	}
	if (type->frame || has_adjustable(&set.groups[0]))
		set.groups[set.count++] = vary_group;
	set.groups[set.count++] = element_group;
	set.groups[set.count++] = marker_group;
	return set;
}

bool property_name_is_newer(const char *name)
{
	return g_strv_contains(KEYWORDS("recordLists"), name);
}

bool property_is_hidden(const struct property_set *set, const struct property *core)
{
	if (!property_name_is_newer(core->name))
		return false;
	FOR_EACH_PROPERTY (property, &set->groups[0])
		if (strcmp(property->name, core->name) == 0)
			return property != core;
	return property_set_has_record(set, core->name);
}

const struct property *property_find(const struct property_set *set, const char *name,
				     const struct property_group **group)
{
	for (size_t i = 0; i < set->count; i++) {
		FOR_EACH_PROPERTY (property, &set->groups[i]) {
			if (strcmp(property->name, name) != 0 && g_strcmp0(property->alias, name))
				continue;
			if (property_is_hidden(set, property))
				continue;
			if (group)
				*group = &set->groups[i];
			return property;
		}
	}
	return NULL;
}

static void suggest_records(const struct property_set *set, struct suggestion *suggestion)
{
	for (size_t i = 0; i < set->count; i++) {
		const struct property_group *group = &set->groups[i];

		for (size_t r = 0; group->records && group->records[r].name; r++)
			suggestion_offer(suggestion, group->records[r].name);
		for (size_t r = 0; group->input_records && group->input_records[r].name; r++)
			suggestion_offer(suggestion, group->input_records[r].name);
		for (size_t r = 0; group->sample_records && group->sample_records[r].name; r++)
			suggestion_offer(suggestion, group->sample_records[r].name);
	}
}

bool property_set_has_record(const struct property_set *set, const char *name)
{
	for (size_t i = 0; i < set->count; i++) {
		const struct property_group *group = &set->groups[i];

		for (size_t r = 0; group->records && group->records[r].name; r++)
			if (strcmp(group->records[r].name, name) == 0)
				return true;
		for (size_t r = 0; group->input_records && group->input_records[r].name; r++)
			if (strcmp(group->input_records[r].name, name) == 0)
				return true;
		for (size_t r = 0; group->sample_records && group->sample_records[r].name; r++)
			if (strcmp(group->sample_records[r].name, name) == 0)
				return true;
	}
	return false;
}

void property_suggest(const struct property_set *set, bool with_records,
		      struct suggestion *suggestion)
{
	if (with_records)
		suggest_records(set, suggestion);
	for (size_t i = 0; i < set->count; i++)
		FOR_EACH_PROPERTY (property, &set->groups[i])
			suggestion_offer(suggestion, property->name);
}

struct value property_given(const struct property *property, struct value given)
{
	struct value value = value_get(given, property->name);

	return value.kind == VALUE_NIL && property->alias ? value_get(given, property->alias)
							  : value;
}
