#include "engine/run/replay.h"

#include <math.h>

#include "engine/render/readback.h"
#include "engine/run/answers.h"
#include "engine/run/bridge.h"
#include "engine/run/course.h"
#include "engine/run/recordings.h"
#include "engine/run/show.h"
#include "engine/run/supply.h"
#include "engine/run/ticking.h"

/* A time that has been through the record's six decimals still names the same flip. */
#define SLACK_NS (2 * NS_PER_US)

struct recording {
	const struct element *element;
	char *path;
	struct capture_window window;
	int64_t images_done;
	struct area area;
	struct encoder *encoder;
};

struct player {
	struct replay *replay;
	const struct screen *screen;
	struct error *error;
	struct encoder *video;
	size_t calls_done, files_done;

	int64_t number;		   /* of the trial in hand */
	struct live_trial *live;   /* NULL until it has to be drawn */
	struct live_trial *bridge; /* before it; likewise */
	GArray *spells, *recordings;
	const struct recorded_step *steps; /* those of the trial that have not been taken */
	size_t step_count;
	bool adjusts;
	bool has_waited;      /* for the result of the trial before */
	struct color between; /* the background during that wait */

	struct recorded_flip source; /* the flip that first showed the picture in hand */
	struct scene *scene, *drawn;
	struct arena scratch;
	uint8_t *rgb; /* of `drawn`; NULL before the first */
};

static void clear_recording(void *data)
{
	struct recording *recording = data;

	encoder_discard(recording->encoder);
	g_free(recording->path);
}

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

static bool need_trial(struct player *player)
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

static bool leads_upward(const char *path)
{
	return g_str_has_prefix(path, "../") || strstr(path, "/../");
}

static bool add_recordings(struct player *player)
{
	const struct run_header *header = playback_header(player->replay->playback);

	for (; player->files_done < header->saved_file_count &&
	       header->saved_files[player->files_done].trial <= player->number;
	     player->files_done++) {
		const struct saved_file *file = &header->saved_files[player->files_done];
		g_autofree char *path = g_build_filename(player->replay->folder, RECORDINGS_FOLDER,
							 file->name, NULL);

		if (g_file_test(path, G_FILE_TEST_EXISTS))
			continue;
		if (!need_trial(player))
			return false;

		const struct trial *trial = player->live ? player->live->trial : NULL;

		if (!trial || (size_t)file->element >= trial->element_count ||
		    !trial->elements[file->element].capture || leads_upward(file->name))
			return FAIL(player->error, BLAME_USAGE,
				    "the record does not fit the bundle");

		struct recording recording = { .element = &trial->elements[file->element],
					       .path = g_steal_pointer(&path),
					       .window = capture_window_of(
						       &trial->elements[file->element]) };

		g_array_append_val(player->recordings, recording);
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

/* Into `rgb`. */
static bool draw(struct player *player, const struct element *only, struct color ground)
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

static bool draw_picture(struct player *player)
{
	return need_trial(player) && draw(player, NULL, background(player));
}

/* The pixels that an element changes on black or on white. One that changes none has the screen. */
static bool find_bounds(struct player *player, const struct element *target, struct area *bounds)
{
	int width = player->screen->width_px, height = player->screen->height_px;
	int left = width, top = height, right = 0, bottom = 0;

	for (int level = 0; target && level <= 1; level++) {
		if (!draw(player, target, (struct color){ level, level, level, 1 }))
			return false;
		for (size_t i = 0; i < (size_t)width * (size_t)height * 3; i++) {
			if (player->rgb[i] == 255 * level)
				continue;

			int x = (int)(i / 3 % (size_t)width), y = (int)(i / 3 / (size_t)width);

			left = MIN(left, x);
			right = MAX(right, x + 1);
			top = MIN(top, y);
			bottom = MAX(bottom, y + 1);
		}
	}
	*bounds = right ? (struct area){ left, top, right - left, bottom - top }
			: (struct area){ 0, 0, width, height };
	return true;
}

static bool start_recording(struct player *player, struct recording *recording)
{
	const struct element *element = recording->element;
	struct area bounds;

	if (!find_bounds(player, element->target, &bounds))
		return false;
	if (!capture_area(element->capture, bounds, player->screen, &recording->area))
		return FAIL(player->error, BLAME_BUNDLE, "%s: its area is outside the screen",
			    element->subject);

	struct encoding encoding =
		capture_encoding(element->capture, recording->path, recording->area);

	return (recording->encoder = encoder_start(&encoding, player->error));
}

static bool feed_recording(struct player *player, struct recording *recording, int64_t until_ns)
{
	size_t stride = 3 * (size_t)player->screen->width_px;

	while (recording->images_done < recording->window.image_count &&
	       recording->window.from_ns + SLACK_NS +
			       recording->images_done * NS_PER_S /
				       recording->element->capture->rate <
		       until_ns) {
		if ((!recording->encoder && !start_recording(player, recording)) ||
		    !draw_picture(player) ||
		    !encoder_add(recording->encoder,
				 player->rgb + (size_t)recording->area.top * stride +
					 3 * (size_t)recording->area.left,
				 stride, player->error))
			return false;
		if (++recording->images_done == recording->window.image_count)
			return encoder_finish(g_steal_pointer(&recording->encoder), player->error);
	}
	return true;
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
		if (!follow_mends(player) || !add_recordings(player))
			return false;
	}
	/* A picture that was held for a buffer is still the one of an earlier flip. */
	if (is_new_trial || flip->picture_ns != player->source.picture_ns)
		player->source = *flip;
	/* Moving dots build on every frame's values, and only `vary` can be asked for those later.
	 */
	if (player->adjusts && !(need_trial(player) && compose(player, NULL, background(player))))
		return false;
	for (guint i = 0; i < player->recordings->len; i++)
		if (!feed_recording(player, &g_array_index(player->recordings, struct recording, i),
				    played->until_ns))
			return false;
	for (int64_t left = llround((double)(played->until_ns - flip->time_ns) /
				    player->screen->period_ns);
	     player->video && left > 0; left--)
		if (!draw_picture(player) ||
		    !encoder_add(player->video, player->rgb, 3 * (size_t)player->screen->width_px,
				 player->error))
			return false;

	/* The picture that ends the last trial counts for one refresh. */
	int64_t until_ns = flip->trial <= playback_progress(replay->playback).trials_done
				   ? played->until_ns
				   : flip->time_ns + (int64_t)player->screen->period_ns;

	return !replay->snapshots || !snapshots_are_due(replay->snapshots, until_ns) ||
	       (draw_picture(player) &&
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
				 .recordings = g_array_new(false, false, sizeof(struct recording)),
				 .scene = scene_new(),
				 .drawn = scene_new() };
	struct played_flip played;
	bool is_well = start_video(&player);

	g_array_set_clear_func(player.recordings, clear_recording);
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
