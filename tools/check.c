#include "tools/session.h"

static void print_summary(struct session *session, int64_t length_ns)
{
	guint warnings = session->problems->warnings->len;

	printf("%s: %s with a simulated participant; ", session->design->settings.name,
	       session_describe_length(session, length_ns, &session->arena));
	if (warnings)
		printf("%u warning%s\n", warnings, warnings == 1 ? "" : "s");
	else
		puts("no problems found");
}

static enum exit_status check(const struct options *options)
{
	struct session session;
	int64_t length_ns = 0;

	session_init(&session, options);

	bool has_options = session_read_options(&session);

	/* The same bundle gets the same verdict each time. */
	if (!options->seed)
		session.script.seed = 1;
	if (has_options && session_read_rig(&session, NULL) &&
	    session_open_bundle(&session, options->operand) &&
	    session_rehearse(&session, &length_ns)) {
		problems_print(session.problems, stderr);
		print_summary(&session, length_ns);
	}
	return session_close(&session);
}

const struct command check_command = {
	.name = "check",
	.operand = "BUNDLE",
	.summary = "Find its mistakes, and count its trials and minutes",
	.options = OPTIONS("participant", "answer", "rig", "seed"),
	.run = check,
};
