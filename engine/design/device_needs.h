/* The devices that a design's elements use. For whichever thread builds trials, one at a time. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "engine/devices/input.h"

struct device_needs {
	bool plays, listens;
	bool may_play, may_listen; /* in a trial that no rehearsal has seen */
	bool captures;		   /* the screen, which is done from the record after the run */
	GHashTable
		*ports; /* from a name, which is "" for the rig's only one, to its enum port_use */
	GHashTable *inputs; /* a set of names */

	/* These do not change once the design is loaded, so the frame thread may read them. */
	bool points;	      /* it uses the mouse pointer */
	GHashTable *pulses;   /* from a device's name */
	struct key_map *keys; /* of the rig's keyboard layout */
};

struct device_needs *device_needs_new(void);
void device_needs_free(struct device_needs *needs);

void device_needs_add_port(struct device_needs *needs, const char *name, unsigned use);
void device_needs_add_input(struct device_needs *needs, const char *name);

/* A pulse is a key or button of a named device that some element takes as a trigger. */
void device_needs_add_pulse(struct device_needs *needs, const struct input_event *event);
bool device_needs_has_pulse(const struct device_needs *needs, const struct input_event *event);
