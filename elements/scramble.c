#include "elements/scramble.h"

#include <math.h>

struct spherical {
	double radius, azimuth, elevation;
};

/* At right angles to each other. */
struct axes {
	struct vec3 x, y, z;
};

static struct vec3 on_circle(struct rng *rng, double radius, double z)
{
	double angle = 2 * M_PI * rng_uniform(rng);

	return (struct vec3){ radius * cos(angle), radius * sin(angle), z };
}

struct scramble_lots scramble_draw(struct rng *rng)
{
	double radius = rng_uniform(rng) / 2, height = rng_uniform(rng) - 0.5;
	double pole_z = 2 * rng_uniform(rng) - 1;
	struct scramble_lots lots = { .place = on_circle(rng, radius, height) };

	lots.pole = on_circle(rng, sqrt(1 - pole_z * pole_z), pole_z);
	lots.phase = rng_uniform(rng) - 0.5;
	lots.period = 2 * rng_uniform(rng) - 1;
	return lots;
}

static double dot(struct vec3 a, struct vec3 b)
{
	return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* rng_uniform never gives its ends, so the pole is never upright. */
static struct axes axes_about(struct vec3 pole)
{
	double level = hypot(pole.x, pole.y);
	struct vec3 x = { -pole.y / level, pole.x / level, 0 };

	return (struct axes){ x, { -pole.z * x.y, pole.z * x.x, level }, pole };
}

static struct spherical to_spherical(struct vec3 point, const struct axes *axes)
{
	double x = dot(point, axes->x), y = dot(point, axes->y), z = dot(point, axes->z);

	return (struct spherical){ sqrt(dot(point, point)), atan2(y, x), atan2(z, hypot(x, y)) };
}

struct vec3 scramble_between(struct vec3 from, struct vec3 to, struct vec3 pole, double level)
{
	if (level <= 0 || level >= 1)
		return level <= 0 ? from : to;

	struct axes axes = axes_about(pole);
	struct spherical a = to_spherical(from, &axes), b = to_spherical(to, &axes);
	double radius = a.radius + level * (b.radius - a.radius);
	double azimuth = a.azimuth + level * remainder(b.azimuth - a.azimuth, 2 * M_PI);
	double elevation = a.elevation + level * (b.elevation - a.elevation);
	double x = radius * cos(elevation) * cos(azimuth),
	       y = radius * cos(elevation) * sin(azimuth), z = radius * sin(elevation);

	return (struct vec3){ x * axes.x.x + y * axes.y.x + z * axes.z.x,
			      x * axes.x.y + y * axes.y.y + z * axes.z.y,
			      x * axes.x.z + y * axes.y.z + z * axes.z.z };
}
