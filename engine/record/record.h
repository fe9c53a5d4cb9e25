/*
 * A run's folder: run.sqlite, which is the record, and the files that are derived from it.
 *
 * A run has one segment for each time it was started or resumed. Every time here is in ns on the
 * run's clock: CLOCK_MONOTONIC plus the segment's offset, which is 0 in the first segment and keeps
 * later ones rising. The origin is the start of trial 1 on that clock, and files count from it.
 *
 * A record is for one thread at a time, and never the frame thread. It copies what it is given.
 */
#pragma once

#include "engine/base/edition.h"
#include "engine/base/error.h"
#include "engine/base/geometry.h"
#include "engine/base/problems.h"
#include "engine/base/timing.h"
#include "engine/base/value.h"

struct record;

enum run_status {
	RUN_RUNNING,
	RUN_COMPLETE,
	RUN_STOPPED,
	RUN_FAILED
};

/* As run.json has it: "running", "complete", "stopped" or "failed". */
const char *run_status_name(enum run_status status);

struct recorded_file {
	const char *name; /* within the bundle */
	const char *sha256;
	const char *text; /* of a script that ran; otherwise NULL */
};

struct mended_file {
	int64_t first_trial;
	struct recorded_file file;
};

/* A file that an element has named, in the run's folder of recordings. */
struct saved_file {
	int64_t trial, element;
	const char *name;
};

struct recorded_screen {
	int width_px, height_px, bits;
	double refresh_hz, height_cm, distance_cm;
};

/* What is known before the first trial, and is enough to resume with. */
struct run_header {
	const char *experiment, *participant;
	int64_t seed;
	enum edition edition;
	const char *bundle_path, *bundle_hash;
	const struct recorded_file *files;
	size_t file_count;
	const char *rig_text;		  /* the rig file, or NULL */
	const char *inputs_text;	  /* a simulation's input script, or NULL */
	const char *info_json;		  /* the experiment's `info` */
	struct value answers;		  /* the start form's, by name, when it is stored */
	const char *const *typed_answers; /* the same when it is read: "name=value", then NULL */
	const char *const *labels;	  /* of each trial, in the order of running */
	size_t trial_count;
	const char *const *columns; /* of results.csv, after trial, label and missedFrames */
	size_t column_count;

	/* Only when it is read. */
	struct recorded_screen screen;	 /* of the first segment */
	const struct mended_file *mends; /* in the order in which they were accepted */
	size_t mend_count;
	const struct saved_file *saved_files;
	size_t saved_file_count;
};

struct run_segment {
	enum timing timing;
	int64_t offset_ns;
	struct value rig, hardware, tuning;	  /* maps */
	const struct recorded_file *mended_files; /* scripts whose new text applies from here on */
	size_t mended_count;
};

struct recorded_flip {
	int64_t trial, frame, sequence, time_ns, missed, work_ns;
	int64_t picture_ns; /* the predicted time of the refresh that it was composed for */
	bool shows_pointer;
	struct vec2 pointer;
};

/* An element that a flip showed after its trial, for the sake of the next. */
struct bridged_element {
	int64_t trial, element, time_ns;
};

struct recorded_input {
	int64_t trial; /* the one running or coming when it was read */
	int64_t time_ns;
	const char *kind;
	int device;
	int code;	 /* a key's evdev code, a button or a byte; or 0 */
	const char *key; /* may be NULL */
	const char *text;
	const char *source; /* may be NULL */
	bool is_pointing;   /* it has the next two */
	struct vec2 motion, pointer;
};

/* An element, or the trial itself under the name and type "trial". */
struct recorded_object {
	const char *name, *type;
	struct value properties, records; /* maps */
};

/* A call of a script's function that may have changed the script's state. Resume repeats it. */
struct recorded_call {
	int64_t trial;
	int64_t element;   /* the handler's place in the trial, from 0 */
	int64_t function;  /* which function of the script */
	int64_t number;	   /* of the response, from 1; 0 for the default response */
	bool is_condition; /* it is a `when` */
	struct value argument;
};

/* Something that changed what an element shows. Replay repeats it. */
struct recorded_step {
	int64_t element;
	int64_t after_ns; /* the last flip that did not show it */
	const char *kind;
	struct value data;
};

struct recorded_trial {
	int64_t number; /* from 1 */
	const char *label;
	int64_t start_ns, end_ns, missed_frames;
	const struct recorded_object *objects;
	size_t object_count;
	bool reports;	    /* it has a row in results.csv */
	struct value cells; /* that row, by column name; a column that is left out is empty */
	const struct recorded_call *calls;
	size_t call_count;
	const struct recorded_step *steps;
	size_t step_count;
	const struct saved_file *saved_files;
	size_t saved_file_count;
};

/* How far a run has come. */
struct run_progress {
	enum run_status status;
	enum timing timing; /* the least trustworthy of its segments */
	int64_t segments, trials_done, missed_refreshes;
	int64_t origin_ns; /* meaningful once a trial is done */
	int64_t last_ns;   /* the latest time recorded, or 0 */
	int64_t idle_ns;   /* since the record was last written, by the wall clock; at least 0 */
};

/* Fails, blaming the usage, unless `folder` is missing or empty. It changes nothing. */
bool record_check_folder(const char *folder, struct error *error);

/*
 * Starts a run in a new or empty folder, with its first segment. Warns if space is short.
 * If the process dies in here, the folder has either a whole run.sqlite or none.
 */
struct record *record_create(const char *folder, const struct run_header *header,
			     const struct run_segment *segment, struct problems *problems,
			     struct error *error);

/* Opens a run to go on with it, and changes nothing yet. Fails if it is in use. */
struct record *record_inspect(const char *folder, struct error *error);

/* Brings the derived files of such a run up to date. `record_resume` does that too. */
bool record_refresh(struct record *record, struct error *error);

/* Both of those. */
struct record *record_open(const char *folder, struct error *error);

/* Adds a segment. Flips of a trial that did not finish stay, and frames.csv gives them frame 0. */
bool record_resume(struct record *record, const struct run_segment *segment,
		   struct problems *problems, struct error *error);

/* Empty if the record is from `record_create`. These live as long as it does. */
const struct run_header *record_header(const struct record *record);
const struct recorded_call *record_calls(const struct record *record, size_t *count);

struct run_progress record_progress(const struct record *record);

/* These five are held in memory until the next trial is stored or the run ends. */
void record_set_origin(struct record *record, int64_t origin_ns);
void record_add_flip(struct record *record, const struct recorded_flip *flip);
void record_add_bridged(struct record *record, const struct bridged_element *bridged);
void record_add_input(struct record *record, const struct recorded_input *input);
/* `trial` is 0, and `time_ns` NEVER, for a warning that has none. */
void record_add_warning(struct record *record, int64_t trial, int64_t time_ns, const char *text);

/*
 * One durable transaction, and then the derived files. False means that the run must stop, and the
 * error says whether this trial was kept all the same, in space that was set aside for that. Trials
 * that finish while the run is stopping may still be offered.
 */
bool record_store_trial(struct record *record, const struct recorded_trial *trial,
			struct error *error);

/* Stores what is left, and the status. `reason` says why the run is not complete, or is NULL. */
bool record_finish(struct record *record, enum run_status status, const char *reason,
		   struct error *error);

void record_close(struct record *record); /* takes NULL */
