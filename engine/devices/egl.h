/*
 * An OpenGL ES 3 context for a display, and a second one that shares its textures.
 * The two loader calls are for the loader thread, and the rest for the frame thread.
 */
#pragma once

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>

#include "engine/base/error.h"
#include "engine/base/value.h"

struct egl {
	EGLDisplay display;
	EGLConfig config;
	EGLContext context, loader_context;
	EGLSurface surface;
};

/*
 * Each starts from a zeroed `egl` and makes the context current, with `bits` for each colour as
 * framebuffer 0. Call egl_close after a failure too.
 */
bool egl_open_offscreen(struct egl *egl, int width_px, int height_px, int bits,
			struct error *error);
bool egl_open_gbm(struct egl *egl, void *gbm_device, void *gbm_surface, uint32_t gbm_format,
		  int bits, struct error *error);
void egl_close(struct egl *egl);

bool egl_attach_loader(struct egl *egl, struct error *error);
void egl_detach_loader(struct egl *egl);

/* Adds the current context's renderer and version to a map. */
void egl_describe(struct value *map, struct arena *arena);
