/* Draws a stored run again, in a session of its own. */
#include "engine/run/replay.h"
#include "tools/interruption.h"
#include "tools/session.h"

struct request {
	const struct options *options;
	FILE *log;
	atomic_uint *heartbeat;
	enum exit_status status;
};

bool session_check_video(struct session *session)
{
	static const char *const endings[] = { ".mp4", ".mkv", ".mov", ".webm", NULL };
	const char *path = session->options->video, *dot = path ? strrchr(path, '.') : NULL;
	g_autofree char *encoder = path ? g_find_program_in_path("ffmpeg") : NULL;
	struct error error;

	if (!path)
		return true;
	if (!dot || !g_strv_contains(endings, dot))
		error_set(&error, BLAME_USAGE,
			  "--video takes a name that ends in .mp4, .mkv, .mov or .webm");
	else if (g_file_test(path, G_FILE_TEST_EXISTS))
		error_set(&error, BLAME_USAGE, "%s exists already", path);
	else if (!encoder)
		error_set(&error, BLAME_MACHINE,
			  "--video needs the program ffmpeg, which is not installed");
	else
		return true;
	return session_fail(session, &error);
}

static bool take_screen(struct session *session, struct playback *playback)
{
	struct recorded_screen screen = playback_header(playback)->screen;
	struct error error;

	session->rig.mode =
		(struct rig_mode){ screen.width_px, screen.height_px, screen.refresh_hz };
	session->rig.height_cm = screen.height_cm;
	session->rig.distance_cm = screen.distance_cm;
	session->rig.bits = screen.bits;
	if (!playback_progress(playback).trials_done)
		error_set(&error, BLAME_USAGE, "the run has no finished trial to show");
	else if (!playback_has_one_screen(playback))
		error_set(&error, BLAME_USAGE,
			  "the run was resumed on another screen, and cannot be replayed as one");
	else
		return true;
	return session_fail(session, &error);
}

static void play(struct session *session, struct playback *playback, atomic_uint *heartbeat)
{
	struct replay replay = { .design = session->design,
				 .media = session->run.media,
				 .renderer = session->run.renderer,
				 .playback = playback,
				 .folder = session->options->operand,
				 .snapshots = session->run.snapshots,
				 .video = session->options->video,
				 .interrupted = interruption_watch(),
				 .heartbeat = heartbeat };
	struct error error;

	if (!replay_run(&replay, &error))
		session_fail(session, &error);
	else if (!session_report_snapshots(session))
		session->status = EXIT_FAILED;
}

static void *serve_request(void *data)
{
	struct request *request = data;
	struct session session;
	struct error error;

	session_init(&session, request->options);
	session.log = request->log;
	session.script.quiet = true;

	struct playback *playback = playback_open(request->options->operand, &error);
	const struct run_header *header = playback ? playback_header(playback) : NULL;

	if (!playback)
		session_fail(&session, &error);
	else if (session_check_video(&session) && session_read_rig(&session, header->rig_text) &&
		 take_screen(&session, playback) && session_load_as_recorded(&session, header) &&
		 session_open_simulated_devices(&session) && session_prepare_renderer(&session))
		play(&session, playback, request->heartbeat);
	request->status = session_close(&session);
	playback_close(playback);
	return NULL;
}

enum exit_status session_replay(const struct options *options, FILE *log, atomic_uint *heartbeat)
{
	struct request request = { options, log, heartbeat, EXIT_DONE };

	/* The calling thread may have the context of a real display. */
	g_thread_join(g_thread_new("replay", serve_request, &request));
	return request.status;
}
