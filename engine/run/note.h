/* What the frame thread tells the scribe. Times are on the display's clock. */
#pragma once

#include "engine/record/record.h"
#include "engine/run/live_trial.h"
#include "engine/run/step.h"

enum note_kind {
	NOTE_ORIGIN,
	NOTE_FLIP,
	NOTE_INPUT,
	NOTE_NAP,    /* the element went to sleep, or woke */
	NOTE_BRIDGE, /* the flip showed an element in the bridge */
	NOTE_ANSWER,
	NOTE_CALL,    /* of a script's function, with that answer */
	NOTE_RELEASE, /* of the key or button that gave an answer */
	NOTE_SAMPLE,
	NOTE_STEP,
	NOTE_TRIAL, /* it has ended, all its inputs are in, and it is the scribe's now */
};

struct note {
	enum note_kind kind;
	struct live_trial *live;
	union {
		int64_t origin_ns;
		struct recorded_flip flip;
		struct bridged_element bridged;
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
			int64_t condition; /* of a call: a `when`, or 0 for scoreResponse */
			struct answer answer;
		} given;
		struct {
			size_t element;
			int64_t number, time_ns;
		} release;
		struct sample sample;
		struct step step;
	};
};
