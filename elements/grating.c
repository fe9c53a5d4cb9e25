/* A sine or square wave in a rectangle. */
#include "elements/carrier.h"

enum waveform {
	SINE,
	RECTANGLE,
};

struct grating {
	struct carrier carrier;
	int shape;
};

static const struct property properties[] = {
	PROPERTY("shape", CHOICE, struct grating, shape, .keywords = KEYWORDS("sine", "rectangle"),
		 .initial = "\"sine\"", .help = "Of the wave, not of the outline"),
	CARRIER_PROPERTIES,
	{ 0 },
};

static void grating_frame(const void *self, const struct frame *frame)
{
	const struct grating *grating = self;
	struct wave wave = carrier_at(&grating->carrier, frame->t);

	draw_grating(frame->canvas, &wave, grating->shape == RECTANGLE);
}

const struct element_type grating_type = {
	.name = "grating",
	.help = "A sine or square wave grating",
	.example = "size = 8, frequency = 0.75, orientation = 30",
	.size = sizeof(struct grating),
	.properties = properties,
	.records = swing_records,
	.load = carrier_load,
	.check = carrier_check,
	.frame = grating_frame,
	.draws = DRAWS_GRATING,
};
