#include "tools/session.h"

static enum exit_status replay(const struct options *options)
{
	return session_replay(options, stderr, NULL);
}

const struct command replay_command = {
	.name = "replay",
	.operand = "DIR",
	.summary = "Draw again what a run showed, and write any recordings that it lacks",
	.options = OPTIONS("snapshot", "video", "bundle", "accept-loss"),
	.run = replay,
};
