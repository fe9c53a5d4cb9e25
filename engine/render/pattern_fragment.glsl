// The formulas of patterns.h, with their numbers where patterns.c puts them.

// Keeps rounding errors from deciding the side of a pixel whose centre is on an edge.
#define TIE_PX 0.0005

// item_extra1 has the mean, the amplitude and the lowest value. That is below 0 for a pattern that
// adds, whose highest value is then as far above 0.
vec4 colored(float value)
{
	float lowest = item_extra1.z;
	return vec4(item_color.rgb * clamp(value, lowest, lowest < 0.0 ? -lowest : 1.0), item_color.a);
}

vec4 modulated(float s)
{
	return colored(item_extra1.x + item_extra1.y * s);
}

bool is_even(float count)
{
	return fract(0.5 * count) < 0.5;
}

vec4 check_color(float a, float b)
{
	vec4 shifts = data[1];
	bool even_a = is_even(a - (is_even(b) ? shifts.x : shifts.y));
	bool even_b = is_even(b - (is_even(a) ? shifts.z : shifts.w));
	return even_a == even_b ? item_color : item_extra1;
}

bool in_aperture(vec2 from_edge)
{
	return all(greaterThanEqual(from_edge, vec2(0.0))) && all(lessThan(from_edge, data[2].zw));
}

// To within 0.000001 turns, from 0 to 1. A GPU's own atan may be off by a pixel at the rim.
float turns_of(vec2 point)
{
	vec2 size = abs(point);
	float ratio = min(size.x, size.y) / max(max(size.x, size.y), 1e-9);
	// Half the angle has a tangent below 0.42, where the series is quick.
	float x = ratio / (1.0 + sqrt(1.0 + ratio * ratio));
	float y = x * x;
	float series = 1.0 + y * (-1.0 / 3.0 + y * (0.2 + y * (-1.0 / 7.0 + y * (1.0 / 9.0 - y / 12.6))));
	float turns = x * series / radians(180.0);

	turns = size.y > size.x ? 0.25 - turns : turns;
	turns = point.x < 0.0 ? 0.5 - turns : turns;
	return fract((point.y < 0.0 ? 1.0 - turns : turns) + 1e-6);
}

// `way` runs from 0 at the hole to 1 at the rim.
float rings_of(float way)
{
	int count = int(data[4].y);
	float rings = count == 0 ? way * data[3].w : 0.0;

	for (int i = 0; i < count; i++) {
		float width = data[5 + i / 4][i % 4];
		rings += clamp(way / width, 0.0, 1.0);
		way -= width;
	}
	return rings;
}

vec4 dartboard_color(vec2 point)
{
	float radius = length(point) - TIE_PX;
	float way = (radius - data[3].x) / (data[3].y - data[3].x);
	float sectors = data[3].z;
	float a = turns_of(point) * sectors;
	float b = rings_of(way);
	bool shows = way > 0.0 && way <= 1.0 &&
		     in_aperture(vec2(mod(a - data[2].x, sectors), b - data[2].y));

	return shows ? check_color(mod(a - data[4].x, sectors), b) : data[0];
}

#ifdef NOISE
vec4 noise_color(vec2 point)
{
	ivec2 cell = ivec2(floor((point + item_extra0.xy - TIE_PX) * item_extra0.z));
	uvec2 key = uvec2(ivec2(item_detail));

#if defined UNIFORM_NOISE
	float s = 2.0 * uniform_of(random_bits(cell, key)) - 1.0;
#elif defined NORMAL_NOISE
	float s = normals_of(random_bits(cell, key)).x;
#else
	float s = texelFetch(image, cell & (ivec2(data[0].zw) - 1), 0).r;
#endif
	float value = item_extra1.x + item_extra1.y * s;
	float levels = item_extra1.w;
	// Added noise has its levels about 0 as other noise has them about 0.5.
	float shift = item_extra1.z < 0.0 ? 0.5 : 0.0;

	return colored(levels > 0.0 ? floor((value + shift) * levels) / (levels - 1.0) - shift : value);
}
#endif

vec4 color_at(vec2 point)
{
#if defined GAUSSIAN
	return item_color * (item_detail.x + item_detail.y * exp2(-dot(point, point)));
#elif defined WINDOW
	vec2 unit = point / item_extra1.xy;
	bool is_open = item_detail.x > 0.0 ? dot(unit, unit) <= 1.0
					   : holds(point - TIE_PX, item_extra1.xy);
	return is_open ? vec4(0.0) : item_color;
#elif defined SINE_WAVE
	return modulated(sine(point.x + item_detail.y));
#elif defined SQUARE_WAVE
	return modulated(fract(point.x + item_detail.y + TIE_PX * item_detail.x) < 0.5 ? 1.0 : -1.0);
#elif defined GABOR
	return modulated(sine(point.x * item_detail.x + item_detail.y) * exp2(-dot(point, point)));
#elif defined CHECKERBOARD
	vec2 checks = (point + TIE_PX) * data[3].xy;
	return in_aperture(checks - data[2].xy) ? check_color(checks.x, checks.y) : data[0];
#elif defined DARTBOARD
	return dartboard_color(point);
#else
	return noise_color(point);
#endif
}
