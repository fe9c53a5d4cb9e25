/* A polar checkerboard, whole or seen through a stepping wedge or ring. */
#include <math.h>

#include "elements/screen_size.h"
#include "elements/sweep.h"

struct dartboard {
	struct swing swing;
	double diameter, hole_diameter; /* px */
	double sector_count, ring_count;
	struct list widths; /* of double */
	double angular_hz, radial_hz, angular_balanced_hz, radial_balanced_hz;
	double phase, fps;
	bool shows_wedges, shows_rings;
	struct sweep sweep;
	double wedge_start;
	double screen_diagonal; /* px */
};

#define BOARD(name, kind, member, ...)                                                             \
	PROPERTY(name, kind, struct dartboard, member, .adjustable = true, __VA_ARGS__)

#define BOARD_PROPERTIES                                                                               \
	BOARD("diameter", NUMBER, diameter, .quantity = QUANTITY_DISTANCE, .initial = "10",            \
	      .range = RANGE_POSITIVE, .infinite = true,                                               \
	      .help = "Adjusted so that equal rings are whole px wide"),                               \
		BOARD("centerDiameter", NUMBER, hole_diameter, .quantity = QUANTITY_DISTANCE,          \
		      .initial = "0.2", .range = RANGE_NOT_NEGATIVE,                                   \
		      .help = "Of the hole in the middle"),                                            \
		BOARD("numAngularChecks", NUMBER, sector_count, .initial = "20",                       \
		      .range = RANGE_POSITIVE, .help = "Round the circle"),                            \
		BOARD("numRadialChecks", NUMBER, ring_count, .initial = "8",                           \
		      .range = RANGE_POSITIVE,                                                         \
		      .help = "From the hole to the rim; a fraction cuts the last ring short"),        \
		BOARD("radialScale", NUMBER, widths, .range = RANGE_POSITIVE, .many = true,            \
		      .help = "Relative width of each ring, from the inside. Default: equal"),         \
		BOARD("phase", NUMBER, phase, .initial = "1", .range = RANGE_FRACTION,                 \
		      .whole = true,                                                                   \
		      .help = "1 makes the innermost check clockwise of 3 o'clock light, and 0 dark"), \
		BOARD("angularTemporalFrequency", NUMBER, angular_hz, .initial = "0",                  \
		      .help = "Hz of smooth clockwise rotation; a cycle is two checks"),               \
		BOARD("radialTemporalFrequency", NUMBER, radial_hz, .initial = "0",                    \
		      .help = "Hz of outward drift"),                                                  \
		BOARD("angularTemporalFrequencyBalanced", NUMBER, angular_balanced_hz,                 \
		      .initial = "0",                                                                  \
		      .help = "Hz, with neighbouring rings turning opposite ways"),                    \
		BOARD("radialTemporalFrequencyBalanced", NUMBER, radial_balanced_hz,                   \
		      .initial = "0",                                                                  \
		      .help = "Hz, with neighbouring sectors flowing opposite ways"),                  \
		BOARD("fps", NUMBER, fps, .initial = "30", .range = RANGE_POSITIVE,                    \
		      .help = "Steps a second of radial and of balanced drift"),                       \
		SWING_PROPERTIES(struct dartboard, RANGE_FRACTION)

static const struct property properties[] = {
	BOARD_PROPERTIES,
	{ 0 },
};

static const struct property retinotopy_properties[] = {
	PROPERTY("showWedges", BOOL, struct dartboard, shows_wedges, .initial = "false",
		 .help = "Show it through a wedge"),
	PROPERTY("showRings", BOOL, struct dartboard, shows_rings, .initial = "false",
		 .help = "Show it through a ring"),
	BOARD("aperturePhase", NUMBER, wedge_start, .initial = "0",
	      .help = "Where the wedge starts, in checks clockwise from 3 o'clock"),
	SWEEP_PROPERTIES(struct dartboard, "clockwise or outward"),
	BOARD_PROPERTIES,
	{ 0 },
};

static struct track track_of(const struct dartboard *board)
{
	return (struct track){ board->shows_wedges ? board->sector_count : board->ring_count,
			       board->shows_wedges };
}

static double diameter_of(const struct dartboard *board)
{
	return isinf(board->diameter) ? board->screen_diagonal : board->diameter;
}

static bool fits(const struct dartboard *board, struct error *error)
{
	if (board->hole_diameter >= diameter_of(board))
		return FAIL(error, BLAME_BUNDLE, "centerDiameter must be less than diameter");
	if (board->widths.count > DARTBOARD_MOST_WIDTHS)
		return FAIL(error, BLAME_BUNDLE, "radialScale takes at most %d rings",
			    DARTBOARD_MOST_WIDTHS);
	return !board->widths.count || (double)board->widths.count == board->ring_count ||
	       FAIL(error, BLAME_BUNDLE, "radialScale has %zu values, but numRadialChecks is %g",
		    board->widths.count, board->ring_count);
}

