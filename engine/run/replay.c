#include "engine/run/replay.h"

#include <math.h>

#include "engine/render/readback.h"
#include "engine/run/answers.h"
#include "engine/run/bridge.h"
#include "engine/run/course.h"
#include "engine/run/replay_private.h"
#include "engine/run/show.h"
#include "engine/run/supply.h"
#include "engine/run/ticking.h"

static void release(struct player *player, struct live_trial *live)
{
	if (!live)
		return;
	supplies_release(live, player->replay->media);
	errands_release(live, player->replay->media);
	media_release(player->replay->media, &live->trial->hold);
	live_trial_free(live);
}

static void drop_trial(struct player *player)
{
	g_array_set_size(player->recordings, 0);
	g_clear_pointer(&player->spells, g_array_unref);
	release(player, g_steal_pointer(&player->live));
	release(player, g_steal_pointer(&player->bridge));
	g_clear_pointer(&player->rgb, g_free);
}

/* Gives each span its whole run, from its first spell to its last. */
static bool restore_spans(struct player *player)
{
	const struct trial *trial = player->live->trial;

	player->spells = playback_spells(player->replay->playback, player->number);
	for (guint i = 0; i < player->spells->len; i++) {
		const struct spell *spell = &g_array_index(player->spells, struct spell, i);

		if (spell->element >= trial->element_count)
			return FAIL(player->error, BLAME_USAGE,
				    "the record does not fit the bundle");

		struct span *span = trial->elements[spell->element].span;

		if (span->start.state == EDGE_OPEN)
			span->start =
				(struct edge){ .state = EDGE_DONE, .time_ns = spell->from_ns };
		span->end.time_ns = spell->to_ns;
	}
	return true;
}

static bool load_textures(struct live_trial *live, struct media *media, struct error *error)
{
	struct trial *trial = live->trial;

	if (!trial_prepare(trial, media, error))
		return false;
	supplies_plan(live);
	for (size_t i = 0; !live->supplies && i < trial->element_count; i++)
		if (!element_fetch(trial, &trial->elements[i], media, &trial->hold, error))
			return false;
	return true;
}

static bool replay_calls_before(struct player *player, int64_t number)
{
	const struct replay *replay = player->replay;
	size_t first = player->calls_done;

	while (player->calls_done < replay->call_count &&
	       replay->calls[player->calls_done].trial < number)
		player->calls_done++;
	return answers_replay(replay->design, replay->calls + first, player->calls_done - first,
			      player->error);
}

/* Until a result had been taken, the background was that of the trial that was expected. */
static void note_wait(struct player *player)
{
	const struct design *design = player->replay->design;
	int64_t before = player->number - 1;

	if (before < 1 || !course_waits_for(design, before))
		return;

	struct trial *trial = trial_new(design, before);

	player->between = trial->next_back_color;
	player->has_waited = true;
	trial_free(trial);
}

bool player_need_trial(struct player *player)
{
	const struct replay *replay = player->replay;

	if (player->live)
		return true;
	if (!replay_calls_before(player, player->number - 1))
		return false;
	note_wait(player);
	if (!replay_calls_before(player, player->number))
		return false;
	if (!design_trial(replay->design, player->number))
		return true;
	player->live = live_trial_new(replay->design, player->number);
	player->steps = playback_steps(replay->playback, player->number, &player->live->kept,
				       &player->step_count);
	return load_textures(player->live, replay->media, player->error) && restore_spans(player);
}

static bool need_bridge(struct player *player, const GArray *places)
{
	const struct replay *replay = player->replay;
	int64_t number = player->number - 1;

	if (player->bridge)
		return true;

	struct trial *ended = number > 0 && design_trial(replay->design, number)
				      ? trial_new(replay->design, number)
				      : NULL;

	if (ended && g_array_index(places, size_t, places->len - 1) < ended->element_count)
		player->bridge = bridge_new(ended, (const size_t *)places->data, places->len);
	g_clear_pointer(&ended, trial_free);
	if (!player->bridge)
		return FAIL(player->error, BLAME_USAGE, "the record does not fit the bundle");
	bridge_begin(player->bridge, playback_trial_end_ns(replay->playback, number));
	return load_textures(player->bridge, replay->media, player->error);
}

/* The mended script catches up on the trials so far when it is first needed. */
static bool follow_mends(struct player *player)
{
	struct replay *replay = player->replay;

	while (player->number >= replay->next_text_trial) {
		if (!replay->load_next_text(replay, player->error))
			return false;
		script_mute(replay->design->script, true);
		player->screen = &replay->design->options.screen;
		player->calls_done = 0;
	}
	return true;
}

