// Passes from one buffer to another, other than filters. common.glsl comes in front.

out vec4 pixel;

vec4 fetch(vec2 place)
{
	return texelFetch(image, ivec2(place), 0);
}

#if defined FILL
void main()
{
	pixel = data[0];
}

#elif defined COMPOSITE
// data: the map to the image's texels; the rectangle's centre and half size; its axes; the colour.
void main()
{
	vec2 texel = gl_FragCoord.xy * data[0].xy + data[0].zw;
	vec2 offset = texel - data[1].xy;
	vec2 point = vec2(dot(offset, data[2].xy), dot(offset, data[2].zw));

	pixel = holds(point, data[1].zw) ? toned(fetch(texel) * data[3]) : vec4(0.0);
}

#elif defined COVERAGE
void main()
{
	pixel = toned(data[0] * fetch(gl_FragCoord.xy).r);
}

#elif defined PRESENT
// data: the first row of this eye, the rows to each of the screen's, 1 for grey, the top level and
// the strength of the dither.
void main()
{
	float row = (floor(gl_FragCoord.y) - data[0].x) * data[0].y;
	vec3 rgb = clamp(fetch(vec2(gl_FragCoord.x, row)).rgb, 0.0, 1.0);

	if (data[0].y > 1.0)
		rgb = 0.5 * (rgb + clamp(fetch(vec2(gl_FragCoord.x, row + 1.0)).rgb, 0.0, 1.0));
	rgb = mix(rgb, vec3(dot(rgb, vec3(0.299, 0.587, 0.114))), data[0].z);

	float threshold = mix(0.5, uniform_of(random_bits(ivec2(gl_FragCoord.xy), uvec2(1u))), data[1].x);
	pixel = vec4(floor(rgb * data[0].w + threshold) / data[0].w, 1.0);
}

#elif defined SPECTRUM
// data: struct field_inputs.
void main()
{
	vec2 cycles = floor(gl_FragCoord.xy) / data[0].zw;
	float frequency = length(cycles - roundEven(cycles));
	float octave = log2(max(frequency, 1e-9));
	float distance = (octave - data[1].y) * data[1].z;
	float amplitude = data[1].w * exp2(-data[1].x * octave) * exp(-0.5 * distance * distance);
	uint bits = random_bits(ivec2(gl_FragCoord.xy), uvec2(ivec2(data[0].xy)));

	pixel = vec4(frequency > 0.0 ? amplitude * normals_of(bits) : vec2(0.0), 0.0, 1.0);
}

#elif defined BUTTERFLY
// One round of Stockham's Fourier transform. data: the direction, the length, and how much of it
// this round has transformed.
void main()
{
	vec2 place = floor(gl_FragCoord.xy);
	float index = dot(place, data[0].xy), done = data[0].w;
	float source = floor(index / done) * 0.5 * done + mod(index, 0.5 * done);
	vec2 first = place + (source - index) * data[0].xy;
	vec2 even = fetch(first).xy, odd = fetch(first + 0.5 * data[0].z * data[0].xy).xy;
	vec2 twiddle = vec2(sine(index / done + 0.25), sine(index / done));

	pixel = vec4(even + odd.x * twiddle + odd.y * vec2(-twiddle.y, twiddle.x), 0.0, 1.0);
}
#endif
