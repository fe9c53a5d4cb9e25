/* The properties and records that the engine gives to every element, trial and experiment. */
#pragma once

#include "engine/design/look.h"
#include "engine/design/signal.h"
#include "engine/element.h"

/* Receives the properties that our own Lua acts on, and that are only checked here. */
struct scripted {
	bool flag;
	double number;
	const char *text;
	struct value value;
};

struct element_settings {
	struct scripted scripted;
	double auto_correct;
	const char *name;
	struct value start, stop, vary, info;
	struct list report; /* of const char * */
	double start_buffer, end_buffer;
	bool preload, records_lists;
	struct marker_settings marker;

	struct vec2 position;
	double depth, rotation, alpha;
	struct look_settings look;

	struct value translate_response, score_response, correct_response, auto_response;
	struct list auto_response_latency; /* of double */
	double max_responses;
	bool record_default_response, register_trigger, sync_experiment;

	const char *device;
	bool shows_pointer;
	struct vec2 pointer_start;
	struct value adjust;
};

struct trial_settings {
	struct scripted scripted;
	struct value label, start, stop, info;
	struct list report; /* of const char * */
	double pre_trial_interval;
	bool preload;
	struct color back_color, pre_trial_back_color;
};

struct experiment_settings {
	struct scripted scripted;
	const char *name;
	struct color back_color;
	bool show_opening, preload;
	struct value info, fields;
	struct vec2 presentation_area;
	struct vec2 screen_to_desk_ratio; /* 0 if it is not set */

	/* From the screen's settings and the rig. */
	bool always_shows_pointer;
	struct vec2 px_per_count;
};

/* Properties and records that go together. Each list ends with a zeroed entry, or is NULL. */
struct property_group {
	const char *name; /* the topic for `stimrig help` */
	const char *title;
	const struct property *properties;
	const struct record_property *records;
	const struct input_record *input_records;
	const struct record_property *sample_records;
	bool is_own; /* it fills the type's own struct, and not the settings */
};

extern const struct property_group experiment_group, screen_group, trial_group, element_group,
	visual_group, vary_group, look_group, placement_group, handler_group, device_group,
	release_group, pointer_group, adjust_group;

/* All the groups of one kind of object. */
struct property_set {
	struct property_group groups[14];
	size_t count;
};

struct property_set property_set_of_type(const struct element_type *type);
struct property_set property_set_of(const struct property_group *group);

/*
 * Whether the core has taken this name since the first release. A bundle's own type may have had it
 * first, and keeps it.
 */
bool property_name_is_newer(const char *name);

/* Whether this is such a core property, and the set's type has its own of that name. */
bool property_is_hidden(const struct property_set *set, const struct property *core);

/* By name or alias. `group` may be NULL. */
const struct property *property_find(const struct property_set *set, const char *name,
				     const struct property_group **group);
bool property_set_has_record(const struct property_set *set, const char *name);

void property_suggest(const struct property_set *set, bool with_records,
		      struct suggestion *suggestion);

/* What the script set it to, under either of its names. */
struct value property_given(const struct property *property, struct value given);

#define FOR_EACH_PROPERTY(property, group)                                                         \
	for (const struct property *(property) = (group)->properties;                              \
	     (property) && (property)->name; (property)++)
