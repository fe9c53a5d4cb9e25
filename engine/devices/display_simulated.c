/* A display with a clock of its own, which moves only when the frame thread waits. */
#include <math.h>

#include "engine/devices/display_common.h"
#include "engine/devices/egl.h"

#define MAX_MISSES 256

/* Refreshes and cues are each rounded to the ns, which must not decide a tie. */
#define ROUNDING_NS 4

/* Refreshes from `first` up to, but without, `end`. */
struct miss {
	int64_t first, end;
};

struct simulated {
	struct display display;
	struct egl egl;
	int64_t now_ns;
	int64_t shown; /* the refresh of the last flip, or -1 */
	struct miss misses[MAX_MISSES];
	size_t miss_count;
};

static int64_t refresh_time_ns(const struct simulated *screen, int64_t refresh)
{
	return llround((double)refresh * screen->display.period_ns);
}

static int64_t first_refresh_from(const struct simulated *screen, int64_t time_ns)
{
	int64_t refresh = (int64_t)((double)time_ns / screen->display.period_ns) - 1;

	while (refresh_time_ns(screen, refresh) < time_ns)
		refresh++;
	return refresh;
}

/* A tie goes to the earlier one. */
static int64_t nearest_refresh(const struct simulated *screen, int64_t time_ns)
{
	int64_t after = first_refresh_from(screen, time_ns);
	int64_t early_ns = time_ns - refresh_time_ns(screen, after - 1);

	return early_ns <= refresh_time_ns(screen, after) - time_ns ? after - 1 : after;
}

static bool pass_over_miss(const struct simulated *screen, int64_t *refresh)
{
	for (size_t i = 0; i < screen->miss_count; i++) {
		if (screen->misses[i].first <= *refresh && *refresh < screen->misses[i].end) {
			*refresh = screen->misses[i].end;
			return true;
		}
	}
	return false;
}

static int64_t first_possible_refresh(const struct simulated *screen, int64_t earliest)
{
	int64_t refresh = first_refresh_from(screen, screen->now_ns);

	refresh = MAX(refresh, MAX(earliest, screen->shown + 1));
	while (pass_over_miss(screen, &refresh))
		continue;
	return refresh;
}

static void forget_past_misses(struct simulated *screen)
{
	for (size_t i = screen->miss_count; i-- > 0;)
		if (screen->misses[i].end <= screen->shown)
			screen->misses[i] = screen->misses[--screen->miss_count];
}

static int64_t simulated_now(struct display *display)
{
	return ((struct simulated *)display)->now_ns;
}

static void simulated_wait_until(struct display *display, int64_t time_ns)
{
	struct simulated *screen = (struct simulated *)display;

	screen->now_ns = MAX(screen->now_ns, time_ns);
}

static int64_t simulated_next_refresh(struct display *display)
{
	struct simulated *screen = (struct simulated *)display;

	return refresh_time_ns(screen, first_possible_refresh(screen, 0));
}

static bool simulated_flip(struct display *display, bool fresh, int64_t target_ns,
			   struct flip *flip, struct error *error)
{
	struct simulated *screen = (struct simulated *)display;
	int64_t refresh = first_possible_refresh(screen, nearest_refresh(screen, target_ns));
	bool first = screen->shown < 0;

	if (first && !fresh)
		return FAIL(error, BLAME_STIMRIG, "the first flip has no picture to show");
	*flip = (struct flip){ .time_ns = refresh_time_ns(screen, refresh),
			       .sequence = refresh,
			       .missed = first ? 0 : refresh - screen->shown - 1 };
	screen->shown = refresh;
	screen->now_ns = flip->time_ns;
	forget_past_misses(screen);
	return true;
}

static int simulated_back_buffer(struct display *display G_GNUC_UNUSED)
{
	return 0;
}

static bool simulated_attach_loader(struct display *display, struct error *error)
{
	return !display->has_gl || egl_attach_loader(&((struct simulated *)display)->egl, error);
}

static void simulated_detach_loader(struct display *display)
{
	if (display->has_gl)
		egl_detach_loader(&((struct simulated *)display)->egl);
}

static struct value simulated_describe(struct display *display, struct arena *arena)
{
	struct value map = NIL_VALUE;

	value_put(&map, arena, "driver", value_string("simulated"));
	display_describe_mode(display, &map, arena);
	if (display->has_gl)
		egl_describe(&map, arena);
	return map;
}

static void simulated_close(struct display *display)
{
	egl_close(&((struct simulated *)display)->egl);
	g_free(display);
}

static const struct display_ops simulated_ops = {
	.now = simulated_now,
	.wait_until = simulated_wait_until,
	.next_refresh = simulated_next_refresh,
	.flip = simulated_flip,
	.back_buffer = simulated_back_buffer,
	.attach_loader = simulated_attach_loader,
	.detach_loader = simulated_detach_loader,
	.describe = simulated_describe,
	.close = simulated_close,
};

struct display *display_open_simulated(const struct rig *rig, bool draw, struct error *error)
{
	struct simulated *screen = g_new0(struct simulated, 1);

	screen->display = (struct display){ .ops = &simulated_ops,
					    .width_px = rig->mode.width_px,
					    .height_px = rig->mode.height_px,
					    .period_ns = display_rig_period_ns(rig),
					    .jitter_ns = ROUNDING_NS,
					    .timing = TIMING_SIMULATED,
					    .caveat = "the display is simulated",
					    .bits = rig->bits,
					    .has_gl = draw };
	screen->shown = -1;
	if (draw && !egl_open_offscreen(&screen->egl, rig->mode.width_px, rig->mode.height_px,
					rig->bits, error)) {
		simulated_close(&screen->display);
		return NULL;
	}
	return &screen->display;
}

bool display_simulate_miss(struct display *display, int64_t time_ns, int64_t count)
{
	struct simulated *screen = (struct simulated *)display;
	int64_t first = nearest_refresh(screen, time_ns);

	if (screen->miss_count == MAX_MISSES)
		return false;
	screen->misses[screen->miss_count++] = (struct miss){ first, first + count };
	return true;
}
