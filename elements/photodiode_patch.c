/* A square in a corner of the screen, for a photodiode to see. It lies in front of all else. */
#include "elements/screen_size.h"

struct patch {
	int corner;
	struct vec2 size, screen; /* px */
	struct color color;
};

static const struct property properties[] = {
	PROPERTY("corner", CHOICE, struct patch, corner, .initial = "\"topLeft\"",
		 .keywords = KEYWORDS("topLeft", "topRight", "bottomLeft", "bottomRight"),
		 .help = "Where it is, before `position` moves it. The top is scanned out first"),
	PROPERTY("size", SIZE, struct patch, size, .quantity = QUANTITY_DISTANCE,
		 .initial = "px(80)", .range = RANGE_POSITIVE, .infinite = true, .adjustable = true,
		 .help = "Its size"),
	PROPERTY("color", COLOR, struct patch, color, .initial = "\"white\"", .opaque = true,
		 .adjustable = true, .help = "Its colour"),
	{ 0 },
};

static bool patch_load(void *self, struct setup *setup, struct error *error G_GNUC_UNUSED)
{
	((struct patch *)self)->screen = screen_size(setup);
	return true;
}

static void patch_frame(const void *self, const struct frame *frame)
{
	const struct patch *patch = self;
	struct vec2 size = size_or_screen(patch->size, patch->screen);

	draw_rectangle(frame->canvas,
		       &(struct shape){ .center = corner_center(patch->corner, size, patch->screen),
					.size = size,
					.fill = patch->color });
}

const struct element_type photodiode_patch_type = {
	.name = "photodiodePatch",
	.help = "A square in a corner of the screen, for a photodiode to see",
	.example = "corner = \"bottomRight\", size = px(40)",
	.size = sizeof(struct patch),
	.properties = properties,
	.load = patch_load,
	.frame = patch_frame,
	.in_front = true,
};
