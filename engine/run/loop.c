#include "engine/run/loop.h"

#include <pthread.h>

#include "engine/devices/input_merge.h"
#include "engine/run/hold.h"
#include "engine/run/pacer.h"
#include "engine/run/scribe.h"
#include "engine/run/signals.h"
#include "engine/run/snapshots.h"

/* How long a stopping run waits for the last inputs of trials that have ended. */
#define LONGEST_SETTLING_NS (2 * NS_PER_S)

struct loop {
	const struct run *run;
	struct display *display;
	bool is_simulated;
	struct input_merge inputs;
	struct stage stage;
	struct pacer pacer;
	struct sounds *sounds;
	struct loader *loader;
	struct scribe *scribe;
	struct hold hold;
	int64_t known;	 /* how many trials */
	bool is_between; /* two stretches of them, when the script is the scribe's */
	bool loader_has_failed;
	struct error loader_error;

	/* What the plan asks for, what is in the back buffer, and what is on the screen. */
	struct scene *wanted, *drawn, *shown;
	struct blank_screen blank; /* for snapshots */
	bool has_drawn, has_shown;
	int64_t picture_ns; /* the refresh that the picture on the screen was composed for */

	/* The frame in hand. */
	int64_t target_ns, work_ns;
	bool is_fresh; /* it shows the back buffer, and not the same picture again */
	bool must_draw, is_buffering;
};

static void swap_scenes(struct scene **a, struct scene **b)
{
	struct scene *first = *a;

	*a = *b;
	*b = first;
}

static void send_note(void *context, const struct note *note)
{
	struct loop *loop = context;
	struct error error;

	if (note->kind == NOTE_INPUT)
		hold_see_input(&loop->hold, &note->input.event);
	if (scribe_note(loop->scribe, note) || loop->is_simulated)
		return;
	error_set(&error, BLAME_MACHINE,
		  "the disk has fallen so far behind that flips had to wait");
	stage_fail(&loop->stage, &error);
}

static void wake_loader(void *context)
{
	loader_wake(((struct loop *)context)->loader);
}

/* In a simulation work takes no time, so the next trial is always ready. */
static bool take_trials(struct loop *loop, bool wait)
{
	bool took = false;

	while (stage_has_room(&loop->stage) && !loop->loader_has_failed) {
		struct live_trial *live;

		loop->loader_has_failed =
			!loader_take(loop->loader, wait, &live, &loop->loader_error);
		if (!live)
			break;
		stage_add(&loop->stage, live);
		took = true;
	}
	/* The trials before the one that failed still run to their end. */
	if (loop->loader_has_failed && !loop->stage.timeline.current)
		stage_fail(&loop->stage, &loop->loader_error);
	return took;
}

/* The scribe waits for a trial's sound to end, which in a simulation takes more flips. */
static void follow_course(struct loop *loop, bool wait)
{
	struct stage *stage = &loop->stage;

	loop->is_between =
		stage->last == NEVER && stage->coming > loop->known && !stage->closing_count;
	if (loop->is_between && loader_hear_course(loop->loader, wait, &loop->known, &stage->last))
		loop->is_between = false;
}

/* True if the plan may have changed. */
static bool gather(struct loop *loop)
{
	sounds_listen_until(loop->sounds, loop->display->ops->now(loop->display));

	int64_t start_ns = clock_now_ns();
	bool has_input = stage_read(&loop->stage, &loop->inputs.input);

	loop->work_ns += clock_now_ns() - start_ns;
	follow_course(loop, loop->is_simulated && sounds_are_over(loop->sounds));
	if (!loop->is_between)
		hold_follow(&loop->hold, &loop->stage, loop->loader);
	return take_trials(loop, loop->is_simulated) || has_input || loop->stage.is_holding;
}

static void plan(struct loop *loop, int64_t refresh_ns)
{
	struct timeline *timeline = &loop->stage.timeline;
	int64_t start_ns = clock_now_ns();
	int64_t for_ns =
		loop->has_shown ? timeline_buffered_refresh(timeline, refresh_ns) : refresh_ns;

	stage_compose(&loop->stage, for_ns, loop->run->renderer ? loop->wanted : NULL);

	bool is_new = !loop->has_shown || !scene_equal(loop->wanted, loop->shown);

	loop->target_ns = refresh_ns;
	loop->is_fresh = is_new && for_ns == refresh_ns;
	loop->is_buffering = for_ns != refresh_ns;
	loop->must_draw = is_new && !(loop->has_drawn && scene_equal(loop->wanted, loop->drawn));
	/* A buffered frame is drawn now and waits, while this refresh changes nothing. */
	if (loop->is_buffering)
		timeline_plan(timeline, refresh_ns);
	sounds_planned(loop->sounds, &loop->stage, refresh_ns);
	loop->work_ns += clock_now_ns() - start_ns;
}

