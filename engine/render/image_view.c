#include "engine/render/image_view.h"

#include <glib.h>
#include <math.h>

/* Premultiplied red, green, blue and alpha from 0 to 1, which the compiler works on at once. */
typedef float pixel __attribute__((vector_size(16), aligned(4)));

/* The cropped, upright picture, as steps through the file's pixels. */
struct source {
	const struct decoded_image *decoded;
	const struct image_view *view;
	ptrdiff_t first, step_x, step_y;
};

/* For each pixel along one side of the result: which source pixels make it, and by how much. */
struct filter {
	int side, most_taps;
	int *firsts, *counts;
	float *weights; /* `most_taps` for each */
};

static bool is_transposed(const struct decoded_image *decoded)
{
	return decoded->orientation >= 5;
}

void image_upright_size(const struct decoded_image *decoded, int *width, int *height)
{
	*width = is_transposed(decoded) ? decoded->image.height : decoded->image.width;
	*height = is_transposed(decoded) ? decoded->image.width : decoded->image.height;
}

int image_scaled_side(int side, double scale)
{
	return (int)fmax(ceil(side * scale - TEXTURE_SIZE_TOLERANCE_PX), 1);
}

static struct source open_source(const struct decoded_image *decoded, const struct image_view *view)
{
	/* By orientation: the file's corner that belongs at the top left. */
	static const struct {
		bool right, bottom;
	} corners[] = { [2] = { 1, 0 }, [3] = { 1, 1 }, [4] = { 0, 1 },
			[6] = { 0, 1 }, [7] = { 1, 1 }, [8] = { 1, 0 } };
	bool right = corners[decoded->orientation].right;
	bool bottom = corners[decoded->orientation].bottom;
	ptrdiff_t width = decoded->image.width, height = decoded->image.height;
	ptrdiff_t along_row = right ? -1 : 1, along_column = bottom ? -width : width;
	struct source source = {
		.decoded = decoded,
		.view = view,
		.step_x = is_transposed(decoded) ? along_column : along_row,
		.step_y = is_transposed(decoded) ? along_row : along_column,
	};

	source.first = (right ? width - 1 : 0) + (bottom ? (height - 1) * width : 0) +
		       view->left * source.step_x + view->top * source.step_y;
	return source;
}

static pixel load_pixel(const struct image *image, ptrdiff_t index)
{
	if (image->format == PIXELS_SIGNED)
		return ((const pixel *)image->pixels)[index];
	if (image->format == PIXELS_RGBA8) {
		const uint8_t *at = (const uint8_t *)image->pixels + 4 * index;

		return (pixel){ at[0], at[1], at[2], at[3] } / UINT8_MAX;
	}

	const uint16_t *at = (const uint16_t *)image->pixels + 4 * index;

	return (pixel){ at[0], at[1], at[2], at[3] } / UINT16_MAX;
}

static void load_row(const struct source *source, int y, pixel *row)
{
	ptrdiff_t index = source->first + y * source->step_y;

	for (int x = 0; x < source->view->width; x++, index += source->step_x) {
		pixel value = load_pixel(&source->decoded->image, index);
		float alpha = value[3];

		if (source->view->grayscale) {
			float grey = 0.299F * value[0] + 0.587F * value[1] + 0.114F * value[2];

			value = (pixel){ grey, grey, grey, alpha };
		}
		row[x] = source->decoded->premultiplied ? value
							: value * (pixel){ alpha, alpha, alpha, 1 };
	}
}

/* The filter overshoots at sharp edges, and no channel may exceed its alpha. */
static void store_row(const struct image *image, int y, const pixel *row)
{
	bool deep = image->format == PIXELS_RGBA16;
	float top = deep ? UINT16_MAX : UINT8_MAX;
	void *out = image_row(image, y);

	for (int x = 0; x < image->width; x++) {
		float alpha = CLAMP(row[x][3], 0, 1);

		for (int i = 0; i < 4; i++) {
			float level = CLAMP(row[x][i], 0, alpha) * top + 0.5F;

			if (image->format == PIXELS_SIGNED)
				((float *)out)[4 * x + i] =
					CLAMP(row[x][i], i < 3 ? -alpha : 0, alpha);
			else if (deep)
				((uint16_t *)out)[4 * x + i] = (uint16_t)level;
			else
				((uint8_t *)out)[4 * x + i] = (uint8_t)level;
		}
	}
}