static void place_snapshots(struct player *player, int64_t first_flip_ns)
{
	GArray *snapshots = player->replay->snapshots;

	for (guint i = 0; snapshots && i < snapshots->len; i++) {
		struct snapshot *snapshot = &g_array_index(snapshots, struct snapshot, i);

		if (snapshot->trial == player->number)
			snapshot_place(
				snapshot,
				playback_trial_start_ns(player->replay->playback, player->number),
				first_flip_ns);
	}
}

/* The wait took at least the flip that ended the trial before, and what the headroom lacks. */
static bool is_waiting(const struct player *player)
{
	struct playback *playback = player->replay->playback;

	if (!player->has_waited || player->source.frame)
		return false;
	if (!player->live)
		return true;

	int64_t headroom_ns = playback_headroom_ns(playback, player->number);
	int64_t since_ns =
		player->source.time_ns - playback_trial_end_ns(playback, player->number - 1);
	int64_t waited_ns = player->live->trial->timeline.pre_trial_ns - headroom_ns;

	return headroom_ns != NEVER &&
	       (since_ns == 0 || (double)(waited_ns - since_ns) > player->screen->period_ns / 2);
}

static struct color background(const struct player *player)
{
	if (is_waiting(player))
		return player->between;
	if (!player->live)
		return player->replay->design->settings.back_color;
	return player->source.frame ? player->live->trial->settings.back_color
				    : player->live->trial->settings.pre_trial_back_color;
}

static void give_nothing(struct handling *handling G_GNUC_UNUSED, bool is_sample G_GNUC_UNUSED,
			 struct value raw G_GNUC_UNUSED,
			 const struct details *details G_GNUC_UNUSED)
{
}

static bool repeat_step(struct player *player, const struct step *step)
{
	const struct element *element = &player->live->trial->elements[step->element];
	struct errand *errand = player->live->states[step->element].errand;

	if (step->kind >= STEP_TICK)
		return ticking_take(player->live, step, &player->scratch, player->error);
	if (step->kind == STEP_ADJUST) {
		adjuster_set(element->adjuster, step->numbers);
	} else if (step->kind == STEP_ORDER) {
		element->type->order(element->self);
		errand->state = ERRAND_ORDERED;
		errands_serve(player->live, player->replay->media);
	} else if (step->kind != STEP_ADOPT) {
		step_take(player->live->trial, step,
			  &(struct handling){ .wake_ns = NEVER, .give = give_nothing });
	} else if (errand->state == ERRAND_FAILED) {
		*player->error = errand->error;
		return false;
	} else {
		element->type->adopt(element->self);
	}
	return true;
}

/* Those that the picture in hand shows. */
static bool repeat_steps(struct player *player)
{
	for (;
	     player->live && player->step_count && player->steps->after_ns < player->source.time_ns;
	     player->steps++, player->step_count--) {
		struct step step;

		if (!step_from_record(player->live->trial, player->steps, &step))
			return FAIL(player->error, BLAME_USAGE,
				    "the record does not fit the bundle");
		if (!repeat_step(player, &step))
			return false;
	}
	return true;
}

/* Into `scene`. `only` may be NULL. */
static bool compose(struct player *player, const struct element *only, struct color ground)
{
	const struct recorded_flip *source = &player->source;
	struct showing showing = {
		.refresh_ns = source->picture_ns,
		.sequence =
			source->sequence - llround((double)(source->time_ns - source->picture_ns) /
						   player->screen->period_ns),
		.scene = player->scene,
		.scratch = &player->scratch,
		.only = only,
		.pointer = source->shows_pointer && !only ? &source->pointer : NULL,
	};

	for (size_t i = 0; player->live && i < player->live->trial->element_count; i++)
		player->live->trial->elements[i].span->naps.is_asleep = true;
	for (guint i = 0; player->live && i < player->spells->len; i++) {
		const struct spell *spell = &g_array_index(player->spells, struct spell, i);

		if (spell->from_ns <= source->time_ns + SLACK_NS &&
		    source->time_ns + SLACK_NS < spell->to_ns)
			player->live->trial->elements[spell->element].span->naps.is_asleep = false;
	}
	script_collect(player->replay->design->script);

	g_autoptr(GArray) bridged = playback_bridged(player->replay->playback, source->time_ns);

	if (bridged->len)
		return need_bridge(player, bridged) &&
		       show_trial(player->replay->design, player->bridge, ground, &showing,
				  player->error);
	return repeat_steps(player) &&
	       (!player->live ||
		supplies_follow(player->live, player->replay->media, player->error)) &&
	       ticking_replay(player->live, showing.refresh_ns, &player->scratch, player->error) &&
	       show_trial(player->replay->design, player->live, ground, &showing, player->error);
}