static bool dartboard_load(void *self, struct setup *setup, struct error *error)
{
	struct dartboard *board = self;

	board->screen_diagonal = hypot(screen_size(setup).x, screen_size(setup).y);
	swing_load(&board->swing, setup);
	if (board->shows_wedges && board->shows_rings)
		return FAIL(error, BLAME_BUNDLE, "set showWedges or showRings, but not both");
	return fits(board, error) && (!(board->shows_wedges || board->shows_rings) ||
				      sweep_load(&board->sweep, track_of(board), setup, error));
}

static void dartboard_check(const void *self, struct setup *setup)
{
	const struct dartboard *board = self;
	struct error error;

	/* For the values of `vary` and adjusters, which `load` does not see. */
	if (!fits(board, &error))
		setup_error(setup, "%s", error.text);
	swing_check(&board->swing,
		    (board->angular_hz != 0) + (board->radial_hz != 0) +
			    (board->angular_balanced_hz != 0) + (board->radial_balanced_hz != 0),
		    setup);
	swing_check_rate(setup, "angularTemporalFrequency", board->angular_hz, INFINITY);
	swing_check_rate(setup, "radialTemporalFrequency", board->radial_hz, board->fps);
	swing_check_rate(setup, "angularTemporalFrequencyBalanced", board->angular_balanced_hz,
			 board->fps);
	swing_check_rate(setup, "radialTemporalFrequencyBalanced", board->radial_balanced_hz,
			 board->fps);
	setup_warn_unless(setup,
			  setup_has_or_varies(setup, "radialTemporalFrequency") ||
				  setup_has_or_varies(setup, "radialTemporalFrequencyBalanced") ||
				  setup_has_or_varies(setup, "angularTemporalFrequencyBalanced"),
			  "fps", "without radial or balanced drift");
	if (!board->shows_wedges && !board->shows_rings)
		sweep_check_unused(setup, "without showWedges or showRings");
	if (board->shows_rings && board->wedge_start != 0)
		setup_warn(setup, "aperturePhase has no effect with showRings");
	setup->items = PATTERN_ITEMS;
}

static struct checks checks_at(const struct dartboard *board, double t)
{
	double sign = 2 * board->phase - 1;
	double stepped_t = whole_steps(board->fps * t) / board->fps;
	double turn = 2 * board->angular_balanced_hz * stepped_t * sign;
	double flow = 2 * board->radial_hz * stepped_t;
	double shear = 2 * board->radial_balanced_hz * stepped_t;
	struct checks checks = { swing_at(&board->swing, t),
				 { turn, -turn },
				 { flow + shear, flow - shear },
				 0,
				 INFINITY,
				 0,
				 INFINITY };

	checks.modulation.amplitude *= sign;
	if (board->shows_wedges) {
		checks.a_from =
			fmod(board->wedge_start + sweep_edge_at(&board->sweep, track_of(board), t),
			     board->sector_count);
		checks.a_width = board->sweep.size;
	} else if (board->shows_rings) {
		checks.b_from = sweep_edge_at(&board->sweep, track_of(board), t);
		checks.b_width = board->sweep.size;
	}
	return checks;
}

static void dartboard_frame(const void *self, const struct frame *frame)
{
	const struct dartboard *board = self;
	struct checks checks = checks_at(board, frame->t);
	struct dartboard_form form = { .hole_radius = board->hole_diameter / 2,
				       .radius = diameter_of(board) / 2,
				       .sector_count = board->sector_count,
				       .ring_count = board->ring_count,
				       .spin = 2 * board->angular_hz * frame->t,
				       .widths = board->widths.items };
	double ring_px = (form.radius - form.hole_radius) / form.ring_count;
	struct error error;

	/* The rings of an endless board are rounded up, so that they cover the screen. */
	ring_px = isinf(board->diameter) ? ceil(ring_px) : fmax(round(ring_px), 1);
	if (!form.widths)
		form.radius = form.hole_radius + form.ring_count * ring_px;
	if (fits(board, &error))
		draw_dartboard(frame->canvas, &checks, &form);
	else
		frame_refuse(frame, &error);
}

const struct element_type dartboard_type = {
	.name = "dartboard",
	.help = "A polar checkerboard",
	.example = "diameter = 9, numRadialChecks = 5, radialScale = { 1, 2, 3, 5, 8 }",
	.size = sizeof(struct dartboard),
	.properties = properties,
	.records = swing_records,
	.load = dartboard_load,
	.check = dartboard_check,
	.frame = dartboard_frame,
	.draws = DRAWS_DARTBOARD,
};

const struct element_type dartboard_retinotopy_type = {
	.name = "dartboardRetinotopy",
	.help = "A dartboard seen through a stepping wedge or ring",
	.example = "diameter = 9, showWedges = true, apertureSize = 5",
	.size = sizeof(struct dartboard),
	.properties = retinotopy_properties,
	.records = swing_records,
	.load = dartboard_load,
	.check = dartboard_check,
	.frame = dartboard_frame,
	.draws = DRAWS_DARTBOARD,
};
