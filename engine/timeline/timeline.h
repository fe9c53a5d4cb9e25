/*
 * Cues to starts and ends. Pure: no I/O, clock, allocation, GL or Lua. For one thread.
 *
 * For each refresh the caller plans with its predicted time, shows what was planned, and reports
 * the true time. It may plan again any number of times before that, for any refresh to come: the
 * last plan stands. Inputs may be offered at any moment, however late, and need a new plan to show.
 *
 *                  timeline_plan               timeline_flipped
 *      EDGE_OPEN  --------------> EDGE_PLANNED ----------------> EDGE_DONE
 *                 <--------------
 *                  timeline_plan
 *
 * The caller owns all memory. It fills in the settings, and leaves the state zeroed.
 * docs/timing.md gives the rules.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "engine/base/clock.h"

enum cue_kind {
	CUE_T,	      /* from the trial's start */
	CUE_DURATION, /* from the start of what it stops */
	CUE_T_SYNC,   /* from the trial's first sync */
	CUE_PRE_TRIAL,
	CUE_START_OF,
	CUE_END_OF,
	CUE_RESPONSE,
	CUE_TRIGGER,
	CUE_TURN, /* the source's rota starts it */
};

static inline bool cue_hears_input(enum cue_kind kind)
{
	return kind == CUE_RESPONSE || kind == CUE_TRIGGER;
}

/* One cue with one source. A cue that listens to several elements is several of these. */
struct cue {
	enum cue_kind kind;
	uint32_t source;    /* the span that the last five kinds listen to */
	int64_t delay_ns;   /* the cue's own time plus its timeFrom */
	int condition;	    /* for the judge; 0 if there is none */
	bool is_on_refresh; /* of an exact span: it acts on the refresh all the same */

	/* State. */
	enum {
		VERDICT_UNKNOWN,
		VERDICT_MET,
		VERDICT_NOT_MET
	} on_default;
	bool heard, heard_early;
	int64_t heard_ns; /* the first input that met it */
	int64_t early_ns; /* for a stop cue, the last one from before its span started */
};

enum edge_state {
	EDGE_OPEN,
	EDGE_PLANNED,
	EDGE_DONE
};

/* A start or an end. */
struct edge {
	struct cue *cues;
	size_t cue_count;
	int64_t buffer_ns; /* its frame is built this much ahead */

	/* State. */
	enum edge_state state;
	int64_t time_ns; /* predicted while planned, and then true */
	int64_t due_ns;
	bool is_off_grid; /* its time is not that of its refresh */
	int64_t frame;	  /* the trial's first frame after a start, or its last before an end */
	int64_t late_ns;  /* the part of its delay that missed refreshes caused */
};

#define NO_SPAN UINT32_MAX

/* The turns of a sequence. Each member has a CUE_TURN to start, and a CUE_END_OF to stop. */
struct rota {
	const uint32_t *members; /* a span, or NO_SPAN for a gap */
	const double *ends_ns;	 /* of each turn, from the start of the pass */
	size_t count;

	/* State. */
	int64_t turn, planned_turn;
	int64_t lost_turns; /* of members, which missed refreshes kept from showing at all */
};

/* State: a member's sleep between its turns. */
struct naps {
	bool is_asleep; /* as planned */
	bool was_asleep, has_slept;
	int64_t woke_ns, slept_ns, woke_before_ns;
};

/* The time that one element runs for. */
struct span {
	struct edge start, end;
	bool pre_trial_only; /* it ends when the trial starts */
	bool is_passive;     /* it does not keep the trial going */
	bool is_exact;	     /* it starts and ends at its cues' own times, as a sound does */
	bool may_end;	     /* by timeline_end_span */
	bool listens;	     /* it is a response handler */
	bool triggers;	     /* its inputs are triggers, not responses */
	bool syncs;	     /* its triggers time later trials */
	bool gives_default;  /* ending with no response is one */
	int64_t max_inputs;  /* it ends at this many; 0 for no limit */
	struct rota *rota;   /* if it runs others in turn */

	/* State. */
	struct naps naps;
	int64_t inputs, last_input_ns;
	bool has_length;
	int64_t length_ns;
	bool skipped;	     /* pre-trial only, and there was no interval: it only passes on cues */
	bool default_stands; /* a response came, but too late to undo the default's cues */
	bool default_overtaken; /* a response came after the last plan, which had the default */
};

/* Does a sequence start it, and put it to sleep between its turns? */
static inline bool span_takes_turns(const struct span *span)
{
	return span->start.cue_count && span->start.cues->kind == CUE_TURN;
}

/* A trial's `start.t_sync`. */
struct sync_start {
	bool set;
	int64_t first_ns, increment_ns;
};

/* Says whether a cue's condition holds for the input being offered, or for the default response. */
typedef bool timeline_judge(void *context, size_t source, int condition, bool is_default);

