/* How far a run's times can be trusted, best first. */
#pragma once

enum timing {
	TIMING_HARDWARE,  /* stamped by the kernel from a real display's scan-out */
	TIMING_VIRTUAL,	  /* stamped by the kernel from a timer: vkms, virtio and the like */
	TIMING_ESTIMATED, /* no vblank, or a desk window: paced and stamped by stimrig */
	TIMING_SIMULATED,
};

static inline const char *timing_name(enum timing timing)
{
	static const char *const names[] = { "hardware", "virtual", "estimated", "simulated" };

	return names[timing];
}
