/* The file of `simulate --inputs`: rows of trial, time, kind and value. */
#pragma once

#include "engine/base/problems.h"
#include "engine/devices/input.h"

struct scripted_input {
	int64_t trial;
	int64_t time_ns; /* from the trial's start */
	int64_t misses;	 /* of refreshes; or 0, and then: */
	struct input_event event;
};

/* Of struct scripted_input, in the order of trial and time. NULL if there was any mistake. */
GArray *input_script_parse(const char *text, const char *name, int64_t trial_count,
			   struct problems *problems);
