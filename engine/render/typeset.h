/*
 * Text, measured and made into textures, for the thread that has the media.
 *
 * A text is a block that runs from the top of its first line's capitals to its last baseline, and
 * is as wide as its widest line. Lengths are in px.
 */
#pragma once

#include "engine/base/edition.h"
#include "engine/render/markup.h"
#include "engine/render/media.h"

struct texture;

struct bounds {
	double left, top, right, bottom;
};

struct text_block {
	const struct markup *markup; /* with its sizes in px */
	double line_spacing;	     /* times the largest size on the line */
	double alignment;	     /* of lines in the block: 0 is left, 0.5 centre and 1 right */
	enum edition edition;	     /* 0 stands for the latest */
};

struct text_metrics {
	struct vec2 size;
	struct bounds ink; /* from the block's top left corner; all 0 if nothing is drawn */
	bool has_plain, has_colored;
};

/* Needs no GL, and remembers its answers. Fails for a font or a character that is not to be had. */
bool typeset_measure(struct media *media, const struct text_block *block,
		     struct text_metrics *metrics, struct error *error);

/* Either may be NULL. */
struct text_textures {
	const struct texture *plain;   /* a mask, for the element to tint */
	const struct texture *colored; /* what tags gave a colour, and colour emoji */
};

/* The textures are `width` by `height`, with the block's top left corner at `corner`. */
struct text_window {
	struct vec2 corner;
	int width, height;
};

bool typeset_hold(struct media *media, struct media_hold *hold, const struct text_block *block,
		  struct text_window window, struct text_textures *textures, struct error *error);
