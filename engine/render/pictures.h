/* Picture files, checked and made into textures, for the thread that has the media. */
#pragma once

#include "engine/render/image_view.h"
#include "engine/render/media.h"

struct picture_facts {
	int width, height; /* upright */
	enum pixel_format format;

	/* Not known from the header. */
	bool has_more; /* images after the first, which is the one shown */
	bool is_opaque;
};

/* Needs no GL, and decodes only the header. It remembers the answer. */
bool pictures_measure(struct media *media, const char *path, struct picture_facts *facts,
		      struct error *error);

/*
 * Needs no GL. Decodes the whole file the first time, since only that finds damage, and remembers
 * the answer. Errors here and below do not name the file.
 */
bool pictures_examine(struct media *media, const char *path, struct picture_facts *facts,
		      struct error *error);

/* Only a `resizable` texture may be drawn smaller than it is. */
const struct texture *pictures_hold(struct media *media, struct media_hold *hold, const char *path,
				    const struct image_view *view, bool resizable,
				    struct error *error);
