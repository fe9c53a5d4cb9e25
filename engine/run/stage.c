#include "engine/run/stage.h"

#include <math.h>

#include "engine/run/bridge.h"
#include "engine/run/handling.h"
#include "engine/run/show.h"
#include "engine/run/supply.h"
#include "engine/run/ticking.h"

#define EVENTS_SORTED_TOGETHER 64
#define SCRATCH_BYTES ((size_t)4 << 20)

/* A finished trial is not safe until it is stored, and the loader needs its place back. */
#define LONGEST_RELEASE_WAIT_NS (2 * NS_PER_S)
#define MOST_TRIALS_AWAITING_RELEASE 4

void stage_init(struct stage *stage, struct display *display)
{
	stage->is_simulated = display->timing == TIMING_SIMULATED;
	stage->opened_ns = display->ops->now(display);
	stage->timeline =
		(struct timeline){ .period_ns = display->period_ns, .tie_ns = display->jitter_ns };
	stage->last = design_last_trial(stage->design);
	stage->between = stage->design->settings.back_color;
	if (script_has_functions(stage->design->script))
		arena_reserve(&stage->scratch, SCRATCH_BYTES);
}

void stage_clear(struct stage *stage)
{
	arena_free(&stage->scratch);
}

void stage_fail(struct stage *stage, const struct error *error)
{
	if (!stage->has_failed)
		stage->error = *error;
	stage->has_failed = true;
}

bool stage_has_room(const struct stage *stage)
{
	return !stage->timeline.next && !stage->is_pausing && !stage->is_holding;
}

void stage_add(struct stage *stage, struct live_trial *live)
{
	live->stage = stage;
	live->trial->timeline.judge = handling_judge;
	if (stage->bridge && !stage->timeline.current)
		bridge_hand_over(stage->bridge, live->trial);
	/* In edition 1, a wait after `preTrial` counted from when the trial was ready. */
	live->trial->timeline.joins_gap = stage->timeline.has_gap && !stage->timeline.current &&
					  stage->design->options.edition > EDITION_1;
	live->trial->timeline.gap_ns = stage->timeline.gap_ns;
	timeline_add(&stage->timeline, &live->trial->timeline);
}

/* The trials that may take an input: those that are closing, and then the current one. */
static struct live_trial *in_hand(const struct stage *stage, size_t index)
{
	if (index < stage->closing_count)
		return stage->closing[index];
	return index == stage->closing_count ? live_trial_of(stage->timeline.current) : NULL;
}

static bool pass_time(struct stage *stage, int64_t until_ns)
{
	struct live_trial *live;
	bool changed = false;

	for (size_t i = 0; (live = in_hand(stage, i)); i++)
		changed |= handling_pass_time(live, until_ns);
	return changed;
}

static bool offer(struct stage *stage, const struct input_event *event, struct vec2 pointer)
{
	bool changed = pass_time(stage, event->time_ns);
	int64_t pressed_ns = NEVER;
	struct live_trial *live;

	presses_see(&stage->held, event, &pressed_ns);
	if (input_is_press(event->kind))
		presses_add(&stage->held, event, event->time_ns);
	for (size_t i = 0; (live = in_hand(stage, i)); i++)
		changed |= handling_offer(live, event, pointer, pressed_ns);
	return changed;
}

static bool take_event(struct stage *stage, struct input_event *event)
{
	bool is_pointing = input_is_pointing(event->kind);

	/* What the kiosk's menu left in the queue. */
	if (is_pointing && event->time_ns < stage->opened_ns)
		return false;

	struct vec2 pointer = cursor_follow(&stage->cursor, stage->design, event);

	event->at_x = (float)pointer.x;
	event->at_y = (float)pointer.y;
	stage->note(stage->context,
		    &(struct note){ NOTE_INPUT, .input = { stage->coming, *event } });
	stage->is_stopped |= event->kind == INPUT_STOP;
	if (event->kind == INPUT_PAUSE) {
		stage->is_pausing = true;
		timeline_withdraw_waiting(&stage->timeline);
		return true;
	}
	return offer(stage, event, pointer) || (is_pointing && stage->cursor.is_drawn);
}

