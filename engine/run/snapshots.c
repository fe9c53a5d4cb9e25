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

void snapshots_place(GArray *snapshots, const struct stage *stage, int64_t flip_ns)
{
	const struct trial_timeline *trial = stage->timeline.current;
	int64_t due_ns = timeline_start_due(&stage->timeline);
	double period_ns = stage->timeline.period_ns;

	for (guint i = 0; due_ns < NEVER && i < snapshots->len; i++) {
		struct snapshot *snapshot = &g_array_index(snapshots, struct snapshot, i);
		bool has_started = trial->start.state == EDGE_DONE;

		if (snapshot->state != SNAPSHOT_WAITING || snapshot->trial != stage->coming ||
		    has_started != (snapshot->time_ns >= 0))
			continue;

		/* Before the trial, it counts back from the refresh that the trial is to start on.
		 */
		double periods =
			ceil((double)(due_ns - flip_ns - stage->timeline.tie_ns) / period_ns - 0.5);

		snapshot_place(snapshot,
			       has_started ? trial->start.time_ns
					   : flip_ns + llround(periods * period_ns),
			       flip_ns);
	}
}

static bool save(const char *path, const struct design *design, struct error *error)
{
	const struct screen *screen = &design->options.screen;
	g_autofree uint8_t *rgb = readback_rgb(screen->width_px, screen->height_px, error);

	if (rgb)
		gamma_apply_to_pixels(&design->gamma, rgb,
				      (size_t)screen->width_px * (size_t)screen->height_px, 3);
	return rgb && readback_save_png(rgb, screen->width_px, screen->height_px, path, error);
}

bool snapshots_take(GArray *snapshots, const struct design *design, struct renderer *renderer,
		    const struct scene *shown, int64_t until_ns, struct error *error)
{
	for (guint i = 0; i < snapshots->len; i++) {
		struct snapshot *snapshot = &g_array_index(snapshots, struct snapshot, i);

		if (!is_due(snapshot, until_ns))
			continue;
		if (!renderer_draw(renderer, shown, error) || !save(snapshot->path, design, error))
			return false;
		snapshot->state = SNAPSHOT_TAKEN;
	}
	return true;
}
