#include "engine/devices/egl.h"

#include <GLES3/gl3.h>
#include <stdlib.h>

#define MAX_CONFIGS 256

/*
 * Mesa warns of every driver that it tries on its way to one that works. Only the environment
 * turns that off, and changing the environment is safe only before there are threads.
 */
__attribute__((constructor)) static void quieten_mesa(void)
{
	setenv("EGL_LOG_LEVEL", "fatal", 0);
}

static bool fail_to(const char *action, struct error *error)
{
	return FAIL(error, BLAME_MACHINE,
		    "OpenGL ES 3 cannot %s (EGL error 0x%x). Check that libegl-mesa0 and "
		    "libgl1-mesa-dri are installed; EGL_LOG_LEVEL=debug shows more",
		    action, (unsigned)eglGetError());
}

static bool config_has(const struct egl *egl, EGLConfig config, EGLint attribute, EGLint wanted)
{
	EGLint value;

	return eglGetConfigAttrib(egl->display, config, attribute, &value) && value == wanted;
}

/* EGL takes sizes as minimums, and lists deeper colours first. */
static bool choose_config(struct egl *egl, EGLint surface_type, int bits, EGLint attribute,
			  EGLint value)
{
	const EGLint wanted[] = { EGL_SURFACE_TYPE, surface_type, EGL_RENDERABLE_TYPE,
				  EGL_OPENGL_ES3_BIT, EGL_NONE };
	EGLConfig configs[MAX_CONFIGS];
	EGLint count;

	if (!eglChooseConfig(egl->display, wanted, configs, MAX_CONFIGS, &count))
		return false;
	for (EGLint i = 0; i < count; i++) {
		egl->config = configs[i];
		if (config_has(egl, egl->config, EGL_RED_SIZE, bits) &&
		    config_has(egl, egl->config, attribute, value))
			return true;
	}
	return false;
}

static bool initialize(struct egl *egl, EGLenum platform, void *native, struct error *error)
{
	egl->display = eglGetPlatformDisplay(platform, native, NULL);
	if (!egl->display || !eglInitialize(egl->display, NULL, NULL) ||
	    !eglBindAPI(EGL_OPENGL_ES_API))
		return fail_to("start", error);
	return true;
}

static EGLContext create_context(const struct egl *egl, EGLContext shared)
{
	static const EGLint attributes[] = { EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE };

	return eglCreateContext(egl->display, egl->config, shared, attributes);
}

static bool make_current(struct egl *egl, struct error *error)
{
	if (!egl->surface)
		return fail_to("make a surface of the screen's size", error);
	egl->context = create_context(egl, EGL_NO_CONTEXT);
	if (egl->context)
		egl->loader_context = create_context(egl, egl->context);
	if (!egl->loader_context ||
	    !eglMakeCurrent(egl->display, egl->surface, egl->surface, egl->context))
		return fail_to("make a context", error);
	return true;
}

/* A surface beyond the limit is made without complaint, and then drawn only in part. */
static bool check_size(int width_px, int height_px, struct error *error)
{
	GLint most_px = 0;

	glGetIntegerv(GL_MAX_RENDERBUFFER_SIZE, &most_px);
	if (width_px > most_px || height_px > most_px)
		return FAIL(
			error, BLAME_RIG,
			"a screen of %dx%d is too large: this machine draws at most %d px a side",
			width_px, height_px, most_px);
	return true;
}

bool egl_open_offscreen(struct egl *egl, int width_px, int height_px, int bits, struct error *error)
{
	const EGLint size[] = { EGL_WIDTH, width_px, EGL_HEIGHT, height_px, EGL_NONE };

	if (!initialize(egl, EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, error))
		return false;
	if (!choose_config(egl, EGL_PBUFFER_BIT, bits, EGL_ALPHA_SIZE, 0))
		return fail_to("draw off screen with the rig's bits for each colour", error);
	egl->surface = eglCreatePbufferSurface(egl->display, egl->config, size);
	return make_current(egl, error) && check_size(width_px, height_px, error);
}

bool egl_open_gbm(struct egl *egl, void *gbm_device, void *gbm_surface, uint32_t gbm_format,
		  int bits, struct error *error)
{
	if (!initialize(egl, EGL_PLATFORM_GBM_KHR, gbm_device, error))
		return false;
	if (!choose_config(egl, EGL_WINDOW_BIT, bits, EGL_NATIVE_VISUAL_ID, (EGLint)gbm_format))
		return fail_to("draw in the display's pixel format", error);
	egl->surface = eglCreatePlatformWindowSurface(egl->display, egl->config, gbm_surface, NULL);
	return make_current(egl, error);
}

void egl_close(struct egl *egl)
{
	if (!egl->display)
		return;
	eglMakeCurrent(egl->display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
	if (egl->loader_context)
		eglDestroyContext(egl->display, egl->loader_context);
	if (egl->context)
		eglDestroyContext(egl->display, egl->context);
	if (egl->surface)
		eglDestroySurface(egl->display, egl->surface);
	eglTerminate(egl->display);
	eglReleaseThread();
	*egl = (struct egl){ 0 };
}

bool egl_attach_loader(struct egl *egl, struct error *error)
{
	if (!eglBindAPI(EGL_OPENGL_ES_API) ||
	    !eglMakeCurrent(egl->display, EGL_NO_SURFACE, EGL_NO_SURFACE, egl->loader_context))
		return fail_to("load pictures on a second thread", error);
	return true;
}

void egl_detach_loader(struct egl *egl)
{
	eglMakeCurrent(egl->display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
	eglReleaseThread();
}

static struct value gl_string(GLenum name, struct arena *arena)
{
	const char *text = (const char *)glGetString(name);

	return value_string(text ? arena_strdup(arena, text) : NULL);
}

void egl_describe(struct value *map, struct arena *arena)
{
	value_put(map, arena, "glRenderer", gl_string(GL_RENDERER, arena));
	value_put(map, arena, "glVersion", gl_string(GL_VERSION, arena));
}
