// The premultiplied colour of one pixel of a scene item.
// The renderer puts the version line and a #define of the item's kind in front.

precision highp float;
precision highp int;

uniform highp sampler2D image;

flat in vec4 item_place;
flat in vec4 item_form;
flat in vec4 item_color;
flat in vec4 item_border_color;

out vec4 pixel;

// This pixel's centre in the item's own axes. Interpolating it from the corners would not be exact,
// because the rasteriser rounds those.
vec2 local_point()
{
	vec2 offset = (gl_FragCoord.xy - item_place.xy) * vec2(1.0, -1.0);
	return vec2(dot(offset, item_place.zw), dot(offset, vec2(-item_place.w, item_place.z)));
}

// The share of a pixel that a rectangle covers; exact when it is upright.
float rectangle_coverage(vec2 point, vec2 half_size)
{
	vec2 overlap = clamp(half_size - abs(point) + 0.5, vec2(0.0), min(2.0 * half_size, 1.0));
	return overlap.x * overlap.y;
}

// From the distance to the edge, which is exact for a circle and close near an ellipse's edge.
// What is thinner than a pixel is drawn a pixel wide and fainter.
float ellipse_coverage(vec2 point, vec2 radii)
{
	vec2 drawn = max(radii, 0.5);
	vec2 unit = max(abs(point), 1e-3) / drawn;
	float level = length(unit);
	float outside = level * (level - 1.0) / length(unit / drawn);
	return clamp(0.5 - outside, 0.0, 1.0) * (radii.x / drawn.x) * (radii.y / drawn.y);
}

// An edge through a pixel's centre takes it on one side only, so a bar of 3 px covers 3.
bool holds(vec2 point, vec2 half_size)
{
	return all(greaterThan(point, -half_size)) && all(lessThanEqual(point, half_size));
}

void main()
{
	vec2 point = local_point();
	vec2 half_size = item_form.xy;
	vec2 detail = item_form.zw;

#if defined RECTANGLE
	float outer = rectangle_coverage(point, half_size);
	float inner = rectangle_coverage(point, max(half_size - detail.x, 0.0));
	pixel = item_color * inner + item_border_color * (outer - inner);
#elif defined ELLIPSE
	float outer = ellipse_coverage(point, half_size);
	float inner = min(ellipse_coverage(point, max(half_size - detail.x, 0.0)), outer);
	pixel = item_color * inner + item_border_color * (outer - inner);
#elif defined CROSS
	vec2 bar = vec2(half_size.x, detail.x);
	pixel = holds(point, bar) || holds(point, bar.yx) ? item_color : vec4(0.0);
#elif defined COPIED_TEXTURE
	pixel = item_color * texelFetch(image, ivec2(point + half_size), 0);
#elif defined FILTERED_TEXTURE
	vec2 texel = (0.5 + 0.5 * point / half_size) * detail;
	pixel = item_color * texture(image, texel / vec2(textureSize(image, 0))) *
		rectangle_coverage(point, half_size);
#elif defined RESTORE
	// Not premultiplied: the blender then leaves a pixel that was not drawn on exactly as it is.
	pixel = vec4(texelFetch(image, ivec2(gl_FragCoord.xy), 0).rgb, item_color.a);
#endif
}
