/* The `convolution` option. A kernel is laid over the picture as it is written, and not turned. */
#include <math.h>

#include "engine/design/filter_plan.h"

#define WIDEST_PX (2 * FILTER_FURTHEST_REACH_PX + 1)

/* Mesa's software renderer cuts a shader's loops off after 65535 rounds in all. */
#define WIDEST_SQUARE_PX 241

/* A size that is a whole number but for the rounding of its unit is not rounded up. */
#define SLACK_PX 1e-6

#define DISK_STRIPS 256

enum kernel_type {
	KERNEL_AVERAGE,
	KERNEL_DISK,
	KERNEL_GAUSSIAN,
};

struct recipe {
	int type;
	double size, sigma; /* px, or 0 */
};

static const struct property fields[] = {
	PROPERTY("type", CHOICE, struct recipe, type,
		 .keywords = KEYWORDS("average", "disk", "gaussian")),
	PROPERTY("size", NUMBER, struct recipe, size, .quantity = QUANTITY_DISTANCE,
		 .range = RANGE_POSITIVE),
	PROPERTY("sigma", NUMBER, struct recipe, sigma, .quantity = QUANTITY_DISTANCE,
		 .range = RANGE_POSITIVE),
};

static float *add_pass(struct kernel *kernel, struct arena *arena, double width, double height,
		       struct error *error)
{
	int widest = width > 1 && height > 1 ? WIDEST_SQUARE_PX : WIDEST_PX;

	if (fmax(width, height) > widest) {
		error_set(error, BLAME_BUNDLE,
			  "the kernel is %.0f px across, and the most for its kind is %d; make it "
			  "smaller, or lower filterResolutionMult",
			  fmax(width, height), widest);
		return NULL;
	}
	if (fmod(width, 2) != 1 || fmod(height, 2) != 1) {
		error_set(error, BLAME_BUNDLE, "a kernel's width and height must be odd");
		return NULL;
	}

	float *weights = ARENA_NEW(arena, float, (size_t)(width * height));

	kernel->passes[kernel->count++] = (struct number_table){ (int)width, (int)height, weights };
	kernel->reach_px = MAX(kernel->reach_px, (int)fmax(width, height) / 2);
	return weights;
}

/* The share of the pixel at x, y that lies in the disk. */
static double disk_share(double x, double y, double radius)
{
	double share = 0;

	for (int strip = 0; strip < DISK_STRIPS; strip++) {
		double across = x - 0.5 + (strip + 0.5) / DISK_STRIPS;
		double reach = sqrt(fmax(radius * radius - across * across, 0));

		share += fmax(fmin(y + 0.5, reach) - fmax(y - 0.5, -reach), 0) / DISK_STRIPS;
	}
	return share;
}

static double weight_at(const struct recipe *recipe, int x, int y, double width)
{
	if (recipe->type == KERNEL_DISK)
		return disk_share(x, y, width / 2);
	if (recipe->type == KERNEL_GAUSSIAN)
		return exp(-0.5 * pow(hypot(x, y) / recipe->sigma, 2));
	return 1;
}

static bool generate(const struct recipe *recipe, double width, double height, struct arena *arena,
		     struct kernel *kernel, struct error *error)
{
	float *weights = add_pass(kernel, arena, width, height, error);
	double sum = 0;

	if (!weights)
		return false;

	int columns = (int)width, rows = (int)height;

	for (int i = 0; i < columns * rows; i++)
		sum += weights[i] = (float)weight_at(recipe, i % columns - columns / 2,
						     i / columns - rows / 2, width);
	for (int i = 0; i < columns * rows; i++)
		weights[i] = (float)(weights[i] / sum);
	return true;
}

static bool read_recipe(const struct conversion *conversion, struct value given, double resolution,
			struct kernel *kernel, struct error *error)
{
	struct recipe recipe = { .type = NO_KEYWORD };

