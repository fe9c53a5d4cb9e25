/*
 * Plain text and rounded boxes for the menu, on the engine's renderer. Places are in px from the
 * screen's top left corner. For the thread that has the display.
 */
#pragma once

#include "boot/kiosk/ui.h"
#include "engine/render/media.h"
#include "engine/render/scene.h"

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

void pen_box(struct pen *pen, struct ui_area area, double radius_px, struct color color);
