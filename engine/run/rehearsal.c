#include "engine/run/rehearsal.h"

#include "engine/design/script_course.h"
#include "engine/run/course.h"
#include "engine/run/cut_off.h"
#include "engine/run/debrief.h"
#include "engine/run/participant.h"
#include "engine/run/sounds_review.h"
#include "engine/run/sweep.h"

/* A function with an endless loop takes a second to fail, in every trial that has it. */
#define MOST_FAILURES 5

#define SLOW_ANSWER_NS (60 * NS_PER_S)

struct rehearsal {
	struct stage stage;
	struct display *display;
	struct participant *participant;
	struct problems *problems;
	struct debrief debrief;
	bool is_lost;	 /* the script cannot tell which trial comes next */
	int64_t awaited; /* the latest trial whose result the next had to wait for */
	struct sweep sweep;
	bool sweeps;
	struct sounds_review sounds;
	GHashTable *slowed;   /* definitions that have had a slow answer */
	GHashTable *counts;   /* how often each has run */
	GHashTable *troubled; /* definitions that have been reported */
	int failures;
};

/* Is it about a line of a script, or about a table that one has read? */
static bool is_about_file(const struct bundle *bundle, const char *warning)
{
	for (guint i = 0; i < bundle->files->len; i++) {
		const char *name = ((const struct bundle_file *)bundle->files->pdata[i])->name;

		/* A sheet's name follows its workbook's in brackets. */
		if (g_str_has_prefix(warning, name) && strchr(":[", warning[strlen(name)]))
			return true;
	}
	return strstr(warning, ".lua:") != NULL;
}

static void debrief(struct rehearsal *rehearsal, const struct live_trial *live)
{
	g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
	struct recorded_trial recorded;
	struct error error;

	if (course_waits_for(live->trial->design, live->trial->number))
		rehearsal->awaited = live->trial->number;
	rehearsal->is_lost = !debrief_trial(&rehearsal->debrief, live, &recorded, warnings, &error);
	if (rehearsal->is_lost)
		problems_error(rehearsal->problems, "%s", error.text);
	/* The others are about times that were not real. */
	for (guint i = 0; i < warnings->len; i++)
		if (is_about_file(live->trial->design->options.bundle, warnings->pdata[i]))
			problems_warn(rehearsal->problems, "%s", (const char *)warnings->pdata[i]);
	rehearsal->stage.last = design_last_trial(live->trial->design);
}

static void check_cut_off(struct rehearsal *rehearsal, const struct trial *trial)
{
	g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);

	cut_off_warnings(trial, warnings);
	for (guint i = 0; i < warnings->len; i++)
		problems_warn(rehearsal->problems, "%s", (const char *)warnings->pdata[i]);
}

static void take_note(void *context, const struct note *note)
{
	struct rehearsal *rehearsal = context;
	bool is_needed = rehearsal->stage.design->definitions->adapts && !rehearsal->is_lost;

	if (note->kind == NOTE_TRIAL)
		sounds_review(&rehearsal->sounds, note->live->trial);
	if (is_needed && note->kind == NOTE_TRIAL)
		debrief(rehearsal, note->live);
	else if (is_needed)
		debrief_note(&rehearsal->debrief, note);
	if (note->kind == NOTE_TRIAL) {
		check_cut_off(rehearsal, note->live->trial);
		live_trial_free(note->live);
	}
}

static void step(struct rehearsal *rehearsal)
{
	struct stage *stage = &rehearsal->stage;
	struct display *display = rehearsal->display;
	int64_t period_ns = (int64_t)display->period_ns;
	int64_t next_ns = MIN(timeline_next_due(&stage->timeline),
			      participant_next_ns(rehearsal->participant));
	struct error error;
	struct flip flip;

	/* It lands a little short, so that `vary` is also tried on an element's last frames. */
	if (next_ns < NEVER && !timeline_undecided(&stage->timeline))
		display->ops->wait_until(display,
					 MAX(next_ns - 2 * period_ns, display->ops->now(display)));

	int64_t refresh_ns = display->ops->next_refresh(display);

	if (rehearsal->sweeps)
		sweep_until(&rehearsal->sweep, refresh_ns);
	display->ops->wait_until(display, refresh_ns);
	stage_read(stage, &rehearsal->participant->input);
	stage_compose(stage, refresh_ns, NULL);
	script_collect(stage->design->script);
	participant_see_last_plan(rehearsal->participant);
	if (!stage->has_failed && !display->ops->flip(display, true, refresh_ns, &flip, &error))
		stage_fail(stage, &error);
	if (stage->has_failed)
		return;
	stage_flipped(stage, &flip, refresh_ns, 0);
	participant_see_flip(rehearsal->participant);
	stage_read(stage, &rehearsal->participant->input);
}

/* Reports the failure, and drops the trial in hand so that the others can still be tried. */
static void recover(struct rehearsal *rehearsal, int64_t number)
{
	struct stage *stage = &rehearsal->stage;
	bool is_first = g_hash_table_add(rehearsal->troubled,
					 (void *)design_trial(stage->design, number)->where);

	if (!rehearsal->participant->has_given_up) {
		problems_error(rehearsal->problems, "%s%s", stage->error.text,
			       rehearsal->participant->delay_ns ? " (if the answer is slow to come)"
								: "");
		rehearsal->failures++;
	} else if (is_first) {
		problems_warn(rehearsal->problems, "%s", stage->error.text);
	}
	if (stage->timeline.current)
		live_trial_free(live_trial_of(stage->timeline.current));
	stage->timeline.current = NULL;
	stage->timeline.has_gap = false;
	stage->coming = number + 1;
	rehearsal->is_lost |= stage->last == NEVER;
	stage->has_failed = rehearsal->participant->has_given_up = false;
}

