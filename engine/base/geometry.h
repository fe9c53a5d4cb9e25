/* Points and colours. */
#pragma once

/* In px from the screen's centre unless said otherwise; +x is right and +y is down. */
struct vec2 {
	double x, y;
};

/* Pixel values from 0 to 1, not premultiplied. */
struct color {
	double r, g, b, a;
};

/* Of a box in a corner of the screen: 1 is set in `corner` for the right, and 2 for the bottom. */
static inline struct vec2 corner_center(int corner, struct vec2 size, struct vec2 screen)
{
	return (struct vec2){ (corner & 1 ? 1 : -1) * (screen.x - size.x) / 2,
			      (corner & 2 ? 1 : -1) * (screen.y - size.y) / 2 };
}
