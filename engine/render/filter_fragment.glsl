// The filters of filters.h. filter_input.glsl comes in front.

uniform sampler2D table;

#define RESOLUTION stimrig_data[1].z
#define IS_OPAQUE (stimrig_data[1].w > 0.0)
#define TABLE_SIZE ivec2(stimrig_data[3].xy)
#define EXPONENT stimrig_data[3].z

float entry(int column, int row)
{
	return texelFetch(table, ivec2(column, row), 0).r;
}

float decode(float value, int channel)
{
	if (TABLE_SIZE.x == 0)
		return sign(value) * pow(max(abs(value), 1e-20), EXPONENT);

	float place = clamp(value, 0.0, 1.0) * float(TABLE_SIZE.x - 1);
	int low = min(int(place), TABLE_SIZE.x - 2);
	return mix(entry(low, channel), entry(low + 1, channel), place - float(low));
}

float encode(float value, int channel)
{
	if (TABLE_SIZE.x == 0)
		return sign(value) * pow(max(abs(value), 1e-20), 1.0 / EXPONENT);

	int low = 0, high = TABLE_SIZE.x - 1;
	while (high - low > 1) {
		int middle = (low + high) / 2;
		if (entry(middle, channel) < value)
			low = middle;
		else
			high = middle;
	}

	float from = entry(low, channel), rise = max(entry(high, channel) - from, 1e-20);
	return (float(low) + clamp((value - from) / rise, 0.0, 1.0)) / float(TABLE_SIZE.x - 1);
}

// The screen mixes pixel values, not light. This gives the colour, and the least opacity from the
// pixel's own up, whose mixture with the background is what mixing their light would give.
vec4 encode_edges(vec4 color)
{
	// What adds is mixed with black.
	if (stimrig_data[4].a > 0.0)
		return vec4(encode(color.r, 0), encode(color.g, 1), encode(color.b, 2), color.a);

	vec3 back = stimrig_data[4].rgb;
	vec3 light = color.rgb + (1.0 - color.a) * vec3(decode(back.r, 0), decode(back.g, 1), decode(back.b, 2));
	vec3 wanted = clamp(vec3(encode(light.r, 0), encode(light.g, 1), encode(light.b, 2)), 0.0, 1.0);
	// Rounding errors must not count as a way to go.
	vec3 way = max(abs(wanted - back) - 1e-4, 0.0);
	vec3 needed = way / max(mix(back, 1.0 - back, step(back, wanted)), 1e-4);
	float alpha = min(max(max(color.a, needed.r), max(needed.g, needed.b)), 1.0);

	return color.a > 0.0 ? vec4(wanted - (1.0 - alpha) * back, alpha) : vec4(0.0);
}

// Each pixel weighs as much as it shares with the larger one.
vec4 shrink(vec2 place)
{
	vec2 from = (place - 0.5) / RESOLUTION, to = (place + 0.5) / RESOLUTION;
	vec4 sum = vec4(0.0);

	for (float y = floor(from.y); y < to.y; y++) {
		for (float x = floor(from.x); x < to.x; x++) {
			vec2 share = min(to, vec2(x, y) + 1.0) - max(from, vec2(x, y));
			sum += share.x * share.y * stimrig_texel(ivec2(x, y));
		}
	}
	return sum * RESOLUTION * RESOLUTION;
}

vec4 correlate(ivec2 place)
{
	ivec2 size = TABLE_SIZE, first = place - size / 2;
	vec4 sum = vec4(0.0);

	for (int y = 0; y < size.y; y++)
		for (int x = 0; x < size.x; x++)
			sum += entry(x, y) * stimrig_texel(first + ivec2(x, y));
	return vec4(sum.rgb, IS_OPAQUE ? 1.0 : sum.a);
}

vec4 filtered(vec2 place)
{
	vec4 color = stimrig_texel(ivec2(place));
	vec3 rgb = stimrig_straight(color).rgb;
	vec4 inputs = stimrig_data[2];

#if defined COPY
	return color;
#elif defined GREY
	return vec4(vec3(dot(color.rgb, vec3(0.299, 0.587, 0.114))), color.a);
#elif defined DECODE
	return vec4(decode(rgb.r, 0), decode(rgb.g, 1), decode(rgb.b, 2), 1.0) * color.a;
#elif defined ENCODE
	return vec4(encode(rgb.r, 0), encode(rgb.g, 1), encode(rgb.b, 2), 1.0) * color.a;
#elif defined ENCODE_EDGES
	return encode_edges(color);
#elif defined SHRINK
	return shrink(place);
#elif defined ENLARGE
	return stimrig_between(place * RESOLUTION);
#elif defined INTENSITY
	return vec4(color.rgb * inputs.x, color.a);
#elif defined CONTRAST
	return vec4(mix(vec3(inputs.z * color.a), color.rgb, inputs.y), color.a);
#elif defined CORRELATE
	return correlate(ivec2(place));
#endif
}

void main()
{
	stimrig_pixel = filtered(stimrig_place());
}
