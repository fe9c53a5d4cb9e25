/* Scenes to pixels, in OpenGL ES 3. All calls are for the thread that has the display's context. */
#pragma once

#include "engine/base/error.h"
#include "engine/render/scene.h"

struct renderer;

/* Compiles every shader and draws with it once, so that no frame pays for that. */
struct renderer *renderer_new(int width_px, int height_px, struct error *error);
void renderer_free(struct renderer *renderer); /* takes NULL */

/* Fills the back buffer, and returns when GL has finished. It does not allocate. */
bool renderer_draw(struct renderer *renderer, const struct scene *scene, struct error *error);
