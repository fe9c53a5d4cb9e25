/* Scenes to pixels, in OpenGL ES 3. All calls are for the thread that has the display's context. */
#pragma once

#include "engine/base/error.h"
#include "engine/render/needs.h"
#include "engine/render/scene.h"

struct renderer;

struct renderer *renderer_new(int width_px, int height_px, struct error *error);
void renderer_free(struct renderer *renderer); /* takes NULL */

/*
 * Makes every program and buffer that a bundle needs and draws with each once, so that no frame
 * pays for that. What it was not told of is made in the first frame that shows it. It forgets the
 * bundle before, and spoils the back buffer. A mistake in a bundle's shader shows here.
 */
bool renderer_prepare(struct renderer *renderer, const struct needs *needs,
		      const struct output_options *output, struct error *error);

/* Fills the back buffer, and returns when GL has finished. Once prepared, it does not allocate. */
bool renderer_draw(struct renderer *renderer, const struct scene *scene, struct error *error);

/*
 * The same, but draws only what differs from the picture that this renderer last left in back
 * buffer number `buffer`. A negative number is a buffer whose content is not known.
 */
bool renderer_update(struct renderer *renderer, const struct scene *scene, int buffer,
		     struct error *error);
