/* A rectangular checkerboard, whole or seen through a stepping bar. */
#include <math.h>

#include "elements/screen_size.h"
#include "elements/sweep.h"

struct checkerboard {
	struct swing swing;
	struct vec2 size, screen; /* px */
	struct vec2 check_count;
	struct vec2 drift_hz, balanced_hz;
	double orientation, phase, fps;
	bool shows_bars;
	struct sweep sweep;
};

#define BOARD(name, kind, member, ...)                                                             \
	PROPERTY(name, kind, struct checkerboard, member, .adjustable = true, __VA_ARGS__)

#define BOARD_PROPERTIES                                                                              \
	BOARD("size", SIZE, size, .quantity = QUANTITY_DISTANCE, .initial = "10",                     \
	      .range = RANGE_POSITIVE, .infinite = true,                                              \
	      .help = "Width and height, adjusted so that checks are whole px"),                      \
		BOARD("numChecks", SIZE, check_count, .initial = "20", .range = RANGE_POSITIVE,       \
		      .help = "Across and down, 2 or more. The centre is always a corner of checks"), \
		BOARD("orientation", NUMBER, orientation, .initial = "0",                             \
		      .help = "Degrees clockwise of the checks, within the rectangle"),               \
		BOARD("phase", NUMBER, phase, .initial = "1", .range = RANGE_FRACTION,                \
		      .whole = true,                                                                  \
		      .help = "1 makes the check right of and below the centre light, and 0 dark"),   \
		BOARD("temporalFrequency", POINT, drift_hz, .initial = "{ 0, 0 }",                    \
		      .help = "Hz of drift rightward or downward; a cycle is two checks"),            \
		BOARD("temporalFrequencyBalanced", POINT, balanced_hz, .initial = "{ 0, 0 }",         \
		      .help = "The same, with neighbouring rows or columns going opposite ways"),     \
		BOARD("fps", NUMBER, fps, .initial = "30", .range = RANGE_POSITIVE,                   \
		      .help = "Steps a second of balanced drift"),                                    \
		SWING_PROPERTIES(struct checkerboard, RANGE_FRACTION)

static const struct property properties[] = {
	BOARD_PROPERTIES,
	{ 0 },
};

static const struct property retinotopy_properties[] = {
	PROPERTY("showBars", BOOL, struct checkerboard, shows_bars, .initial = "false",
		 .help = "Show it through a vertical bar; use rotation for other directions"),
	SWEEP_PROPERTIES(struct checkerboard, "rightward"),
	BOARD_PROPERTIES,
	{ 0 },
};

static struct track track_of(const struct checkerboard *board)
{
	return (struct track){ .span = board->check_count.x };
}

static bool checkerboard_load(void *self, struct setup *setup, struct error *error)
{
	struct checkerboard *board = self;

	board->screen = screen_size(setup);
	swing_load(&board->swing, setup);
	return !board->shows_bars || sweep_load(&board->sweep, track_of(board), setup, error);
}

static void checkerboard_check(const void *self, struct setup *setup)
{
	const struct checkerboard *board = self;
	struct vec2 count = board->check_count;

	swing_check(&board->swing,
		    (board->drift_hz.x != 0) + (board->drift_hz.y != 0) +
			    (board->balanced_hz.x != 0) + (board->balanced_hz.y != 0),
		    setup);
	swing_check_rate(setup, "temporalFrequency", hypot(board->drift_hz.x, board->drift_hz.y),
			 INFINITY);
	swing_check_rate(setup, "temporalFrequencyBalanced",
			 hypot(board->balanced_hz.x, board->balanced_hz.y), board->fps);
	setup_warn_unless(setup, setup_has_or_varies(setup, "temporalFrequencyBalanced"), "fps",
			  "without temporalFrequencyBalanced");
	if (count.x < 2 || count.y < 2)
		setup_error(setup, "numChecks must be 2 or more");
	if (board->size.x < count.x / 2 || board->size.y < count.y / 2)
		setup_warn(setup,
			   "its checks are under a pixel on this screen, and are drawn as 1 px");
	if (!board->shows_bars)
		sweep_check_unused(setup, "without showBars");
	else if (board->orientation != 0 || setup_varies(setup, "orientation"))
		setup_error(setup, "showBars needs orientation = 0; turn it with rotation");
	setup->items = PATTERN_ITEMS;
}

/* Along one axis. Those of an endless side are rounded up, so that they cover the screen. */
static double check_px(double size, double screen, double count)
{
	return isinf(size) ? ceil(screen / count) : fmax(round(size / count), 1);
}

static void checkerboard_frame(const void *self, const struct frame *frame)
{
	const struct checkerboard *board = self;
	struct vec2 count = board->check_count;
	struct vec2 check = { check_px(board->size.x, board->screen.x, count.x),
			      check_px(board->size.y, board->screen.y, count.y) };
	double sign = 2 * board->phase - 1, t = frame->t;
	double stepped_t = whole_steps(board->fps * t) / board->fps;
	struct vec2 drift = { 2 * board->drift_hz.x * t, 2 * board->drift_hz.y * t };
	struct vec2 shear = { 2 * board->balanced_hz.x * stepped_t,
			      2 * board->balanced_hz.y * stepped_t * sign };
	struct checks checks = { swing_at(&board->swing, t),
				 { drift.x + shear.x, drift.x - shear.x },
				 { drift.y + shear.y, drift.y - shear.y },
				 -INFINITY,
				 INFINITY,
				 -INFINITY,
				 INFINITY };

	checks.modulation.amplitude *= sign;
	if (board->shows_bars) {
		checks.a_from = sweep_edge_at(&board->sweep, track_of(board), t) - count.x / 2;
		checks.a_width = board->sweep.size;
	}
	draw_checkerboard(frame->canvas, &checks,
			  (struct vec2){ count.x * check.x, count.y * check.y }, check,
			  board->orientation);
}

const struct element_type checkerboard_type = {
	.name = "checkerboard",
	.help = "A rectangular checkerboard",
	.example = "size = 8, numChecks = 8",
	.size = sizeof(struct checkerboard),
	.properties = properties,
	.records = swing_records,
	.load = checkerboard_load,
	.check = checkerboard_check,
	.frame = checkerboard_frame,
	.draws = DRAWS_CHECKERBOARD,
};

const struct element_type checkerboard_retinotopy_type = {
	.name = "checkerboardRetinotopy",
	.help = "A checkerboard seen through a stepping bar",
	.example = "size = 8, numChecks = 12, showBars = true, apertureSize = 3",
	.size = sizeof(struct checkerboard),
	.properties = retinotopy_properties,
	.records = swing_records,
	.load = checkerboard_load,
	.check = checkerboard_check,
	.frame = checkerboard_frame,
	.draws = DRAWS_CHECKERBOARD,
};
