/* The file of `simulate --inputs`: rows of trial, time, kind, value and perhaps device. */
#pragma once

#include "engine/base/problems.h"
#include "engine/design/pointing.h"

struct script_options;

struct scripted_input {
	int64_t trial;
	int64_t time_ns; /* from the trial's start */
	int64_t misses;	 /* of refreshes; or 0, and then: */
	struct input_event event;
	struct vec2 point; /* of an INPUT_POINTER_TO, from the centre */
	enum unit unit;
	int line;
	bool is_typed;	 /* its text is given, and its key is to be found */
	bool is_implied; /* it is the release that ends a tap */
};

/* The row's event on this screen, without its time. It does not allocate. */
struct input_event scripted_event(const struct scripted_input *input, const struct screen *screen);

/* Of struct scripted_input, in the order of trial and time. NULL if there was any mistake. */
GArray *input_script_parse(const char *text, const char *name, int64_t trial_count,
			   struct problems *problems);

/* Gives each key the text that it types in the rig's layout, and each typed character its key. */
bool input_script_use_layout(GArray *inputs, const struct script_options *options,
			     struct error *error);
