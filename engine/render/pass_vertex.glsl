// A pass covers a rectangle of its target.

uniform vec4 stimrig_area; // two opposite corners, in clip coordinates

void main()
{
	bvec2 is_far = bvec2(gl_VertexID & 1, gl_VertexID & 2);

	gl_Position = vec4(mix(stimrig_area.xy, stimrig_area.zw, is_far), 0.0, 1.0);
}