static int back_buffer(struct display *display)
{
	return display->ops->back_buffer ? display->ops->back_buffer(display) : -1;
}

static void draw(struct loop *loop)
{
	const struct run *run = loop->run;
	int64_t start_ns = clock_now_ns();
	struct error error;

	if (!loop->must_draw || loop->stage.has_failed)
		return;
	if (!run->skips_drawing &&
	    !renderer_update(run->renderer, loop->wanted, back_buffer(loop->display), &error))
		stage_fail(&loop->stage, &error);
	swap_scenes(&loop->wanted, &loop->drawn);
	loop->has_drawn = true;

	int64_t cost_ns = clock_now_ns() - start_ns;

	pacer_drew(&loop->pacer, cost_ns);
	if (!run->skips_drawing)
		stage_drew(&loop->stage, cost_ns);
	loop->work_ns += cost_ns;
}

static void build(struct loop *loop, int64_t refresh_ns)
{
	plan(loop, refresh_ns);
	draw(loop);
	if (loop->run->participant)
		participant_see_plan(loop->run->participant, refresh_ns);
}

/*
 * If the refresh can no longer be made, the frame is planned for the next one that can, so that
 * what is due then is not delayed too. It stays as it is if drawing again would lose that one also.
 */
static void catch_up(struct loop *loop)
{
	struct display *display = loop->display;
	int64_t planned_ns = loop->target_ns, refresh_ns = display->ops->next_refresh(display);

	if ((double)(refresh_ns - planned_ns) < display->period_ns / 2)
		return;
	plan(loop, refresh_ns);
	if (loop->must_draw && display->ops->now(display) > pacer_draw_by(&loop->pacer, refresh_ns))
		plan(loop, planned_ns);
	draw(loop);
}

/* Waits as long as it can for an input or a late trial, and builds again if one came. */
static bool build_late(struct loop *loop)
{
	struct display *display = loop->display;
	int64_t wake_ns = pacer_wake_at(&loop->pacer, loop->target_ns);
	bool sleeps = display->ops->now(display) < wake_ns;

	if (sleeps) {
		display->ops->wait_until(display, wake_ns);
		pacer_woke(&loop->pacer, display->ops->now(display) - wake_ns);
	}
	if (gather(loop))
		build(loop, MAX(loop->target_ns, display->ops->next_refresh(display)));
	catch_up(loop);
	return sleeps;
}

static bool take_snapshots(struct loop *loop, int64_t until_ns)
{
	const struct run *run = loop->run;
	struct error error;

	if (!run->snapshots)
		return true;
	/* A simulated display shows nothing, so it does not matter what is left in its buffer. */
	if (snapshots_take(run->snapshots, run->design, run->renderer, loop->shown,
			   SIMULATED_BUFFER, until_ns, &error))
		return true;
	stage_fail(&loop->stage, &error);
	return false;
}

static bool flip(struct loop *loop, struct flip *flipped)
{
	struct error error;

	if (loop->run->participant)
		participant_see_last_plan(loop->run->participant);
	if (loop->stage.has_failed || !take_snapshots(loop, loop->target_ns))
		return false;
	if (!loop->display->ops->flip(loop->display, loop->is_fresh, loop->target_ns, flipped,
				      &error)) {
		stage_fail(&loop->stage, &error);
		return false;
	}
	/* Refreshes from before the run are not its to miss. */
	if (!loop->has_shown)
		flipped->missed = 0;
	if (loop->run->heartbeat)
		++*loop->run->heartbeat;
	if (loop->is_fresh)
		swap_scenes(&loop->shown, &loop->drawn);
	loop->has_shown = true;
	/* A picture that was drawn and not wanted after all may name textures that will be freed.
	 */
	loop->has_drawn &= loop->is_buffering;
	if (!loop->is_buffering)
		loop->picture_ns = loop->target_ns;

	struct live_trial *before = live_trial_of(loop->stage.timeline.current);

	stage_flipped(&loop->stage, flipped, loop->picture_ns, loop->work_ns);

	struct live_trial *after = live_trial_of(loop->stage.timeline.current);

	if (before)
		signals_flipped(loop->run->ports, before, flipped->time_ns);
	if (after && after != before)
		signals_flipped(loop->run->ports, after, flipped->time_ns);
	sounds_flipped(loop->sounds, &loop->stage, after == before ? NULL : before);
	loop->work_ns = 0;
	if (loop->run->snapshots &&
	    !snapshots_flipped(loop->run->snapshots, &loop->stage, loop->run->renderer, loop->shown,
			       &loop->blank, &error))
		stage_fail(&loop->stage, &error);
	if (loop->run->participant)
		participant_see_flip(loop->run->participant);
	return true;
}

