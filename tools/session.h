/*
 * The steps that run, simulate, check and resume share. Each step that fails has printed why and
 * set `status`, so a command is a chain of them followed by `session_close`.
 */
#pragma once

#include "engine/devices/tuning.h"
#include "engine/run/loop.h"
#include "tools/command.h"

struct session {
	const struct options *options;
	enum exit_status status;
	struct problems *problems;
	struct arena arena;

	struct rig rig;
	const char *rig_text, *inputs_text;
	struct script_options script;
	struct design *design;
	GArray *inputs;

	struct run run;
	struct tuning *tuning;
	const char *folder;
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

/* session_devices.c */

bool session_open_real_devices(struct session *session);

/* After loading, so that it can check --inputs and --snapshot against the trials. */
bool session_open_simulated_devices(struct session *session);

/* Gives the screen back. It may be called twice. */
void session_close_devices(struct session *session);

/* session_record.c */

bool session_create_record(struct session *session);
bool session_resume_record(struct session *session);

/* Runs the trials, ends the record and says how it went. */
void session_perform(struct session *session);
