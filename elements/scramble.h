/* Random places, phases and periods for a walker's dots. Nothing here allocates. */
#pragma once

#include "engine/element.h"

/* What one dot has drawn. The settings then say how much of it is used. */
struct scramble_lots {
	struct vec3 place; /* in an upright cylinder of diameter 1 and height 1 about the origin */
	struct vec3 pole;  /* a unit vector */
	double phase;	   /* cycles, from -0.5 to 0.5 */
	double period;	   /* from -1 to 1 */
};

struct scramble_lots scramble_draw(struct rng *rng);

/* The fraction `level` of the way, in spherical coordinates about `pole` and by the shorter arc. */
struct vec3 scramble_between(struct vec3 from, struct vec3 to, struct vec3 pole, double level);
