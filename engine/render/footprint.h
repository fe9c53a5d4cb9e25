/* Where an element draws and in what colour, worked out from its scene items with no GL. */
#pragma once

#include "engine/render/look.h"

/* A rectangle on the canvas, in place of what cannot be drawn before a type has been prepared. */
struct stand_in {
	struct vec2 center, size;
	double rotation;
	struct color color; /* with an alpha of 0 if it has several colours */
	double finest_px;   /* the width of the marks in it; 0 if it has none */
	bool is_solid;	    /* all of the rectangle is opaque */
	bool must_fit;	    /* it is not meant to pass the screen's edge */
};

/* A turned rectangle or ellipse, in px from the screen's centre. */
struct patch_outline {
	struct vec2 center, axis, half_size;
	bool is_round;
};

struct footprint {
	bool is_drawn;	       /* there is something that is not transparent */
	bool is_cut;	       /* something that must fit passes the screen's edge */
	struct vec2 low, high; /* corners round what is on the screen */
	double finest_px;      /* across its thinnest part */
	bool is_one_color;
	struct color color;	    /* with its greatest opacity, before the element's alpha */
	struct patch_outline solid; /* its largest opaque part; of no size if it has none */
};

/*
 * Draw the element on the layer's canvas, between these two. Its filters and its alpha are left
 * out of `look`, which must last until the end.
 */
struct layer footprint_begin(struct scene *scene, struct look *look, struct color background);
void footprint_stand_in(const struct canvas *canvas, const struct stand_in *stand_in);
struct footprint footprint_end(const struct layer *layer, struct vec2 screen_px, double margin_px);

/* Of something that could be anywhere, in any colour. */
struct footprint footprint_unknown(struct vec2 screen_px);

bool footprint_is_on_screen(const struct footprint *footprint);
bool footprints_meet(const struct footprint *a, const struct footprint *b);

/* Does all of `inner` lie within the solid part of `outer`? */
bool footprint_holds(const struct footprint *outer, const struct footprint *inner);
