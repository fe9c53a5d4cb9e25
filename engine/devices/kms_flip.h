/* One page flip, from its commit to its event. For the frame thread; nothing here allocates. */
#pragma once

#include "engine/devices/kms_pipe.h"

/* Asks for `framebuffer` on the next refresh, and sets the stamp's `asked_ns`. */
bool kms_flip_commit(const struct kms_pipe *pipe, uint32_t framebuffer, struct vblank_stamp *stamp,
		     struct error *error);

/* Waits, through signals but not for ever, until that flip is done. Fills the rest of the stamp. */
bool kms_flip_await(const struct kms_pipe *pipe, struct vblank_stamp *stamp, struct error *error);

/* Waits until the driver has counted that refresh. A fault is left for the next flip to report. */
void kms_flip_await_refresh(const struct kms_pipe *pipe, int64_t sequence);
