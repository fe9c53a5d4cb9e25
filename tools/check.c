#include <inttypes.h>

#include "tools/session.h"

static void print_summary(const struct session *session, int64_t length_ns)
{
	int64_t count = design_trial_count(session->design);
	int64_t seconds = (length_ns + NS_PER_S / 2) / NS_PER_S;
	guint warnings = session->problems->warnings->len;

	printf("%s: %" PRId64 " trial%s, about ", session->design->settings.name, count,
	       count == 1 ? "" : "s");
	if (seconds >= 60)
		printf("%" PRId64 " min ", seconds / 60);
	printf("%" PRId64 " s with a simulated participant; ", seconds % 60);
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
	.options = OPTIONS("participant", "rig", "seed"),
	.run = check,
};