static void run_frame(struct loop *loop)
{
	const struct timeline *timeline = &loop->stage.timeline;
	struct display *display = loop->display;
	struct flip flipped;
	bool has_slept = false;

	build(loop, display->ops->next_refresh(display));
	catch_up(loop);
	if (!loop->is_between)
		script_collect(loop->run->design->script);

	int64_t first_target_ns = loop->target_ns;

	if (timeline_listening(timeline) ||
	    (!timeline_showing(timeline) && !stage_is_over(&loop->stage) && !loop->is_simulated))
		has_slept = build_late(loop);
	if (flip(loop, &flipped) && has_slept)
		pacer_judge_wait(&loop->pacer, (double)(flipped.time_ns - first_target_ns) <
						       display->period_ns / 2);
}

static bool goes_on(const struct loop *loop)
{
	const struct stage *stage = &loop->stage;
	bool has_more = stage->is_pausing ? stage->timeline.current != NULL : !stage_is_over(stage);

	return !stage->has_failed && !stage->is_stopped && !*loop->run->interrupted &&
	       !scribe_has_failed(loop->scribe) && (has_more || stage->closing_count);
}

/* However the run ends, a trial that has ended is kept. */
static void close_ended_trials(struct loop *loop)
{
	int64_t until_ns = clock_now_ns() + LONGEST_SETTLING_NS;

	stage_read(&loop->stage, &loop->inputs.input);
	while (loop->stage.closing_count && clock_now_ns() < until_ns) {
		clock_sleep_until(clock_now_ns() + NS_PER_MS);
		stage_read(&loop->stage, &loop->inputs.input);
	}
	stage_close_ended(&loop->stage);
}

/* The name marks the stretch in which this thread must not allocate, for tests and profilers. */
static void run_frames(struct loop *loop)
{
	char name[16] = "stimrig";

	take_trials(loop, true);
	pthread_getname_np(pthread_self(), name, sizeof name);
	pthread_setname_np(pthread_self(), "stimrig-frame");
	tuning_use_frame_cpu(loop->run->tuning, true);
	for (gather(loop); goes_on(loop); gather(loop))
		run_frame(loop);
	close_ended_trials(loop);
	tuning_use_frame_cpu(loop->run->tuning, false);
	pthread_setname_np(pthread_self(), name);
	/* The picture that ends the last trial counts for one refresh. */
	if (stage_is_over(&loop->stage))
		take_snapshots(loop,
			       loop->stage.last_flip.time_ns + (int64_t)loop->display->period_ns);
}

static enum run_status finish(struct loop *loop, struct error *error)
{
	if (!sounds_stop(loop->sounds, stage_is_over(&loop->stage) || loop->stage.is_pausing,
			 error))
		stage_fail(&loop->stage, error);

	bool stored = scribe_stop(loop->scribe, error);

	/* The script may have ended the run after the last flip. */
	if (stored)
		loop->stage.last = design_last_trial(loop->run->design);
	loader_stop(loop->loader);
	sounds_free(loop->sounds);
	stage_clear(&loop->stage);
	scene_free(loop->wanted);
	scene_free(loop->drawn);
	scene_free(loop->shown);
	scene_free(loop->blank.scene);
	if (stored && loop->stage.has_failed)
		*error = loop->stage.error;
	if (!stored || loop->stage.has_failed)
		return RUN_FAILED;
	return stage_is_over(&loop->stage) ? RUN_COMPLETE : RUN_STOPPED;
}

enum run_status run_trials(const struct run *run, bool *is_paused, struct error *error)
{
	struct run_progress progress = record_progress(run->record);
	struct sounds *sounds =
		sounds_start(run->speaker, run->microphone, run->ports, run->heartbeat);
	struct loop loop = {
		.sounds = sounds,
		.known = design_known_count(run->design),
		.run = run,
		.display = run->display,
		.is_simulated = run->display->timing == TIMING_SIMULATED,
		.inputs = input_merge(run->input, signals_input(run->ports), sounds_input(sounds)),
		.stage = { .design = run->design,
			   .note = send_note,
			   .wake_loader = run->display->has_gl ? wake_loader : NULL,
			   .context = &loop,
			   .coming = progress.trials_done + 1,
			   .has_origin = progress.trials_done > 0,
			   .origin_ns = progress.origin_ns - run->offset_ns },
		.pacer = { .display = run->display },
		.wanted = scene_new(),
		.drawn = scene_new(),
		.shown = scene_new(),
	};

	stage_init(&loop.stage, run->display);
	if (run->participant)
		run->participant->stage = &loop.stage;
	loop.loader = loader_start(run, sounds, loop.stage.coming,
				   run->design->settings.show_opening && !loop.is_simulated);
	loop.scribe = scribe_start(run, sounds, loop.loader, loop.stage.origin_ns);
	if (!stage_is_over(&loop.stage))
		run_frames(&loop);
	*is_paused = loop.stage.is_pausing && !loop.stage.is_stopped;
	return finish(&loop, error);
}
