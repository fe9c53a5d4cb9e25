/*
 * The steps that run, simulate, check, resume and the kiosk share. Each step that fails has printed
 * why and set `status`, so a command is a chain of them followed by `session_close`.
 */
#pragma once

#include "engine/devices/tuning.h"
#include "engine/run/loop.h"
#include "engine/validate/quick_check.h"
#include "tools/command.h"

/* One text of a stored run's scripts. A run has several if they have been mended. */
struct script_text {
	int64_t first_trial;
	bool is_new; /* it is in the bundle, and not yet in the record */
	const struct recorded_call
		*calls; /* the run's, with this text's numbers for its functions */
};

struct session {
	const struct options *options;
	enum exit_status status;
	FILE *log;	      /* for its messages; standard error at first */
	const char *results;  /* where runs go that have no --out */
	bool borrows_devices; /* the caller has put its own in `run`, and keeps them */
	struct problems *problems;
	struct arena arena;

	struct rig rig;
	const char *rig_text, *inputs_text;
	struct script_options script;
	struct design *design;
	GArray *inputs;
	struct script_text *texts; /* of a stored run, in order */
	size_t text_count, call_count;

	struct run run;
	struct tuning *tuning;
	struct quick_check check;
	const char *check_decision; /* why it goes on if that did not pass */
	const char *folder;
	enum run_status ended_as; /* of its trials; `status` also fails for a missing picture */
	bool is_paused, corrects_gamma;
};

void session_init(struct session *session, const struct options *options);
enum exit_status session_close(struct session *session);

/* Both print, and return false. */
bool session_fail(struct session *session, const struct error *error);
bool session_fail_with_problems(struct session *session);

/* session_load.c */

/* Takes --seed and --participant, and makes sure that --out can be used. */
bool session_read_options(struct session *session);

/* Reads --rig, or else `stored`, the text that a run has kept, which may be NULL. */
bool session_read_rig(struct session *session, const char *stored);
bool session_read_inputs(struct session *session, const char *stored);

bool session_open_bundle(struct session *session, const char *path);

/* Runs the script afresh, for the display if one is open and otherwise for the rig's mode. */
bool session_load(struct session *session);

/* Loads, and tries every trial. Load again before running. `length_ns` may be NULL. */
bool session_rehearse(struct session *session, int64_t *length_ns);

/* Such as "90 trials, about 1 min 30 s". */
const char *session_describe_length(const struct session *session, int64_t length_ns,
				    struct arena *arena);

/* session_devices.c */

bool session_open_real_devices(struct session *session);

/* After loading, so that it can check --inputs and --snapshot against the trials. */
bool session_open_simulated_devices(struct session *session);

/* After the last load. Without a renderer, it only tries the bundle's shaders, if there are any. */
bool session_prepare_renderer(struct session *session);

/* Until the devices are closed. */
bool session_correct_gamma(struct session *session);

/* Gives the screen back. It may be called twice. */
void session_close_devices(struct session *session);

/* session_check.c */

/* The short check of a real display, on the thread that has it. The caller lets the operator
 * choose. */
void session_check_display(struct session *session);

/* The same for a command, which asks if somebody is at its terminal, and otherwise goes on. */
bool session_pass_check(struct session *session);

/* For the record. It warns of what has changed since. */
struct value session_recall_validation(struct session *session);

/* session_sound.c */

/* A real card may take another rate than the rig's, so load again afterwards. */
struct sound_format session_sound_format(const struct session *session);
bool session_open_real_sound(struct session *session, struct error *error);
bool session_open_simulated_sound(struct session *session, struct error *error);
void session_describe_sound(struct session *session, struct value *hardware);
void session_close_sound(struct session *session);

/* session_ports.c */

/* After the last load, with the display open: it is simulated if that is. Sets `run.ports`. */
bool session_open_ports(struct session *session);

/* For the record. */
struct value session_describe_ports(struct session *session);

/* It may be called twice. */
void session_close_ports(struct session *session);

/* session_resume.c */

/* Opens the run that is the operand, and loads its design. A complete run fails with status 0. */
bool session_open_run(struct session *session);

/* After the last load. */
bool session_restore_script(struct session *session);

/* session_scripts.c */

/* Opens a stored run's bundle, if the files that it uses are unchanged, and lists `texts`. */
bool session_take_up_bundle(struct session *session, const struct run_header *header,
			    const struct recorded_call *calls, size_t call_count,
			    int64_t trials_done);

/* Loads one of those, with the run's seed, participant and answers. Later loads keep to it. */
bool session_load_text(struct session *session, const struct run_header *header, size_t index);

/* After the last load: puts the scripts that --mended has accepted into the new segment. */
void session_note_mends(struct session *session, struct run_segment *segment);

/* session_replay.c */

/* Makes sure that --video can be written. */
bool session_check_video(struct session *session);

/* A whole session of its own, for the run that is the operand. `heartbeat` may be NULL. */
enum exit_status session_replay(const struct options *options, FILE *log, atomic_uint *heartbeat);

/* session_record.c */

/* Says which snapshots were not taken, and returns false if any. */
bool session_report_snapshots(const struct session *session);

/* The true count once that is known, and until then the planned one. */
int64_t session_trial_count(const struct session *session);

bool session_create_record(struct session *session);
bool session_resume_record(struct session *session);

/* Runs the trials, ends the record and says how it went. */
void session_perform(struct session *session);