bool player_draw(struct player *player, const struct element *only, struct color ground)
{
	if (!compose(player, only, ground))
		return false;
	if (player->rgb && scene_equal(player->scene, player->drawn))
		return true;
	scene_copy(player->drawn, player->scene);
	g_clear_pointer(&player->rgb, g_free);
	return renderer_draw(player->replay->renderer, player->scene, player->error) &&
	       (player->rgb = readback_rgb(player->screen->width_px, player->screen->height_px,
					   player->error));
}

bool player_draw_picture(struct player *player)
{
	return player_need_trial(player) && player_draw(player, NULL, background(player));
}

static bool play_flip(struct player *player, const struct played_flip *played)
{
	const struct replay *replay = player->replay;
	const struct recorded_flip *flip = &played->flip;
	bool is_new_trial = flip->trial != player->number;

	if (is_new_trial) {
		drop_trial(player);
		player->number = flip->trial;
		player->has_waited = false;
		player->adjusts = playback_has_step(replay->playback, flip->trial, "adjust");
		place_snapshots(player, flip->time_ns);
		if (!follow_mends(player) || !player_add_recordings(player))
			return false;
	}
	/* A picture that was held for a buffer is still the one of an earlier flip. */
	if (is_new_trial || flip->picture_ns != player->source.picture_ns)
		player->source = *flip;
	/* Moving dots build on every frame's values, and only `vary` can be asked for those later.
	 */
	if (player->adjusts &&
	    !(player_need_trial(player) && compose(player, NULL, background(player))))
		return false;
	if (!player_feed_recordings(player, played->until_ns))
		return false;
	for (int64_t left = llround((double)(played->until_ns - flip->time_ns) /
				    player->screen->period_ns);
	     player->video && left > 0; left--)
		if (!player_draw_picture(player) ||
		    !encoder_add(player->video, player->rgb, 3 * (size_t)player->screen->width_px,
				 player->error))
			return false;

	/* The picture that ends the last trial counts for one refresh. */
	int64_t until_ns = flip->trial <= playback_progress(replay->playback).trials_done
				   ? played->until_ns
				   : flip->time_ns + (int64_t)player->screen->period_ns;

	return !replay->snapshots || !snapshots_are_due(replay->snapshots, until_ns) ||
	       (player_draw_picture(player) &&
		snapshots_take(replay->snapshots, replay->design, replay->renderer, player->scene,
			       -1, until_ns, player->error));
}

static bool start_video(struct player *player)
{
	const char *path = player->replay->video;
	struct encoding encoding = { .path = path,
				     .extension = path ? strrchr(path, '.') + 1 : NULL,
				     .kind = ENCODE_MOVIE,
				     .width_px = player->screen->width_px,
				     .height_px = player->screen->height_px,
				     .output_width_px = player->screen->width_px,
				     .rate_hz = 1e9 / player->screen->period_ns };

	return !path || (player->video = encoder_start(&encoding, player->error));
}

bool replay_run(struct replay *replay, struct error *error)
{
	struct player player = { .replay = replay,
				 .screen = &replay->design->options.screen,
				 .error = error,
				 .recordings = player_new_recordings(),
				 .scene = scene_new(),
				 .drawn = scene_new() };
	struct played_flip played;
	bool is_well = start_video(&player);

	script_mute(replay->design->script, true);
	while (is_well && playback_next_flip(replay->playback, &played)) {
		is_well = *replay->interrupted
				  ? FAIL(error, BLAME_MACHINE, "the replay was interrupted")
				  : play_flip(&player, &played);
		if (replay->heartbeat)
			++*replay->heartbeat;
	}
	is_well = is_well && playback_check(replay->playback, error) &&
		  (!player.video || encoder_finish(g_steal_pointer(&player.video), error));
	encoder_discard(player.video);
	drop_trial(&player);
	media_drop_textures(replay->media);
	g_array_unref(player.recordings);
	scene_free(player.scene);
	scene_free(player.drawn);
	arena_free(&player.scratch);
	return is_well;
}
