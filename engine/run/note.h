/* What the frame thread tells the scribe. Times are on the display's clock. */
#pragma once

#include "engine/record/record.h"
#include "engine/run/live_trial.h"

enum note_kind {
	NOTE_ORIGIN,
	NOTE_FLIP,
	NOTE_INPUT,
	NOTE_NAP, /* the element went to sleep, or woke */
	NOTE_ANSWER,
	NOTE_CALL,  /* of a script's function, with that answer */
	NOTE_TRIAL, /* it has ended, all its inputs are in, and it is the scribe's now */
};

struct note {
	enum note_kind kind;
	struct live_trial *live;
	union {
		int64_t origin_ns;
		struct recorded_flip flip;
		struct {
			size_t element;
			int64_t time_ns;
		} nap;
		struct {
			int64_t trial;
			struct input_event event;
		} input;
		struct {
			size_t element;
			int64_t function;
			struct answer answer;
		} given;
	};
};
