/* Draws a stored run again, in a session of its own. */
#include "engine/record/loss.h"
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

struct viewing {
	struct replay replay;
	struct session *session;
	size_t text; /* the one that is loaded */
};

static void follow_text(struct viewing *viewing)
{
	const struct session *session = viewing->session;
	size_t next = viewing->text + 1;

	viewing->replay.design = session->design;
	viewing->replay.calls = session->texts[viewing->text].calls;
	viewing->replay.next_text_trial =
		next < session->text_count ? session->texts[next].first_trial : NEVER;
}

static bool load_next_text(struct replay *replay, struct error *error)
{
	struct viewing *viewing = (struct viewing *)replay;
	struct session *session = viewing->session;

	/* A failure must not close the devices under the replay. */
	session->borrows_devices = true;

	bool is_loaded =
		session_load_text(session, playback_header(replay->playback), ++viewing->text) &&
		session_prepare_renderer(session);

	session->borrows_devices = false;
	follow_text(viewing);
	return is_loaded || FAIL(error, BLAME_BUNDLE, "the mended script could not be loaded");
}

static bool take_up(struct session *session, struct playback *playback)
{
	const struct run_header *header = playback_header(playback);
	size_t count;
	const struct recorded_call *calls = playback_calls(playback, &count);

	return session_read_rig(session, header->rig_text) && take_screen(session, playback) &&
	       session_take_up_bundle(session, header, calls, count,
				      playback_progress(playback).trials_done) &&
	       session_load_text(session, header, 0);
}

static void play(struct session *session, struct playback *playback, atomic_uint *heartbeat)
{
	struct viewing viewing = { .replay = { .call_count = session->call_count,
					       .load_next_text = load_next_text,
					       .media = session->run.media,
					       .renderer = session->run.renderer,
					       .playback = playback,
					       .folder = session->options->operand,
					       .snapshots = session->run.snapshots,
					       .video = session->options->video,
					       .interrupted = interruption_watch(),
					       .heartbeat = heartbeat },
				   .session = session };
	struct error error;

	follow_text(&viewing);
	if (!replay_run(&viewing.replay, &error))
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

	const char *folder = request->options->operand;
	bool is_whole = loss_check(folder, request->options->accept_loss, session.problems, &error);
	struct playback *playback = is_whole ? playback_open(folder, &error) : NULL;

	problems_print(session.problems, session.log);
	if (!playback)
		session_fail(&session, &error);
	else if (session_check_video(&session) && take_up(&session, playback) &&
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
