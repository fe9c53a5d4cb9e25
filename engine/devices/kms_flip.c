#include "engine/devices/kms_flip.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>
#include <xf86drm.h>

#include "engine/base/clock.h"

#define TIMEOUT_S 5
#define BUSY_RETRY_NS (200 * NS_PER_US)
#define BUSY_RETRIES (TIMEOUT_S * NS_PER_S / BUSY_RETRY_NS)

static bool fail_with(int cause, struct error *error)
{
	if (cause == EACCES || cause == EPERM)
		return FAIL(error, BLAME_MACHINE,
			    "another program took the display. Stop any desktop or login screen");
	if (cause == ENODEV)
		return FAIL(
			error, BLAME_MACHINE,
			"the graphics card is gone: it was unplugged, or its driver was replaced");
	return FAIL(error, BLAME_MACHINE,
		    "the display refused a flip: %s. Check the monitor's cable, and see dmesg",
		    strerrordesc_np(cause));
}

/* The bare ioctl, because libdrm's wrapper allocates on every commit. */
bool kms_flip_commit(const struct kms_pipe *pipe, uint32_t framebuffer, struct vblank_stamp *stamp,
		     struct error *error)
{
	uint32_t property_count = 1;
	uint64_t value = framebuffer;
	struct drm_mode_atomic request = {
		.flags = DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT,
		.count_objs = 1,
		.objs_ptr = (uintptr_t)&pipe->plane,
		.count_props_ptr = (uintptr_t)&property_count,
		.props_ptr = (uintptr_t)&pipe->framebuffer_property,
		.prop_values_ptr = (uintptr_t)&value,
	};

	/* Some drivers send a flip's event just before they are ready for the next. */
	for (int64_t tries = 0;; tries++) {
		stamp->asked_ns = clock_now_ns();
		if (drmIoctl(pipe->fd, DRM_IOCTL_MODE_ATOMIC, &request) == 0)
			return true;
		if (errno != EBUSY || tries == BUSY_RETRIES)
			return fail_with(errno, error);
		clock_sleep_until(clock_now_ns() + BUSY_RETRY_NS);
	}
}

bool kms_flip_await(const struct kms_pipe *pipe, struct vblank_stamp *stamp, struct error *error)
{
	struct pollfd card = { .fd = pipe->fd, .events = POLLIN };
	int64_t deadline_ns = clock_now_ns() + TIMEOUT_S * NS_PER_S;

	for (;;) {
		int64_t left_ms = MAX(0, (deadline_ns - clock_now_ns()) / NS_PER_MS);
		int ready = poll(&card, 1, (int)left_ms);
		struct drm_event_vblank event;
		/* The kernel gives whole events, and we ask for no other kind. */
		ssize_t size = ready > 0 ? read(pipe->fd, &event, sizeof event) : -1;

		if (size == sizeof event && event.base.type == DRM_EVENT_FLIP_COMPLETE) {
			stamp->read_ns = clock_now_ns();
			stamp->time_ns = event.tv_sec * NS_PER_S + event.tv_usec * NS_PER_US;
			stamp->counter = event.sequence;
			return true;
		}
		if (ready && size < 0 && errno != EINTR && errno != EAGAIN)
			return fail_with(errno, error);
		if (!ready || !left_ms)
			return FAIL(
				error, BLAME_MACHINE,
				"the display did not finish a flip in %d s. Check the monitor's "
				"cable, and see dmesg",
				TIMEOUT_S);
	}
}

void kms_flip_await_refresh(const struct kms_pipe *pipe, int64_t sequence)
{
	drmVBlank wait = {
		.request = { .type = (drmVBlankSeqType)(DRM_VBLANK_ABSOLUTE |
							pipe->crtc_index
								<< DRM_VBLANK_HIGH_CRTC_SHIFT),
			     .sequence = (uint32_t)sequence }
	};

	drmWaitVBlank(pipe->fd, &wait);
}
