// What a filter reads. It comes in front of ours and of the bundle's, so every name has a prefix.

precision highp float;
precision highp int;
precision highp sampler2D;

uniform sampler2D stimrig_image; // premultiplied, with its top row first

// 0: where the result starts in the target, and the size of the image.
// 1: the element's position in the image, in the screen's px; the resolution; 1 if it is opaque.
// 2: intensity, contrast, mean and time.
// 3: the table's size, and the exponent.
// 4: the background, and 1 if the element adds.
uniform vec4 stimrig_data[5];

out vec4 stimrig_pixel;

vec2 stimrig_place()
{
	return gl_FragCoord.xy - stimrig_data[0].xy;
}

// The image has a margin of the element's background, which goes on for ever.
vec4 stimrig_texel(ivec2 place)
{
	return texelFetch(stimrig_image, clamp(place, ivec2(0), ivec2(stimrig_data[0].zw) - 1), 0);
}

vec4 stimrig_between(vec2 place)
{
	ivec2 first = ivec2(floor(place - 0.5));
	vec2 share = fract(place - 0.5);

	return mix(mix(stimrig_texel(first), stimrig_texel(first + ivec2(1, 0)), share.x),
		   mix(stimrig_texel(first + ivec2(0, 1)), stimrig_texel(first + 1), share.x), share.y);
}

vec4 stimrig_straight(vec4 color)
{
	return vec4(color.a > 0.0 ? color.rgb / color.a : vec3(0.0), color.a);
}

#ifdef STIMRIG_SHADER
#define elementTime (stimrig_data[2].w)

#ifdef STIMRIG_OWN
// 0: the element's x and y axes on the screen. 1: its ground, premultiplied.
uniform vec4 stimrig_placing[2];
#define STIMRIG_AXES mat2(stimrig_placing[0])
#else
#define STIMRIG_AXES mat2(1.0)
#endif

vec4 source(vec2 point)
{
	return stimrig_straight(stimrig_between((STIMRIG_AXES * point + stimrig_data[1].xy) * stimrig_data[1].z));
}

vec4 shade(vec2 point);

void main()
{
	vec4 color = shade((stimrig_place() / stimrig_data[1].z - stimrig_data[1].xy) * STIMRIG_AXES);
	float alpha = clamp(color.a, 0.0, 1.0);

#ifdef STIMRIG_OWN
	// It paints what its type has drawn, and nothing else.
	alpha *= stimrig_between(stimrig_place()).a;
	stimrig_pixel = vec4(color.rgb * alpha, alpha) + stimrig_placing[1] * (1.0 - alpha);
#else
	stimrig_pixel = vec4(color.rgb * alpha, alpha);
#endif
}
#endif