static double catmull_rom(double distance)
{
	double x = fabs(distance);

	if (x < 1)
		return (1.5 * x - 2.5) * x * x + 1;
	return x < 2 ? ((-0.5 * x + 2.5) * x - 4) * x + 2 : 0;
}

/* The kernel is as wide as the result's pixels, so what they cannot show is averaged away. */
static struct filter make_filter(int source_side, double scale)
{
	struct filter filter = { .side = image_scaled_side(source_side, scale),
				 .most_taps = (int)fmin(4 / scale + 2, source_side) };
	double margin = (filter.side - source_side * scale) / 2;

	filter.firsts = g_new0(int, (size_t)filter.side);
	filter.counts = g_new0(int, (size_t)filter.side);
	filter.weights = g_new0(float, (size_t)filter.side *(size_t)filter.most_taps);
	for (int i = 0; i < filter.side; i++) {
		double center = (i + 0.5 - margin) / scale, sum = 0;
		double covered = fmin(i + 1, filter.side - margin) - fmax(i, margin);
		int first = (int)fmax(center - 2 / scale + 0.5, 0);
		int end = (int)fmin(center + 2 / scale + 0.5, source_side);
		float *weights = filter.weights + i * filter.most_taps;

		filter.firsts[i] = first;
		filter.counts[i] = end - first;
		for (int j = first; j < end; j++)
			sum += catmull_rom((j + 0.5 - center) * scale);
		for (int j = first; j < end; j++)
			weights[j - first] =
				(float)(catmull_rom((j + 0.5 - center) * scale) * covered / sum);
	}
	return filter;
}

static void free_filter(const struct filter *filter)
{
	g_free(filter->firsts);
	g_free(filter->counts);
	g_free(filter->weights);
}

static void narrow_row(const struct filter *filter, const pixel *wide, pixel *narrow)
{
	for (int x = 0; x < filter->side; x++) {
		const float *weights = filter->weights + x * filter->most_taps;
		pixel sum = { 0 };

		for (int i = 0; i < filter->counts[x]; i++)
			sum += wide[filter->firsts[x] + i] * weights[i];
		narrow[x] = sum;
	}
}

/* Only as many narrowed rows are kept as one row of the result needs. `row` is scratch space. */
static void shrink(const struct source *source, struct vec2 scale, const struct image *image,
		   pixel *row)
{
	struct filter across = make_filter(source->view->width, scale.x);
	struct filter down = make_filter(source->view->height, scale.y);
	pixel *recent = g_new0(pixel, (size_t)down.most_taps * (size_t)across.side);

	for (int y = 0, loaded = 0; y < down.side; y++) {
		for (; loaded < down.firsts[y] + down.counts[y]; loaded++) {
			load_row(source, loaded, row);
			narrow_row(&across, row, recent + loaded % down.most_taps * across.side);
		}
		for (int x = 0; x < across.side; x++)
			row[x] = (pixel){ 0 };
		for (int i = 0; i < down.counts[y]; i++) {
			const pixel *from =
				recent + (down.firsts[y] + i) % down.most_taps * across.side;

			for (int x = 0; x < across.side; x++)
				row[x] += from[x] * down.weights[y * down.most_taps + i];
		}
		store_row(image, y, row);
	}
	g_free(recent);
	free_filter(&across);
	free_filter(&down);
}

static struct image render(const struct decoded_image *decoded, const struct image_view *view,
			   struct vec2 scale)
{
	struct source source = open_source(decoded, view);
	struct image image = { .format = decoded->image.format,
			       .width = image_scaled_side(view->width, scale.x),
			       .height = image_scaled_side(view->height, scale.y) };
	pixel *row = g_new0(pixel, (size_t)view->width);

	image.pixels =
		g_malloc_n((size_t)image.width * (size_t)image.height, pixel_size(image.format));
	if (scale.x < 1 || scale.y < 1) {
		shrink(&source, scale, &image, row);
	} else {
		for (int y = 0; y < image.height; y++) {
			load_row(&source, y, row);
			store_row(&image, y, row);
		}
	}
	g_free(row);
	return image;
}

struct image image_view_render(const struct decoded_image *decoded, const struct image_view *view)
{
	return render(decoded, view, (struct vec2){ view->scale, view->scale });
}

struct image image_halve(const struct image *image)
{
	struct decoded_image whole = { .image = *image, .orientation = 1, .premultiplied = true };
	int width = MAX(image->width / 2, 1), height = MAX(image->height / 2, 1);

	return render(
		&whole, &(struct image_view){ .width = image->width, .height = image->height },
		(struct vec2){ (double)width / image->width, (double)height / image->height });
}
