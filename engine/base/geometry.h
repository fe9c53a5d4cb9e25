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
