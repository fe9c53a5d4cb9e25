vec4 shade(vec2 point) { return source(point); }
