/* A sine grating under a Gaussian envelope. */
#include "elements/carrier.h"

struct gabor {
	struct carrier carrier;
	struct vec2 sigma; /* px */
};

static const struct property properties[] = {
	PROPERTY("sigma", SIZE, struct gabor, sigma, .quantity = QUANTITY_DISTANCE,
		 .initial = "0.75", .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,
		 .help = "The envelope's SD across and along the bars; size does not follow it"),
	CARRIER_PROPERTIES,
	{ 0 },
};

static void gabor_check(const void *self, struct setup *setup)
{
	const struct gabor *gabor = self;
	double sigma_px = MIN(gabor->sigma.x, gabor->sigma.y);

	carrier_check(self, setup);
	if (sigma_px < 0.5 && !setup_varies(setup, "sigma"))
		setup_warn(
			setup,
			"sigma is %.2g px on this screen, so hardly a pixel shows the wave; raise it",
			sigma_px);
}

static void gabor_frame(const void *self, const struct frame *frame)
{
	const struct gabor *gabor = self;
	struct wave wave = carrier_at(&gabor->carrier, frame->t);

	draw_gabor(frame->canvas, &wave, gabor->sigma);
}

const struct element_type gabor_type = {
	.name = "gabor",
	.help = "A sine grating under a Gaussian envelope",
	.example = "size = 9, sigma = 1.3, frequency = 1, orientation = 45",
	.size = sizeof(struct gabor),
	.properties = properties,
	.records = swing_records,
	.load = carrier_load,
	.check = gabor_check,
	.frame = gabor_frame,
	.draws = DRAWS_GABOR,
};
