/* Starts or resumes the record, runs the trials, and says how it went. */
#include <inttypes.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "engine/base/json.h"
#include "engine/design/screen.h"
#include "engine/run/snapshots.h"
#include "tools/interruption.h"
#include "tools/session.h"

#define LONGEST_NAME_PART 60

/* Letters and digits of any script stay. The rest could lead elsewhere, or upset Windows. */
static char *file_name_part(const char *text)
{
	GString *part = g_string_new(NULL);

	for (; *text && part->len < LONGEST_NAME_PART; text = g_utf8_next_char(text)) {
		gunichar character = g_utf8_get_char(text);
		bool is_safe = g_unichar_isalnum(character) || g_unichar_ismark(character) ||
			       (character == '-' && part->len);

		g_string_append_unichar(part, is_safe ? character : '_');
	}
	return g_string_free(part, false);
}

static const char *default_folder(struct session *session)
{
	g_autofree char *experiment = file_name_part(session->design->settings.name);
	g_autofree char *participant = file_name_part(session->script.participant);
	g_autoptr(GDateTime) now = g_date_time_new_now_local();
	g_autofree char *stamp = g_date_time_format(now, "%Y-%m-%d_%H-%M-%S");
	const char *first = arena_printf(&session->arena, "%s/%s/%s_%s", session->results,
					 experiment, participant, stamp);
	const char *folder = first;

	for (int number = 2; g_file_test(folder, G_FILE_TEST_EXISTS); number++)
		folder = arena_printf(&session->arena, "%s_%d", first, number);
	return folder;
}

static struct value describe_hardware(struct session *session)
{
	struct arena *arena = &session->arena;
	struct display *display = session->run.display;
	struct value hardware = NIL_VALUE;
	struct utsname system;

	value_put(&hardware, arena, "display", display->ops->describe(display, arena));
	value_put(&hardware, arena, "screen", describe_screen(session->design, arena));
	session_describe_sound(session, &hardware);
	value_put(&hardware, arena, "ports", session_describe_ports(session));
	value_put(&hardware, arena, "validation", session_recall_validation(session));
	value_put(&hardware, arena, "displayCheck",
		  quick_check_describe(&session->check, session->check_decision, arena));
	value_put(&hardware, arena, "processors", value_integer(sysconf(_SC_NPROCESSORS_ONLN)));
	if (uname(&system) == 0) {
		value_put(&hardware, arena, "host",
			  value_string(arena_strdup(arena, system.nodename)));
		value_put(
			&hardware, arena, "kernel",
			value_string(arena_printf(arena, "%s %s", system.release, system.version)));
	}
	return hardware;
}

static struct run_segment begin_segment(struct session *session)
{
	enum timing timing = session->run.display->timing;

	session->run.interrupted = interruption_watch();
	if (timing != TIMING_SIMULATED && !session->options->window)
		session->tuning = tuning_request(session->problems);
	return (struct run_segment){
		.timing = timing,
		.offset_ns = session->run.offset_ns,
		.rig = rig_describe(&session->rig, &session->arena),
		.hardware = describe_hardware(session),
		.tuning = tuning_describe(session->tuning, &session->arena),
	};
}

static struct run_header make_header(struct session *session)
{
	const struct design *design = session->design;
	const struct bundle *bundle = session->script.bundle;
	size_t trial_count = (size_t)design_trial_count(design);
	const char **labels = ARENA_NEW(&session->arena, const char *, trial_count);
	struct recorded_file *files =
		ARENA_NEW(&session->arena, struct recorded_file, bundle->files->len);
	g_autoptr(GString) info = g_string_new(NULL);

	for (size_t i = 0; i < trial_count; i++)
		labels[i] = definition_label(design->definitions->plan->pdata[i], &session->arena);
	for (guint i = 0; i < bundle->files->len; i++) {
		const struct bundle_file *file = bundle->files->pdata[i];

		files[i] = (struct recorded_file){ file->name, file->sha256, file->text };
	}
	json_append(info, design->settings.info.kind == VALUE_MAP ? design->settings.info
								  : value_map(NULL, 0));
	return (struct run_header){
		.experiment = design->settings.name,
		.participant = session->script.participant,
		.seed = session->script.seed,
		.edition = session->script.edition,
		.bundle_path = bundle->path,
		.bundle_hash = bundle->hash,
		.files = files,
		.file_count = bundle->files->len,
		.rig_text = session->rig_text,
		.inputs_text = session->inputs_text,
		.info_json = arena_strdup(&session->arena, info->str),
		.answers = design->definitions->answers,
		.labels = labels,
		.trial_count = trial_count,
		.columns = (const char *const *)design->columns->pdata,
		.column_count = design->columns->len,
	};
}

static bool make_ready(struct session *session)
{
	return session_prepare_renderer(session) && session_correct_gamma(session) &&
	       session_open_ports(session);
}

