/* What sounds.c, sounds_volume.c and sounds_record.c share. */
#pragma once

#include "engine/run/sounds.h"

/* One element's part in the sound. */
struct sound_part {
	struct voice voice; /* first, so that the mixer's call leads here */
	const struct element *element;
	struct ports *ports;
	int64_t length_ns; /* by its duration cues, its own end among them; or NEVER */
	bool is_added, has_ended;
	bool knows_start;   /* the timeline has its true start */
	int64_t cue_ns;	    /* when it should have started, or NEVER */
	int64_t next_index; /* the first refresh from its start whose volume the mixer lacks */
	float told_gain;
};

struct trial_sounds {
	struct sound_part *parts; /* one for each element */
	int64_t longest_ramp_ns;
	int rate_hz;
	int64_t notice_ns; /* a cue that comes later than this before its time is too late */
};

/* Loader thread, once its voice is set up. */
void sounds_prepare_volume(struct sound_part *part, struct trial *trial);

/* Frame thread. `span` is the element's, or how that is foreseen. Sound is mixed `lead_ns` ahead.
 */
void sounds_steer_volume(struct stage *stage, struct sound_part *part, const struct span *span,
			 int64_t refresh_ns, int64_t lead_ns);
