/*
 * The figure faces +x, with its left at +y and z up. A cycle starts as the left heel lands, and
 * the right side does the same half a cycle later. Angles are degrees forward of straight down.
 */
#include "elements/gait.h"

#include <math.h>

#define HARMONICS 4
#define POSES 64
#define PERIOD_SAMPLES 132

/* Part of the cycle in which the left foot is flat on the ground. */
#define STANCE_FROM 0.1
#define STANCE_TO 0.4

/* In mm. */
#define THIGH 430
#define SHANK 420
#define UPPER_ARM 300
#define FOREARM 260
#define HIP_HEIGHT 910
#define HIP_HALF_WIDTH 95
#define SHOULDER_HALF_WIDTH 185

/* Each limb is three markers, from the trunk outward. */
enum marker {
	HEAD,
	NECK,
	LEFT_ARM,
	RIGHT_ARM = LEFT_ARM + 3,
	PELVIS = RIGHT_ARM + 3,
	LEFT_LEG,
	RIGHT_LEG = LEFT_LEG + 3,
	MARKERS = RIGHT_LEG + 3,
};

/* A cosine with `count` peaks in a cycle, one of them at `peak`. */
static double wave(double phase, int count, double peak)
{
	return cos(2 * M_PI * count * (phase - peak));
}

/* 1 at `peak`, and falling off like a Gaussian whose SD is `width`. */
static double bump(double phase, double peak, double width)
{
	return exp((wave(phase, 1, peak) - 1) / pow(2 * M_PI * width, 2));
}

/* The far end of a bone that swings in the direction of travel, and leans `aside` mm. */
static struct vec3 bone(struct vec3 from, double length, double angle, double aside)
{
	return (struct vec3){ from.x + length * sin(angle * M_PI / 180), from.y + aside,
			      from.z - length * cos(angle * M_PI / 180) };
}

/* The knee gives a little as it takes the weight, and folds to swing the foot through. */
static void pose_leg(struct vec3 *leg, struct vec3 pelvis, double phase, double side)
{
	double thigh = 6.5 + 18 * wave(phase, 1, 0.99) + 1.2 * wave(phase, 2, 0.15);
	double knee = 3 + 13.5 * bump(phase, 0.14, 0.08) + 58 * bump(phase, 0.72, 0.11);

	leg[0] = (struct vec3){ pelvis.x + 10 * wave(phase, 1, 0), pelvis.y + side * HIP_HALF_WIDTH,
				pelvis.z - 70 + 6 * wave(phase, 1, 0.15) };
	leg[1] = bone(leg[0], THIGH, thigh, side * (-8 - 10 * wave(phase, 1, 0.3)));
	leg[2] = bone(leg[1], SHANK, thigh - knee, side * (-15 - 16 * wave(phase, 1, 0.3)));
}

/* An arm swings against the leg of its side, and its elbow bends as it comes forward. */
static void pose_arm(struct vec3 *arm, struct vec3 neck, double phase, double side)
{
	double upper = -5 + 15 * wave(phase, 1, 0.5), elbow = 26 + 13 * wave(phase, 1, 0.54);

	arm[0] = (struct vec3){ neck.x - 15 + 16 * wave(phase, 1, 0.5),
				neck.y + side * SHOULDER_HALF_WIDTH, neck.z - 35 };
	arm[1] = bone(arm[0], UPPER_ARM, upper, side * 40);
	arm[2] = bone(arm[1], FOREARM, upper + elbow, side * (5 - 20 * wave(phase, 1, 0.54)));
}

/* The trunk is highest, and farthest to the side, as it passes over a foot. */
static void pose(struct vec3 markers[static MARKERS], double phase)
{
	double surge = 8 * wave(phase, 2, 0.05), sway = 20 * wave(phase, 1, 0.3);
	double height = HIP_HEIGHT + 19 * wave(phase, 2, 0.3);

	markers[PELVIS] = (struct vec3){ surge, sway, height + 70 };
	markers[NECK] = (struct vec3){ 25 + 0.6 * surge, sway, height + 530 };
	markers[HEAD] = (struct vec3){ 45 + 0.3 * surge, 0.9 * sway, height + 730 };
	pose_arm(&markers[LEFT_ARM], markers[NECK], phase, 1);
	pose_arm(&markers[RIGHT_ARM], markers[NECK], phase + 0.5, -1);
	pose_leg(&markers[LEFT_LEG], markers[PELVIS], phase, 1);
	pose_leg(&markers[RIGHT_LEG], markers[PELVIS], phase + 0.5, -1);
}

/* The speed at which the standing foot stays in place, in mm per sample. */
static double travel(void)
{
	struct vec3 from[MARKERS], to[MARKERS];

	pose(from, STANCE_FROM);
	pose(to, STANCE_TO);
	return (from[LEFT_LEG + 2].x - to[LEFT_LEG + 2].x) /
	       ((STANCE_TO - STANCE_FROM) * PERIOD_SAMPLES);
}

static void add_pose(struct vec3 *terms, const struct vec3 *markers, double weight)
{
	for (size_t i = 0; i < MARKERS; i++) {
		terms[i].x += weight * markers[i].x;
		terms[i].y += weight * markers[i].y;
		terms[i].z += weight * markers[i].z;
	}
}

const void *gait_make(const void *context, struct arena *arena, struct error *error)
{
	const size_t rows = 1 + 2 * HARMONICS;
	struct motion *motion = ARENA_NEW(arena, struct motion, 1);
	struct vec3 *terms = ARENA_NEW(arena, struct vec3, rows * MARKERS);

	(void)context, (void)error;
	for (int i = 0; i < POSES; i++) {
		struct vec3 markers[MARKERS];

		pose(markers, (double)i / POSES);
		add_pose(terms, markers, 1.0 / POSES);
		for (size_t harmonic = 1; harmonic <= HARMONICS; harmonic++) {
			double angle = 2 * M_PI * (double)harmonic * i / POSES;

			add_pose(terms + (2 * harmonic - 1) * MARKERS, markers,
				 2 * sin(angle) / POSES);
			add_pose(terms + 2 * harmonic * MARKERS, markers, 2 * cos(angle) / POSES);
		}
	}
	*motion = (struct motion){ .form = MOTION_FOURIER,
				   .markers = MARKERS,
				   .points = terms,
				   .rows = rows,
				   .period = PERIOD_SAMPLES,
				   .travel = travel() };
	return motion;
}
