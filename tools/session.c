#include "tools/session.h"

#include "elements/library.h"
#include "engine/design/setup.h"

void session_init(struct session *session, const struct options *options)
{
	*session = (struct session){
		.options = options,
		.log = stderr,
		.results = "results",
		.problems = problems_new(),
		.rig = rig_default(),
		.script = { .rig = &session->rig,
			    .library = &element_library,
			    .shared = shared_data_new(),
			    .device_needs = device_needs_new(),
			    .edition = EDITION_LATEST,
			    .debugs_on_error = options->debug_on_error,
			    .participant = "anonymous" },
	};
}

bool session_fail(struct session *session, const struct error *error)
{
	session_close_devices(session);
	problems_print(session->problems, session->log);
	session->status = command_report(error, session->log);
	return false;
}

bool session_fail_with_problems(struct session *session)
{
	session_close_devices(session);
	problems_print(session->problems, session->log);
	session->status = EXIT_BAD_INPUT;
	return false;
}

enum exit_status session_close(struct session *session)
{
	session_close_devices(session);
	record_close(session->run.record);
	design_free(session->design);
	shared_data_free(session->script.shared);
	device_needs_free(session->script.device_needs);
	media_free(session->run.media);
	bundle_close(session->script.bundle);
	g_clear_pointer(&session->inputs, g_array_unref);
	g_clear_pointer(&session->run.snapshots, g_array_unref);
	problems_free(session->problems);
	arena_free(&session->arena);
	return session->status;
}
