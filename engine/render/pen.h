/*
 * Plain text and rounded boxes, for stimrig's own screens. Places are in px from the canvas's
 * position. For the thread that has the display.
 */
#pragma once

#include "engine/render/media.h"
#include "engine/render/scene.h"
#include "engine/render/typeset.h"

struct pen {
	struct canvas canvas;
	struct media *media;
	struct media_hold hold; /* the textures of the scene in hand */
};

struct lettering {
	double size_px;
	struct color color;
	bool is_bold;
	double alignment; /* 0 puts the text's left edge at x, and 1 its right edge */
	double most_px;	  /* of width */
	enum {
		CUT_END,
		CUT_START,
		WRAP
	} overflow;
};

/* From the top of the first line's capitals to the last baseline. */
struct vec2 pen_measure(struct pen *pen, const char *text, struct lettering lettering);

/* `y` is the top of its capitals. Tags are not read. Returns its size. */
struct vec2 pen_write(struct pen *pen, const char *text, double x, double y,
		      struct lettering lettering);

/* The same, with a single line centred on `y`. */
struct vec2 pen_write_line(struct pen *pen, const char *text, double x, double y,
			   struct lettering lettering);

void pen_box(struct pen *pen, struct bounds area, double radius_px, struct color color);
