/*
 * The screen, behind one interface: KMS, a desk window, or a simulation.
 *
 * Opening a display makes an OpenGL ES 3 context current on the calling thread, with the back
 * buffer as its framebuffer. That thread is the frame thread, and only it may call the operations,
 * except for the two that serve the loader. Until `close`, they do not allocate or touch files.
 *
 * One flip is in flight at most, and `flip` returns only when it is done, so every frame is planned
 * with the true time of the one before.
 */
#pragma once

#include "config/rig.h"
#include "engine/base/error.h"
#include "engine/base/timing.h"
#include "engine/base/value.h"

struct flip {
	int64_t time_ns;  /* when the buffer's top line began to show */
	int64_t sequence; /* the refresh counter, which does not wrap */
	int64_t missed;	  /* refreshes since the flip before that repeated the old picture */
};

struct display {
	const struct display_ops *ops;
	int width_px, height_px;
	int bits;	  /* of each channel of the back buffer */
	double period_ns; /* exact, from the mode's clock and totals */
	double height_cm; /* as the monitor reports it, or 0 */
	enum timing timing;
	const char *caveat; /* why the timing is not `hardware`, for the operator; or NULL */
	int64_t lead_ns;    /* a flip must be asked for this long before its refresh */
	int64_t jitter_ns;  /* times closer than this cannot be told apart */
	bool has_gl;	    /* false only in a simulation that draws nothing */
};

struct display_ops {
	/* The clock that flips are stamped with, which a simulation moves only when asked to. */
	int64_t (*now)(struct display *display);
	void (*wait_until)(struct display *display, int64_t time_ns);

	/* The predicted time of the first refresh that a flip asked for now can still make. */
	int64_t (*next_refresh)(struct display *display);

	/*
	 * Shows the back buffer if `fresh`, and otherwise the picture that is already showing,
	 * which leaves the back buffer as it is. Drawing must have finished. The flip lands on the
	 * refresh at `target_ns` or a later one, never an earlier one. The first flip must be
	 * fresh, and its `missed` is 0. After a fresh flip the back buffer's content is undefined,
	 * except in a simulation, where it stays readable.
	 */
	bool (*flip)(struct display *display, bool fresh, int64_t target_ns, struct flip *flip,
		     struct error *error);

	/*
	 * Which of its buffers the back buffer is, counting from 0, if that still holds what was
	 * last drawn in it; otherwise -1. A display that cannot tell has no such operation.
	 */
	int (*back_buffer)(struct display *display);

	/* Called on the loader thread: gives it, and takes back, a context that shares textures. */
	bool (*attach_loader)(struct display *display, struct error *error);
	void (*detach_loader)(struct display *display);

	/*
	 * Corrects every picture from now on; NULL ends that. `gamma` must last until then. Only
	 * between runs. A simulated display has no such operation.
	 */
	bool (*set_gamma)(struct display *display, const struct gamma *gamma, struct error *error);

	/* For the record: card, driver, connector, monitor, mode, GL renderer, VRR, range... */
	struct value (*describe)(struct display *display, struct arena *arena);

	/* Gives the screen back as it was found, and frees the display. */
	void (*close)(struct display *display);
};

/* Takes the rig's card, connector and mode where it names them, and otherwise chooses. */
struct display *display_open_kms(const struct rig *rig, struct error *error);

/* Every card with its connectors, monitors and modes, and whether it is free, for people. */
void display_list_kms(GString *out);

/*
 * Refresh k comes at k periods, rounded to the ns, and work takes no time: `lead_ns` is 0, and a
 * refresh can still be made at its very time. Without `draw`, GL is not touched.
 */
struct display *display_open_simulated(const struct rig *rig, bool draw, struct error *error);

/*
 * Makes `count` refreshes of a simulated display, from the one nearest `time_ns`, repeat the old
 * picture. `next_refresh` passes over them. It does not allocate; false if too many are waiting.
 */
bool display_simulate_miss(struct display *display, int64_t time_ns, int64_t count);