	for (size_t i = 0; i < G_N_ELEMENTS(fields); i++) {
		struct value value = value_get(given, fields[i].name);

		if (value.kind != VALUE_NIL &&
		    !convert_property(conversion, &fields[i], value, &recipe, error))
			return false;
	}
	if (recipe.type == NO_KEYWORD)
		return FAIL(error, BLAME_BUNDLE, "set type or kernel");
	if (recipe.sigma > 0 && recipe.type != KERNEL_GAUSSIAN)
		return FAIL(error, BLAME_BUNDLE, "sigma is only for type = \"gaussian\"");
	if (recipe.size == 0 && recipe.sigma == 0)
		return FAIL(error, BLAME_BUNDLE, "set size%s",
			    recipe.type == KERNEL_GAUSSIAN ? " or sigma" : "");

	double size = (recipe.size > 0 ? recipe.size : 4 * recipe.sigma) * resolution;
	double width = 2 * fmax(ceil((size - 1) / 2 - SLACK_PX), 0) + 1;

	recipe.sigma = recipe.sigma > 0 ? recipe.sigma * resolution : size / 4;
	if (recipe.type == KERNEL_DISK)
		return generate(&recipe, width, width, conversion->arena, kernel, error);
	return generate(&recipe, width, 1, conversion->arena, kernel, error) &&
	       generate(&recipe, 1, width, conversion->arena, kernel, error);
}

static bool read_line(struct value list, bool is_column, struct arena *arena, struct kernel *kernel,
		      struct error *error)
{
	double length = (double)value_length(list);
	float *weights =
		add_pass(kernel, arena, is_column ? 1 : length, is_column ? length : 1, error);

	return weights && read_floats(list, weights, "kernel", error);
}

static bool read_custom(struct value given, struct arena *arena, struct kernel *kernel,
			struct error *error)
{
	size_t height = value_length(given);

	if (given.kind == VALUE_MAP)
		return check_fields(given, "kernel", KEYWORDS("x", "y"), error) &&
		       read_line(value_get(given, "x"), false, arena, kernel, error) &&
		       read_line(value_get(given, "y"), true, arena, kernel, error);
	if (!height || value_item(given, 0).kind != VALUE_LIST)
		return read_line(given, false, arena, kernel, error);
	/* Two rows cannot be a kernel, so they are its x and y. */
	if (height == 2)
		return read_line(value_item(given, 0), false, arena, kernel, error) &&
		       read_line(value_item(given, 1), true, arena, kernel, error);

	size_t width = value_length(value_item(given, 0));
	float *weights = add_pass(kernel, arena, (double)width, (double)height, error);

	for (size_t y = 0; weights && y < height; y++) {
		if (value_length(value_item(given, y)) != width)
			return FAIL(error, BLAME_BUNDLE, "the kernel's rows differ in length");
		if (!read_floats(value_item(given, y), weights + y * width, "kernel", error))
			return false;
	}
	return weights;
}

static bool is_blur(const struct kernel *kernel)
{
	double product = 1;

	for (size_t pass = 0; pass < kernel->count; pass++) {
		const struct number_table *table = &kernel->passes[pass];
		double sum = 0;

		for (int i = 0; i < table->width * table->height; i++) {
			if (table->numbers[i] < 0)
				return false;
			sum += table->numbers[i];
		}
		product *= sum;
	}
	return fabs(product - 1) < 1e-3;
}

bool read_kernel(const struct conversion *conversion, struct value convolution, double resolution,
		 struct kernel *kernel, struct error *error)
{
	struct value custom = value_get(convolution, "kernel");

	if (!check_fields(convolution, "convolution", KEYWORDS("type", "size", "sigma", "kernel"),
			  error))
		return false;
	if (custom.kind != VALUE_NIL && convolution.count > 1)
		return FAIL(error, BLAME_BUNDLE,
			    "convolution: kernel does not go with type, size or sigma");
	if (custom.kind == VALUE_NIL
		    ? !read_recipe(conversion, convolution, resolution, kernel, error)
		    : !read_custom(custom, conversion->arena, kernel, error)) {
		error_prefix(error, "convolution: ");
		return false;
	}
	kernel->blurs = is_blur(kernel);
	return true;
}
