/*
 * One dot that replays a sampled 2-D path, +y down, without interpolation. The middle of the
 * path's bounding box is at `position`.
 */
#include <math.h>

#include "elements/history.h"
#include "elements/items.h"
#include "elements/player.h"

struct dot_path {
	struct player player;
	double dot_size; /* px */
	struct color color;

	struct vec2 center; /* in the data's units */
	double extent;
	struct history *played; /* of double: s of the data */
};

static const struct property properties[] = {
	PROPERTY("fileName", FILE, struct player, file, .required = true,
		 .help = "A CSV or MAT file with x and y in two columns or two rows"),
	PROPERTY("height", NUMBER, struct player, height, .quantity = QUANTITY_DISTANCE,
		 .initial = "10", .range = RANGE_POSITIVE, .adjustable = true,
		 .help = "Height of the path, or its width if it is flat"),
	PROPERTY("dotSize", NUMBER, struct dot_path, dot_size, .quantity = QUANTITY_DISTANCE,
		 .initial = "0.2", .range = RANGE_POSITIVE, .adjustable = true,
		 .help = "Diameter of the dot"),
	PROPERTY("color", COLOR, struct dot_path, color, .initial = "{ 1, 1, 1 }", .opaque = true,
		 .adjustable = true, .help = "Colour of the dot"),
	PLAYER_PROPERTIES,
	PROPERTY("phase", NUMBER, struct player, phase, .quantity = QUANTITY_TIME, .initial = "0",
		 .adjustable = true, .help = "How far into the samples it starts"),
	{ 0 },
};

static void step(const void *self, void *played, const void *before, int64_t index, double period)
{
	const struct dot_path *path = self;

	*(double *)played = (before ? *(const double *)before : 0) +
			    path->player.speed * player_step_time(index, period);
}

static bool dot_path_load(void *self, struct setup *setup, struct error *error)
{
	struct dot_path *path = self;

	if (!player_load(&path->player, MOTION_PATH, setup, error))
		return false;

	struct vec3 low = path->player.extents->low, high = path->player.extents->high;

	path->center = (struct vec2){ (low.x + high.x) / 2, (low.y + high.y) / 2 };
	path->extent = high.y > low.y ? high.y - low.y : high.x - low.x;
	path->played = history_new(setup->arena, sizeof(double), step);
	return path->extent > 0 || (path->extent == 0 && path->player.size_mult > 0) ||
	       FAIL(error, BLAME_BUNDLE,
		    "%s: the dot never moves within times, so the path has no height to scale",
		    path->player.file.name);
}

static void dot_path_check(const void *self, struct setup *setup)
{
	const struct dot_path *path = self;
	struct vec3 low = path->player.extents->low, high = path->player.extents->high;
	double scale = player_scale(&path->player, path->extent);

	player_check(self, setup);
	items_set_stand_in(setup,
			   (struct stand_in){ .size = { (high.x - low.x) * scale + path->dot_size,
							(high.y - low.y) * scale + path->dot_size },
					      .color = path->color,
					      .finest_px = path->dot_size });
}

static void dot_path_frame(const void *self, const struct frame *frame)
{
	const struct dot_path *path = self;
	const double *played = history_at(path->played, self, frame);
	struct vec3 point = player_point(&path->player, 0, *played, 0);
	double scale = player_scale(&path->player, path->extent);
	struct brush brush = draw_loose_marks(frame->canvas, path->color);

	if (!isnan(point.x))
		draw_round_dot(&brush,
			       (struct vec2){ (point.x - path->center.x) * scale,
					      (point.y - path->center.y) * scale },
			       path->dot_size);
}

const struct element_type dot_path_type = {
	.name = "dotPath",
	.help = "One dot that replays a path from a file",
	.example = "fileName = \"loop.csv\", fps = 12, height = 6, dotSize = 0.8",
	.size = sizeof(struct dot_path),
	.properties = properties,
	.load = dot_path_load,
	.check = dot_path_check,
	.frame = dot_path_frame,
	.draws = DRAWS_DOTS,
};