static bool may_close_oldest(const struct stage *stage, int64_t settled_ns)
{
	const struct live_trial *live = stage->closing[0];
	bool can_wait = !stage->is_stopped && !stage->has_failed &&
			stage->closing_count <= MOST_TRIALS_AWAITING_RELEASE;
	int64_t wait_ns = can_wait && handling_awaits_release(live) ? LONGEST_RELEASE_WAIT_NS : 0;

	return live->trial->timeline.end.time_ns + wait_ns <= settled_ns;
}

static void close_oldest(struct stage *stage)
{
	struct live_trial *live = stage->closing[0];

	handling_close(live);
	ticking_close(live);
	stage->closing_count--;
	memmove(stage->closing, stage->closing + 1,
		stage->closing_count * sizeof(struct live_trial *));
	stage->note(stage->context, &(struct note){ .kind = NOTE_TRIAL, .live = live });
}

/* Two keyboards' events can come out of order, and the earlier press is the first response. */
static size_t poll_in_order(struct input *input, struct input_event *events)
{
	struct input_event event;
	size_t count = 0;

	while (count < EVENTS_SORTED_TOGETHER && input->ops->poll(input, &event)) {
		size_t place = count++;

		for (; place > 0 && events[place - 1].time_ns > event.time_ns; place--)
			events[place] = events[place - 1];
		events[place] = event;
	}
	return count;
}

bool stage_read(struct stage *stage, struct input *input)
{
	struct input_event events[EVENTS_SORTED_TOGETHER];
	int64_t settled_ns = input->ops->settled_ns(input);
	bool taken = false;

	for (size_t count; (count = poll_in_order(input, events));)
		for (size_t i = 0; i < count; i++)
			taken |= take_event(stage, &events[i]);
	taken |= pass_time(stage, settled_ns);
	if (stage->timeline.current)
		taken |= handling_run_errands(live_trial_of(stage->timeline.current));
	while (stage->closing_count && may_close_oldest(stage, settled_ns))
		close_oldest(stage);
	return taken;
}

/* The trial that runs gets no more time: with no end, a held key would repeat in it for ever. */
void stage_close_ended(struct stage *stage)
{
	while (stage->closing_count) {
		handling_pass_time(stage->closing[0], NEVER);
		close_oldest(stage);
	}
}

static struct color background(const struct stage *stage, const struct live_trial *showing)
{
	const struct live_trial *ending = live_trial_of(stage->timeline.current);

	if (!showing)
		return ending ? ending->trial->next_back_color : stage->between;
	return showing->trial->timeline.start.state == EDGE_OPEN
		       ? showing->trial->settings.pre_trial_back_color
		       : showing->trial->settings.back_color;
}

/* What shows on a refresh that has no trial. */
static struct live_trial *bridge_at(const struct stage *stage, int64_t refresh_ns)
{
	const struct live_trial *ending = live_trial_of(stage->timeline.current);

	if (ending && ending->bridge)
		bridge_begin(ending->bridge, refresh_ns);
	return ending ? ending->bridge : stage->bridge;
}

void stage_compose(struct stage *stage, int64_t refresh_ns, struct scene *scene)
{
	do
		timeline_plan(&stage->timeline, refresh_ns);
	while (ticking_plan(live_trial_of(timeline_showing(&stage->timeline)), refresh_ns));

	struct live_trial *live = live_trial_of(timeline_showing(&stage->timeline));
	const struct flip *last = &stage->last_flip;
	struct showing showing = {
		.refresh_ns = refresh_ns,
		.sequence = last->sequence + llround((double)(refresh_ns - last->time_ns) /
						     stage->timeline.period_ns),
		.scene = scene,
		.scratch = &stage->scratch,
	};
	struct error error;

	if (live)
		supplies_claim(live);
	cursor_plan(&stage->cursor, stage->design, live);
	showing.pointer = stage->cursor.is_drawn ? &stage->cursor.planned : NULL;
	if (!stage->has_failed &&
	    !show_trial(stage->design, live ? live : bridge_at(stage, refresh_ns),
			background(stage, live), &showing, &error))
		stage_fail(stage, &error);
}