struct trial_timeline {
	struct span *spans;
	size_t span_count;
	struct edge start, end; /* `end` has the trial's stop cues; `start` has none */
	int64_t pre_trial_ns;
	struct sync_start sync;
	struct sync_start next_sync; /* the same two of the trial after it, for the cut-off */
	int64_t next_pre_trial_ns;
	bool has_rotas;
	bool joins_gap; /* it came after its pre-trial interval had begun, at `gap_ns` */
	int64_t gap_ns;
	timeline_judge *judge; /* needed if a cue has a condition */
	void *context;
	void *shadow; /* room for a forecast, if one is wanted */

	/* State. */
	struct edge pre_trial; /* the first refresh that this trial was there for */
	int64_t interval_ns;   /* from the previous trial's end to this one's start */
	int64_t headroom_ns;   /* of that interval, left when this trial was ready */
	int64_t frames, missed;
	bool on_schedule; /* it aimed at `target_ns`, a time from a sync */
	int64_t target_ns;
	bool synced;
	int64_t sync_ns;
	bool sync_was_late;	      /* it was read after the next trial had started */
	const struct span *sync_span; /* that gave it */
	bool stuck;		      /* it was ended because nothing could ever have ended it */
	bool is_cut_off;	      /* it was ended for the sake of a scanner's schedule */
	bool has_plan;		      /* some edge is planned */
	int64_t longest_buffer_ns;
	bool quiet_known;
	bool only_turns;	/* nothing but a sequence's turns is due */
	int64_t quiet_until_ns; /* nothing is due before this */
};

struct timeline {
	double period_ns;
	int64_t tie_ns; /* a cue this near the middle of two refreshes goes to the earlier */

	/* State. */
	struct trial_timeline *current, *next; /* either may be NULL */
	bool has_gap;
	int64_t gap_ns; /* when the pre-trial interval began */
	struct {
		enum {
			SYNC_NONE,
			SYNC_FRESH,
			SYNC_FOLLOWED
		} state;
		int64_t time_ns;       /* of the sync if fresh, or else the last trial's target */
		bool counting;	       /* more triggers are to come before the one that counts */
		int64_t last_start_ns; /* of the latest trial to start */
	} sync;
};

/* Adds the next trial to run. There is room while `next` is NULL. */
void timeline_add(struct timeline *timeline, struct trial_timeline *trial);

/* Lets go of the trials that have not started, and discards the plan. */
void timeline_withdraw_waiting(struct timeline *timeline);

/* Decides what starts and ends on the refresh predicted for `refresh_ns`. */
void timeline_plan(struct timeline *timeline, int64_t refresh_ns);

/* The trial that the planned frame shows, or shows the pre-trial interval of. May be NULL. */
struct trial_timeline *timeline_showing(const struct timeline *timeline);

/* Does the planned frame show this span? */
bool span_showing(const struct span *span);

/*
 * The planned frame was shown at `time_ns`, after `missed` refreshes that repeated the one before.
 * Returns the trial that ended on it, if any, which the timeline then lets go of.
 */
struct trial_timeline *timeline_flipped(struct timeline *timeline, int64_t time_ns, int64_t missed);

/* Of a trial that has not been added: the span has been showing since that flip. */
void timeline_take_as_started(struct span *span, int64_t time_ns);

/* An exact span that is running has turned out to start at another time. Call it with no plan. */
void timeline_move_start(struct trial_timeline *trial, struct span *span, int64_t time_ns);

/* Moves a trial's one stop cue to this long after its start. */
void timeline_stop_at(struct trial_timeline *trial, int64_t after_ns);

/* A span that `may_end` is to end this long after its start. It needs a new plan to show. */
void timeline_end_span(struct trial_timeline *trial, struct span *span, int64_t after_ns);

/* A span that is running and may yet be ended so, or NULL. */
const struct span *timeline_undecided(const struct timeline *timeline);

/* Would an input stamped `time_ns` count for this span? Its trial may have ended. */
bool span_takes(const struct span *span, int64_t time_ns);

/* Counts an input that the span takes, and offers it to the cues. */
void timeline_input(struct timeline *timeline, struct trial_timeline *trial, size_t source,
		    int64_t time_ns);

/* Did the span end with the default response? Final once no earlier input can still come. */
bool span_defaulted(const struct span *span);

/* Is any response handler running, so that an input could change the next frame? */
bool timeline_listening(const struct timeline *timeline);

/* When the next change is due if no input comes, or NEVER. It discards the plan. */
int64_t timeline_next_due(struct timeline *timeline);

/* Would the trial go on for ever with no input? It discards the plan. */
bool timeline_awaits_input(struct timeline *timeline);

/*
 * The refresh to build a frame for: the one at `refresh_ns`, or a later one if the next change is
 * due then and its buffer has begun. It discards the plan.
 */
int64_t timeline_buffered_refresh(struct timeline *timeline, int64_t refresh_ns);

/* The time that the current trial aims to start at. NEVER until its pre-trial interval shows. */
int64_t timeline_start_due(const struct timeline *timeline);
