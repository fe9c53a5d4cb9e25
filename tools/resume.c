#include "tools/session.h"

static bool open_devices(struct session *session)
{
	if (session->options->simulate)
		return session_open_simulated_devices(session);
	return session_open_real_devices(session) && session_load(session) &&
	       session_pass_check(session);
}

static enum exit_status resume(const struct options *options)
{
	struct session session;

	session_init(&session, options);
	if (session_open_run(&session) && open_devices(&session) &&
	    session_restore_script(&session) && session_resume_record(&session))
		session_perform(&session);
	return session_close(&session);
}

const struct command resume_command = {
	.name = "resume",
	.operand = "DIR",
	.summary = "Finish an interrupted run",
	.options = OPTIONS("bundle", "rig", "card", "window", "simulate", "inputs", "no-draw",
			   "audio", "debug-on-error", "mended", "accept-loss"),
	.run = resume,
};
