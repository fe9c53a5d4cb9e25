// One instance is one scene item (scene_item.h), but a dot is one vertex.
// The renderer puts the version line and a #define of the item's kind in front.

uniform vec4 view;  // window coordinates are xy * point + zw, for a point from the picture's top left
uniform vec4 sizes; // of the picture, and of the target
uniform vec4 ground; // for a figure: what is under it, and 1 if only its coverage is wanted

layout(location = 0) in vec4 place; // centre, then the cosine and sine of the rotation
layout(location = 1) in vec4 form;  // half size, then the kind's detail
layout(location = 2) in vec4 color;
layout(location = 3) in vec4 extra0;
layout(location = 4) in vec4 extra1;

flat out vec4 item_place; // centre in window coordinates, then half size
flat out vec4 item_axes;  // rows of the matrix from window coordinates to the item's own
flat out vec2 item_detail;
flat out vec4 item_color;
flat out vec4 item_extra0;
flat out vec4 item_extra1;

#ifdef COPIED_TEXTURE
out vec2 item_texel; // half a texel is to spare, so interpolating it is exact enough
#endif

#define RING_SIDES 64.0

// A tie goes right and down; the extra keeps rounding errors from deciding it.
vec2 nearest_corner(vec2 point)
{
	return floor(point + 0.501);
}

void main()
{
	mat2 turn = mat2(place.z, place.w, -place.w, place.z);
	vec2 center = place.xy + 0.5 * sizes.xy;
	vec2 half_size = abs(form.xy);
	vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
	// No further than can show: with corners a million pixels away, a turned edge would be inexact.
	vec2 drawn = min(half_size, length(place.xy) + length(sizes.zw));

#if defined COPIED_TEXTURE || defined COPIED_VIDEO
	vec2 reach = abs(turn * half_size);
	center = nearest_corner(center - reach) + reach;
	vec2 point = center + turn * (corner * half_size);
#ifdef COPIED_TEXTURE
	item_texel = (corner * form.xy + half_size) / extra0.xy;
#endif
#elif defined PATTERN
	vec2 point = center + turn * (corner * drawn);
	if (place.z == 0.0 || place.w == 0.0)
		point = clamp(nearest_corner(point), -2048.0, 18432.0);
#elif defined ROUND_DOT || defined SQUARE_DOT
	vec2 point = center;
#elif defined RING
	// A strip along the ring, so that the pixels within it cost nothing.
	float angle = float((gl_VertexID >> 1) % int(RING_SIDES)) * radians(360.0) / RING_SIDES;
	float radius = corner.x < 0.0 ? max(0.999 * form.z - form.w - 1.0, 0.0)
				      : 1.003 * (form.z + form.w + 1.0);
	vec2 point = center + radius * vec2(cos(angle), sin(angle));
#elif defined TRIANGLE
	vec2 point = gl_VertexID == 0 ? form.zw : gl_VertexID == 1 ? extra0.xy : extra1.xy;
	point += 0.5 * sizes.xy + 1.0 / 256.0;
#else
	// A pixel further out, for the pixels that the edge only touches.
	vec2 point = center + turn * (corner * (drawn + 1.0));
#endif
	vec2 window = point * view.xy + view.zw;

#if defined ROUND_DOT || defined SQUARE_DOT
#ifdef ROUND_DOT
	float reach = max(half_size.x, 0.5) + 0.5;
#else
	float reach = (half_size.x + 0.5) * (abs(place.z) + abs(place.w));
#endif
	// GL may drop a point whose centre is outside. Moved in, it still covers what shows of it.
	vec2 inside = clamp(window, vec2(0.25), sizes.zw - 0.25);
	window = all(lessThan(abs(inside - window), vec2(reach + 0.25))) ? inside : vec2(-1e4);
	gl_PointSize = 2.0 * reach;
#endif
	gl_Position = vec4(window / sizes.zw * 2.0 - 1.0, 0.0, 1.0);

	vec2 x_axis = place.zw * view.xy;
	vec2 y_axis = vec2(-place.w, place.z) * view.xy * sign(form.y);

#if defined PATTERN && !defined NOISE
	item_axes = vec4(extra0.x * x_axis + extra0.y * y_axis, extra0.z * x_axis + extra0.w * y_axis);
#else
	item_axes = vec4(x_axis, y_axis);
#endif
#ifdef MARK
	item_color = ground.a > 0.0 ? vec4(1.0) : color - vec4(ground.rgb * color.a, 0.0);
	item_extra0 = vec4(ground.rgb, 0.0);
#else
	item_color = color;
	item_extra0 = extra0;
#endif
	item_place = vec4(center * view.xy + view.zw, half_size);
	item_detail = form.zw;
	item_extra1 = extra1;
}
