#include "elements/framing.h"

#include <math.h>

enum sizing {
	SIZING_PX,
	SIZING_FIT,
	SIZING_FILL,
	SIZING_FIT_WIDTH,
	SIZING_FIT_HEIGHT,
};

bool framing_crop(struct box *crop, int width, int height, struct error *error)
{
	struct box given = *crop;

	*crop = (struct box){ fmin(round(given.left), width), fmin(round(given.top), height),
			      fmin(round(given.right), width), fmin(round(given.bottom), height) };
	return (crop->right > crop->left && crop->bottom > crop->top) ||
	       FAIL(error, BLAME_BUNDLE,
		    "crop { %g, %g, %g, %g } leaves nothing of its %d x %d pixels; give the left, "
		    "top, right and bottom edges",
		    given.left, given.top, given.right, given.bottom, width, height);
}

bool framing_may_overflow(struct measure height)
{
	return height.keyword >= SIZING_FILL;
}

double framing_scale(struct measure height, struct vec2 size, const struct screen *screen)
{
	double across = screen->width_px / size.x, down = screen->height_px / size.y;

	switch (height.keyword) {
	case SIZING_PX:
		return 1;
	case SIZING_FIT:
		return fmin(across, down);
	case SIZING_FILL:
		return fmax(across, down);
	case SIZING_FIT_WIDTH:
		return across;
	case SIZING_FIT_HEIGHT:
		return down;
	default:
		return height.size.y / size.y;
	}
}
