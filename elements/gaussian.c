/* A blob of one colour whose opacity is a Gaussian. */
#include "engine/element.h"

#define SIGMAS_ACROSS 6

struct gaussian {
	struct vec2 sigma, size; /* px; the size is 0 unless it is set */
	struct color color;
};

static const struct property properties[] = {
	PROPERTY("sigma", SIZE, struct gaussian, sigma, .quantity = QUANTITY_DISTANCE,
		 .initial = "0.75", .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,
		 .help = "SD in x and y"),
	PROPERTY("size", SIZE, struct gaussian, size, .quantity = QUANTITY_DISTANCE,
		 .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,
		 .help = "The rectangle at which it is cut off. Default: 6 sigma"),
	PROPERTY("color", COLOR, struct gaussian, color, .initial = "{ 1, 1, 1 }", .opaque = true,
		 .adjustable = true, .help = "Colour at the centre"),
	{ 0 },
};

static void gaussian_frame(const void *self, const struct frame *frame)
{
	const struct gaussian *blob = self;
	struct vec2 usual = { SIGMAS_ACROSS * blob->sigma.x, SIGMAS_ACROSS * blob->sigma.y };

	draw_gaussian(frame->canvas, blob->size.x > 0 ? blob->size : usual, blob->sigma,
		      blob->color, false);
}

const struct element_type gaussian_type = {
	.name = "gaussian",
	.help = "A blob whose opacity is a Gaussian",
	.example = "sigma = { 1.5, 1 }",
	.size = sizeof(struct gaussian),
	.properties = properties,
	.frame = gaussian_frame,
	.draws = DRAWS_GAUSSIAN,
};
