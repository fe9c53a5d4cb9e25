#include "engine/devices/kms_buffers.h"

#include <errno.h>
#include <gbm.h>
#include <string.h>
#include <xf86drmMode.h>

bool kms_buffers_open(struct kms_buffers *buffers, int fd, int width_px, int height_px,
		      uint32_t format, struct error *error)
{
	buffers->fd = fd;
	buffers->device = gbm_create_device(fd);
	if (buffers->device)
		buffers->surface =
			gbm_surface_create(buffers->device, (uint32_t)width_px, (uint32_t)height_px,
					   format, GBM_BO_USE_SCANOUT | GBM_BO_USE_RENDERING);
	if (!buffers->surface)
		return FAIL(
			error, BLAME_MACHINE,
			"Mesa cannot draw on this card. Check that libgl1-mesa-dri is installed");
	if (!egl_open_gbm(&buffers->egl, buffers->device, buffers->surface, format,
			  format == GBM_FORMAT_XRGB8888 ? 8 : 10, error))
		return false;
	buffers->tells_age =
		strstr(eglQueryString(buffers->egl.display, EGL_EXTENSIONS), "EGL_EXT_buffer_age");
	return true;
}

void kms_buffers_close(struct kms_buffers *buffers)
{
	for (size_t i = 0; i < buffers->known_count; i++)
		drmModeRmFB(buffers->fd, buffers->known[i].framebuffer);
	egl_close(&buffers->egl);
	if (buffers->surface)
		gbm_surface_destroy(buffers->surface);
	if (buffers->device)
		gbm_device_destroy(buffers->device);
}

/* The surface was made without modifiers, so the kernel knows the layout from the buffer. */
static bool add_framebuffer(struct kms_buffers *buffers, struct gbm_bo *bo, struct error *error)
{
	const uint32_t handles[4] = { gbm_bo_get_handle(bo).u32 };
	const uint32_t strides[4] = { gbm_bo_get_stride(bo) };
	const uint32_t offsets[4] = { 0 };
	uint32_t framebuffer;

	if (buffers->known_count == KMS_MAX_BUFFERS)
		return FAIL(error, BLAME_STIMRIG, "GL uses more than %d buffers", KMS_MAX_BUFFERS);
	if (drmModeAddFB2(buffers->fd, gbm_bo_get_width(bo), gbm_bo_get_height(bo),
			  gbm_bo_get_format(bo), handles, strides, offsets, &framebuffer, 0) != 0)
		return FAIL(error, BLAME_MACHINE,
			    "the card cannot show what GL draws: %s. Try a smaller mode",
			    strerrordesc_np(errno));
	buffers->known[buffers->known_count++] = (struct kms_buffer){ bo, framebuffer, 0 };
	return true;
}

bool kms_buffers_swap(struct kms_buffers *buffers, struct error *error)
{
	struct gbm_bo *bo = NULL;
	size_t index = 0;

	if (eglSwapBuffers(buffers->egl.display, buffers->egl.surface))
		bo = gbm_surface_lock_front_buffer(buffers->surface);
	if (!bo)
		return FAIL(error, BLAME_MACHINE,
			    "GL gave no picture to show (EGL error 0x%x). The card may be out of "
			    "memory or have been reset; see dmesg",
			    (unsigned)eglGetError());
	while (index < buffers->known_count && buffers->known[index].bo != bo)
		index++;
	if (index == buffers->known_count && !add_framebuffer(buffers, bo, error))
		return false;
	buffers->known[index].swap = ++buffers->swap_count;
	buffers->newest = &buffers->known[index];
	return true;
}

/* An age of 1 is the picture of the last swap, and 0 is none. */
int kms_buffers_back(const struct kms_buffers *buffers)
{
	EGLint age = 0;

	if (buffers->tells_age)
		eglQuerySurface(buffers->egl.display, buffers->egl.surface, EGL_BUFFER_AGE_EXT,
				&age);
	for (size_t i = 0; i < buffers->known_count; i++)
		if (buffers->known[i].swap == buffers->swap_count + 1 - age)
			return (int)i;
	return -1;
}

void kms_buffers_shown(struct kms_buffers *buffers)
{
	if (buffers->showing && buffers->showing != buffers->newest)
		gbm_surface_release_buffer(buffers->surface, buffers->showing->bo);
	buffers->showing = buffers->newest;
}
