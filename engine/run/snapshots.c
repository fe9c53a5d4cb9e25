#include "engine/run/snapshots.h"

#include <math.h>

#include "engine/design/convert.h"
#include "engine/render/readback.h"

/* A time copied from results, with six decimals, means the flip that it was rounded from. */
#define ROUNDING_NS NS_PER_US

bool snapshot_parse(const char *text, struct snapshot *snapshot, struct error *error)
{
	char *at, *equals = NULL;
	int64_t trial = g_ascii_strtoll(text, &at, 10);
	double time = *at == '@' ? g_ascii_strtod(at + 1, &equals) : NAN;

	if (trial < 1 || !(fabs(time) <= LONGEST_TIME_S) || !equals || equals == at + 1 ||
	    *equals != '=' ||
	    !(g_str_has_suffix(equals, ".png") || g_str_has_suffix(equals, ".PNG")))
		return FAIL(
			error, BLAME_USAGE,
			"--snapshot takes TRIAL@TIME=FILE.png, such as 1@0.5=shot.png, not \"%s\"",
			text);
	*snapshot = (struct snapshot){ .trial = trial,
				       .time_ns = llround(time * 1e9),
				       .path = equals + 1 };
	return true;
}

void snapshot_place(struct snapshot *snapshot, int64_t trial_start_ns, int64_t earliest_ns)
{
	snapshot->moment_ns = trial_start_ns + snapshot->time_ns + ROUNDING_NS;
	if (snapshot->moment_ns >= earliest_ns)
		snapshot->state = SNAPSHOT_PLACED;
}

static bool is_due(const struct snapshot *snapshot, int64_t until_ns)
{
	return snapshot->state == SNAPSHOT_PLACED && snapshot->moment_ns < until_ns;
}

bool snapshots_are_due(const GArray *snapshots, int64_t until_ns)
{
	for (guint i = 0; i < snapshots->len; i++)
		if (is_due(&g_array_index(snapshots, struct snapshot, i), until_ns))
			return true;
	return false;
}

static bool take(struct snapshot *snapshot, const struct design *design, struct renderer *renderer,
		 const struct scene *scene, int buffer, struct error *error)
{
	const struct screen *screen = &design->options.screen;

	if (!renderer_update(renderer, scene, buffer, error) ||
	    !readback_save_png(screen->width_px, screen->height_px, &design->gamma, snapshot->path,
			       error))
		return false;
	snapshot->state = SNAPSHOT_TAKEN;
	return true;
}

bool snapshots_take(GArray *snapshots, const struct design *design, struct renderer *renderer,
		    const struct scene *shown, int buffer, int64_t until_ns, struct error *error)
{
	for (guint i = 0; i < snapshots->len; i++) {
		struct snapshot *snapshot = &g_array_index(snapshots, struct snapshot, i);

		if (is_due(snapshot, until_ns) &&
		    !take(snapshot, design, renderer, shown, buffer, error))
			return false;
	}
	return true;
}

static void follow_blank(struct blank_screen *blank, const struct stage *stage,
			 const struct scene *shown)
{
	bool is_blank = !stage->timeline.current;

	if (blank->until_ns == NEVER) {
		if (is_blank && scene_equal(blank->scene, shown))
			return;
		blank->until_ns = stage->last_flip.time_ns;
	}
	if (!is_blank)
		return;
	*blank = (struct blank_screen){ blank->scene ? blank->scene : scene_new(),
					stage->last_flip.time_ns, NEVER };
	scene_copy(blank->scene, shown);
}

/* Before the trial, that is the refresh that it is to start on. */
static int64_t start_of_trial(const struct stage *stage, int64_t due_ns)
{
	const struct timeline *timeline = &stage->timeline;
	int64_t flip_ns = stage->last_flip.time_ns;
	double periods =
		ceil((double)(due_ns - flip_ns - timeline->tie_ns) / timeline->period_ns - 0.5);

	return timeline->current->start.state == EDGE_DONE
		       ? timeline->current->start.time_ns
		       : flip_ns + llround(periods * timeline->period_ns);
}

bool snapshots_flipped(GArray *snapshots, const struct stage *stage, struct renderer *renderer,
		       const struct scene *shown, struct blank_screen *blank, struct error *error)
{
	int64_t due_ns = timeline_start_due(&stage->timeline);

	follow_blank(blank, stage, shown);
	for (guint i = 0; due_ns < NEVER && i < snapshots->len; i++) {
		struct snapshot *snapshot = &g_array_index(snapshots, struct snapshot, i);

		if (snapshot->state != SNAPSHOT_WAITING || snapshot->trial != stage->coming ||
		    (snapshot->time_ns >= 0 && stage->timeline.current->start.state != EDGE_DONE))
			continue;
		snapshot_place(snapshot, start_of_trial(stage, due_ns), stage->last_flip.time_ns);
		if (blank->from_ns <= snapshot->moment_ns &&
		    snapshot->moment_ns < blank->until_ns &&
		    !take(snapshot, stage->design, renderer, blank->scene, SIMULATED_BUFFER, error))
			return false;
	}
	return true;
}