/* A slow answer takes `vary` to times that the others do not reach. Once for a line is enough. */
static int64_t delay_for(struct rehearsal *rehearsal, const struct trial *trial)
{
	bool is_slow = rehearsal->participant->is_reluctant && trial_varies(trial) &&
		       g_hash_table_add(rehearsal->slowed, (void *)trial->definition->where);

	return is_slow ? SLOW_ANSWER_NS : 0;
}

/*
 * Scripts treat anticipations apart, and no usual latency leads there. A long experiment has only
 * one attempt, in which the second trial from each line is the hasty one.
 */
static bool is_hasty_in(struct rehearsal *rehearsal, const struct trial *trial)
{
	void *where = (void *)trial->definition->where;
	size_t count = GPOINTER_TO_SIZE(g_hash_table_lookup(rehearsal->counts, where)) + 1;
	const struct participant *participant = rehearsal->participant;

	g_hash_table_insert(rehearsal->counts, where, GSIZE_TO_POINTER(count));
	return trial->design->definitions->adapts && !participant->is_reluctant &&
	       participant->attempt == (count == 2 ? 0 : 1);
}

static void check_interval(const struct rehearsal *rehearsal, const struct trial *trial)
{
	if (rehearsal->awaited && rehearsal->awaited == trial->number - 1 &&
	    (double)trial->timeline.pre_trial_ns < rehearsal->display->period_ns / 2)
		problems_warn(rehearsal->problems,
			      "%s: it waits for the result of the trial before, so it will start "
			      "late, after a blank; give it a preTrialInterval of a few refreshes",
			      trial->subject);
}

static void try_trial(struct rehearsal *rehearsal)
{
	struct stage *stage = &rehearsal->stage;
	int64_t number = stage->coming;
	size_t errors_before = rehearsal->problems->reported_errors;

	design_check_late(stage->design, number, true, rehearsal->problems);
	if (rehearsal->problems->reported_errors > errors_before) {
		rehearsal->is_lost = true;
		return;
	}

	struct live_trial *live = live_trial_new(stage->design, number);

	sounding_place(live->trial);
	check_interval(rehearsal, live->trial);
	rehearsal->participant->is_hasty = is_hasty_in(rehearsal, live->trial);
	rehearsal->participant->delay_ns = delay_for(rehearsal, live->trial);
	stage_add(stage, live);
	while (!stage->has_failed &&
	       (stage->coming == number || (stage->last == NEVER && stage->closing_count)))
		step(rehearsal);
	if (stage->has_failed)
		recover(rehearsal, number);
}

int64_t rehearse(const struct design *design, const struct rig *rig, enum rehearsal_manner manner,
		 int attempt, struct problems *problems)
{
	struct error error;
	struct display *display = display_open_simulated(rig, false, &error);

	if (!display) {
		problems_error(problems, "%s", error.text);
		return 0;
	}

	struct rehearsal rehearsal = {
		.stage = { .design = design,
			   .note = take_note,
			   .context = &rehearsal,
			   .coming = 1 },
		.display = display,
		.participant = participant_new(display, NULL),
		.problems = problems,
		.sweep = sweep_new(&rehearsal.stage, problems),
		.sweeps = attempt == 0,
		.sounds = { .problems = problems },
		.slowed = g_hash_table_new(NULL, NULL),
		.counts = g_hash_table_new(NULL, NULL),
		.troubled = g_hash_table_new(NULL, NULL),
	};
	struct stage *stage = &rehearsal.stage;

	script_rehearse(design->script, true);
	/* A script is right to repeat every trial of a participant who is hasty or does nothing. */
	if (manner == REHEARSE_WILLINGLY && attempt == 0)
		script_follow_repeats(design->script);
	debrief_init(&rehearsal.debrief, NULL, 0);
	stage_init(stage, display);
	rehearsal.participant->stage = stage;
	rehearsal.participant->is_reluctant = manner == REHEARSE_RELUCTANTLY;
	rehearsal.participant->attempt = attempt;
	while (!stage_is_over(stage) && !rehearsal.is_lost && rehearsal.failures < MOST_FAILURES)
		try_trial(&rehearsal);

	int64_t length_ns = display->ops->now(display);

	/* This closes the trials that still wait for a release. */
	stage->is_stopped = true;
	stage_read(stage, &rehearsal.participant->input);
	script_rehearse(design->script, false);
	design_compare_times(design, problems);
	debrief_clear(&rehearsal.debrief);
	stage_clear(stage);
	sweep_clear(&rehearsal.sweep);
	g_hash_table_unref(rehearsal.slowed);
	g_hash_table_unref(rehearsal.counts);
	g_hash_table_unref(rehearsal.troubled);
	rehearsal.participant->input.ops->close(&rehearsal.participant->input);
	display->ops->close(display);
	return length_ns;
}
