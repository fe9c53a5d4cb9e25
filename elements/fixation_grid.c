/* Concentric circles and two diagonals, to steady the gaze. The circles are evenly spaced in px. */
#include <math.h>

#include "engine/element.h"

struct fixation_grid {
	double size, inner_radius, radius_increment, line_width; /* px */
	struct color color;

	double screen_radius; /* px from its centre to a corner */
};

static const struct property properties[] = {
	PROPERTY("size", NUMBER, struct fixation_grid, size, .quantity = QUANTITY_DISTANCE,
		 .initial = "inf", .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,
		 .help = "Side of the square that cuts it off; inf covers the screen"),
	PROPERTY("innerRadius", NUMBER, struct fixation_grid, inner_radius,
		 .quantity = QUANTITY_DISTANCE, .initial = "1", .range = RANGE_POSITIVE,
		 .adjustable = true, .help = "Radius of the first circle"),
	PROPERTY("radiusIncrement", NUMBER, struct fixation_grid, radius_increment,
		 .quantity = QUANTITY_DISTANCE, .initial = "6", .range = RANGE_POSITIVE,
		 .adjustable = true, .help = "From each circle to the next; at least 1 px"),
	PROPERTY("lineWidth", NUMBER, struct fixation_grid, line_width,
		 .quantity = QUANTITY_DISTANCE, .initial = "0.05", .range = RANGE_POSITIVE,
		 .adjustable = true, .help = "Width of the circles and diagonals"),
	PROPERTY("color", COLOR, struct fixation_grid, color, .initial = "{ 0.5, 0.5, 0.5 }",
		 .opaque = true, .adjustable = true, .help = "Colour of the lines"),
	{ 0 },
};

static bool fixation_grid_load(void *self, struct setup *setup, struct error *error)
{
	struct fixation_grid *grid = self;

	grid->screen_radius = hypot(setup->screen->width_px, setup->screen->height_px) / 2;
	return grid->radius_increment >= 1 ||
	       FAIL(error, BLAME_BUNDLE, "radiusIncrement is %.2g px, and must be at least 1 px",
		    grid->radius_increment);
}

static void fixation_grid_check(const void *self, struct setup *setup)
{
	const struct fixation_grid *grid = self;
	const size_t diagonals_and_end_circles = 5;
	double step = setup_varies(setup, "radiusIncrement") ? 1 : grid->radius_increment;

	setup->items = (size_t)(2 * grid->screen_radius / step) + diagonals_and_end_circles;
}

static void fixation_grid_frame(const void *self, const struct frame *frame)
{
	const struct fixation_grid *grid = self;
	double offset = hypot(frame->canvas->position.x, frame->canvas->position.y);
	double step = fmax(grid->radius_increment, 1), farthest = offset + grid->screen_radius;
	struct brush brush = draw_figure_begin(frame->canvas, grid->color);

	/* Only the circles that cross the screen, and one more on each side for their width. */
	double first = fmax(0, floor((offset - grid->screen_radius - grid->inner_radius) / step));
	double last =
		floor((fmin(farthest + step, grid->size / M_SQRT2) - grid->inner_radius) / step);

	for (int64_t k = (int64_t)first; k <= (int64_t)last; k++)
		draw_ring(&brush, grid->inner_radius + (double)k * step, grid->line_width,
			  grid->size);

	/* The diagonals stop where their corners touch the square. */
	double end = fmin(grid->size / 2 - grid->line_width / 2 / M_SQRT2, farthest);

	for (int slope = -1; slope <= 1 && end > 0; slope += 2)
		draw_segment(&brush, (struct vec2){ -end, -slope * end },
			     (struct vec2){ end, slope * end }, grid->line_width, false);
	draw_figure_end(&brush);
}

const struct element_type fixation_grid_type = {
	.name = "fixationGrid",
	.help = "Concentric circles and two diagonals",
	.example = "radiusIncrement = 2, lineWidth = 0.1, color = \"white\"",
	.size = sizeof(struct fixation_grid),
	.properties = properties,
	.load = fixation_grid_load,
	.check = fixation_grid_check,
	.frame = fixation_grid_frame,
	.draws = DRAWS_RINGS | DRAWS_SEGMENTS,
};
