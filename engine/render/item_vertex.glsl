// One instance is one scene item (scene_item.h), and its four vertices are its corners.
// The renderer puts the version line and a #define of the item's kind in front.

uniform vec2 screen_size;

layout(location = 0) in vec4 place; // centre, then the cosine and sine of the rotation
layout(location = 1) in vec4 form;  // half size, then the kind's detail
layout(location = 2) in vec4 color;
layout(location = 3) in vec4 border_color;

flat out vec4 item_place; // its centre is in window coordinates, where y is up
flat out vec4 item_form;
flat out vec4 item_color;
flat out vec4 item_border_color;

void main()
{
	mat2 turn = mat2(place.z, place.w, -place.w, place.z);
	vec2 center = place.xy + 0.5 * screen_size;
	vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;

#ifdef COPIED_TEXTURE
	// A tie goes right and down; the extra keeps rounding errors from deciding it.
	vec2 reach = abs(turn * form.xy);
	center = floor(center - reach + 0.501) + reach;
	vec2 point = center + turn * (corner * form.xy);
#else
	// A pixel further out, for the pixels that the edge only touches.
	vec2 point = center + turn * (corner * (form.xy + 1.0));
#endif

	gl_Position = vec4((point / screen_size * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
	item_place = vec4(center.x, screen_size.y - center.y, place.zw);
	item_form = form;
	item_color = color;
	item_border_color = border_color;
}