bool session_create_record(struct session *session)
{
	if (!make_ready(session))
		return false;

	struct run_header header = make_header(session);
	struct run_segment segment = begin_segment(session);
	struct error error;

	session->folder = session->options->out ? session->options->out : default_folder(session);
	session->run.record =
		record_create(session->folder, &header, &segment, session->problems, &error);
	return session->run.record || session_fail(session, &error);
}

bool session_resume_record(struct session *session)
{
	if (!make_ready(session))
		return false;

	struct run_progress progress = record_progress(session->run.record);
	struct display *display = session->run.display;
	int64_t break_ns = display->timing == TIMING_SIMULATED ? 0 : progress.idle_ns;
	struct error error;

	/* The monotonic clock may have started again, so the wall clock measures the break. */
	session->run.offset_ns = progress.last_ns + MAX(break_ns, (int64_t)display->period_ns) -
				 display->ops->now(display);

	struct run_segment segment = begin_segment(session);

	session_note_mends(session, &segment);
	return record_resume(session->run.record, &segment, session->problems, &error) ||
	       session_fail(session, &error);
}

bool session_report_snapshots(const struct session *session)
{
	const GArray *snapshots = session->run.snapshots;
	bool has_all = true;

	for (guint i = 0; snapshots && i < snapshots->len; i++) {
		const struct snapshot *snapshot = &g_array_index(snapshots, struct snapshot, i);

		if (snapshot->state == SNAPSHOT_TAKEN)
			continue;
		fprintf(stderr, "stimrig: there is no %s, because the run had no such moment\n",
			snapshot->path);
		has_all = false;
	}
	return has_all;
}

int64_t session_trial_count(const struct session *session)
{
	const struct design *design = session->design;

	return design->definitions->is_open
		       ? MAX(design_trial_count(design), design_known_count(design))
		       : design_known_count(design);
}

static void summarize(const struct session *session, enum run_status status)
{
	struct run_progress progress = record_progress(session->run.record);
	g_autofree char *quoted = g_shell_quote(session->folder);

	fprintf(stderr,
		"Run %s: %" PRId64 " of %" PRId64 " trials, %" PRId64
		" missed refreshes, timing %s.\nResults are in %s\n",
		run_status_name(status), progress.trials_done, session_trial_count(session),
		progress.missed_refreshes, timing_name(progress.timing), session->folder);
	if (progress.trials_done < design_last_trial(session->design))
		fprintf(stderr, "To go on: stimrig resume %s%s\n", quoted,
			progress.timing == TIMING_SIMULATED ? " --simulate" : "");
}

/* The video and the recordings, which are drawn from the record. */
static bool write_pictures(struct session *session)
{
	struct options options = { .operand = (char *)session->folder,
				   .bundle = session->script.bundle->path,
				   .video = session->options->video };

	if ((!options.video && !session->design->device_needs->captures) ||
	    !record_progress(session->run.record).trials_done)
		return !options.video;
	if (!*session->run.interrupted &&
	    session_replay(&options, session->log, session->run.heartbeat) == EXIT_DONE)
		return true;
	fputs("The trials are safe, but not all pictures were written: stimrig replay does that.\n",
	      session->log);
	return false;
}

void session_perform(struct session *session)
{
	static const enum exit_status exits[] = {
		[RUN_COMPLETE] = EXIT_DONE, [RUN_STOPPED] = EXIT_STOPPED, [RUN_FAILED] = EXIT_FAILED
	};
	struct run *run = &session->run;
	struct error error, closing_error;

	for (guint i = 0; i < session->problems->warnings->len; i++)
		record_add_warning(run->record, 0, NEVER, session->problems->warnings->pdata[i]);
	problems_print(session->problems, session->log);
	run->warnings = session->problems;
	run->log = session->log;
	run->tuning = session->tuning;
	run->folder = session->folder;

	enum run_status status = run_trials(run, &session->is_paused, &error);

	if (status == RUN_COMPLETE && run->participant)
		participant_report_strays(run->participant,
					  session->options->inputs ? session->options->inputs
								   : "the run's inputs",
					  session->problems);
	if (script_has_prompted(session->design->script))
		record_add_warning(
			run->record, 0, NEVER,
			"the debugging prompt was used, so resume and replay may differ from this run");

	const char *reason = status == RUN_FAILED     ? error.text
			     : status == RUN_COMPLETE ? NULL
			     : *run->interrupted      ? "stopped by a signal"
			     : session->is_paused     ? "paused by the operator"
						      : "stopped by the operator";
	bool is_closed = record_finish(run->record, status, reason, &closing_error);

	session_close_devices(session);
	problems_print(session->problems, session->log);
	if (status == RUN_FAILED)
		command_report(&error, session->log);
	if (!is_closed) {
		command_report(&closing_error, session->log);
		status = RUN_FAILED;
	}
	if (!session->borrows_devices)
		summarize(session, status);
	session->ended_as = status;
	session->status = exits[status];

	bool has_snapshots = session_report_snapshots(session),
	     has_pictures = write_pictures(session);

	if ((!has_snapshots || !has_pictures) && status == RUN_COMPLETE)
		session->status = EXIT_FAILED;
}
