// What comes in front of each of our fragment shaders.

precision highp float;
precision highp int;
precision highp sampler2D;

uniform sampler2D image;
uniform vec4 data[20];

// struct tone: gain, offset and lowest value, and then the mask and the highest value.
uniform vec4 tone[2];

vec4 toned(vec4 color)
{
	vec3 rgb = color.rgb * tone[0].x + tone[0].y * color.a;
	return vec4(clamp(rgb, tone[0].z * color.a, tone[1].w * color.a) * tone[1].rgb, color.a);
}

// sin(2 pi cycles) to within 0.00001. A GPU's own sin may be off by 0.0005, and more when far from 0.
float sine(float cycles)
{
	float x = cycles - roundEven(cycles);
	float y = x * x;
	float z = y * y;
	return x * (6.2830558 - 41.331215 * y) + x * z * (81.36682 - 74.478031 * y + 32.781451 * z);
}

// An edge through a pixel's centre takes it on one side only, so a bar of 3 px covers 3.
bool holds(vec2 point, vec2 half_size)
{
	return all(greaterThan(point, -half_size)) && all(lessThanEqual(point, half_size));
}

// The share of a pixel that a rectangle covers; exact when it is upright.
float rectangle_coverage(vec2 point, vec2 half_size)
{
	vec2 overlap = clamp(half_size - abs(point) + 0.5, vec2(0.0), min(2.0 * half_size, 1.0));
	return overlap.x * overlap.y;
}

// Stored runs are replayed from their seed, so these must never change.
uint scramble(uint bits)
{
	bits = (bits ^ bits >> 16) * 0x7feb352du;
	bits = (bits ^ bits >> 15) * 0x846ca68bu;
	return bits ^ bits >> 16;
}

uint random_bits(ivec2 cell, uvec2 key)
{
	return scramble(scramble(uint(cell.x + (cell.y << 16)) ^ key.x) + key.y);
}

// On the open interval from 0 to 1.
float uniform_of(uint bits)
{
	return (float(int(bits >> 9)) + 0.5) / 8388608.0;
}

// Two independent normal numbers, by the method of Box and Muller.
vec2 normals_of(uint bits)
{
	float angle = uniform_of(scramble(bits + 0x9e3779b9u));
	return sqrt(max(-2.0 * log(uniform_of(bits)), 0.0)) * vec2(sine(angle), sine(angle + 0.25));
}