void stage_drew(struct stage *stage, int64_t cost_ns)
{
	struct live_trial *live = live_trial_of(timeline_showing(&stage->timeline));

	for (size_t i = 0; live && i < live->trial->element_count; i++)
		if (span_showing(live->trial->elements[i].span))
			cost_add(&live->states[i].drawing, cost_ns);
}

static void note_naps(struct stage *stage, struct live_trial *live, int64_t time_ns)
{
	for (size_t i = 0; live->trial->timeline.has_rotas && i < live->trial->element_count; i++) {
		bool is_asleep = live->trial->elements[i].span->naps.was_asleep;

		if (is_asleep != live->states[i].was_asleep)
			stage->note(stage->context,
				    &(struct note){ NOTE_NAP, live, .nap = { i, time_ns } });
		live->states[i].was_asleep = is_asleep;
	}
}

static void tell_types(const struct stage *stage, const struct live_trial *live, int64_t flip_ns,
		       int64_t picture_ns)
{
	double period_ns = stage->timeline.period_ns;

	for (size_t i = 0; i < live->trial->layer_count; i++) {
		const struct element *element = live->trial->layers[i];
		int64_t start_ns = element->span->start.time_ns;

		if (element->type->flipped && span_showing(element->span))
			element->type->flipped(
				element->self,
				MAX(0, llround((double)(picture_ns - start_ns) / period_ns)),
				llround((double)(flip_ns - start_ns) / period_ns));
	}
}

/* A bridge is given back only once another picture has taken the place of its own. */
static void follow_bridge(struct stage *stage, struct live_trial *ended, int64_t flip_ns)
{
	if (stage->bridge && (stage->timeline.current || ended))
		stage->note(stage->context,
			    &(struct note){ .kind = NOTE_TRIAL,
					    .live = g_steal_pointer(&stage->bridge) });
	if (ended && ended->bridge) {
		stage->bridge = g_steal_pointer(&ended->bridge);
		bridge_begin(stage->bridge, flip_ns);
	}
	for (size_t i = 0; stage->bridge && i < stage->bridge->trial->element_count; i++)
		stage->note(stage->context,
			    &(struct note){ NOTE_BRIDGE,
					    .bridged = { stage->coming - 1,
							 (int64_t)stage->bridge->models[i].place,
							 flip_ns } });
}

void stage_flipped(struct stage *stage, const struct flip *flip, int64_t picture_ns,
		   int64_t work_ns)
{
	struct live_trial *ended =
		live_trial_of(timeline_flipped(&stage->timeline, flip->time_ns, flip->missed));
	struct live_trial *current = live_trial_of(stage->timeline.current);
	int64_t frame = current && current->trial->number ? current->trial->timeline.frames : 0;

	stage->last_flip = *flip;
	if (current) {
		note_naps(stage, current, flip->time_ns);
		tell_types(stage, current, flip->time_ns, picture_ns);
		supplies_flipped(current);
	}
	if (ended) {
		supplies_flipped(ended);
		stage->closing[stage->closing_count++] = ended;
		stage->coming += ended->trial->number > 0;
		stage->between = ended->trial->next_back_color;
	}
	follow_bridge(stage, ended, flip->time_ns);
	if (frame == 1 && stage->coming == 1) {
		stage->has_origin = true;
		stage->origin_ns = flip->time_ns;
		stage->note(stage->context,
			    &(struct note){ NOTE_ORIGIN, .origin_ns = flip->time_ns });
	}
	stage->note(stage->context,
		    &(struct note){ NOTE_FLIP,
				    .flip = { stage->coming, frame, flip->sequence, flip->time_ns,
					      flip->missed, work_ns, picture_ns,
					      stage->cursor.is_drawn, stage->cursor.planned } });
	if (current) {
		ticking_flipped(current);
		handling_flipped(current);
	}
}

bool stage_is_over(const struct stage *stage)
{
	return stage->coming > stage->last;
}
