#include "config/gamma.h"

#include <math.h>

bool gamma_is_set(const struct gamma *gamma)
{
	return gamma->row_count || gamma->exponents[0] > 0;
}

double gamma_apply(const struct gamma *gamma, int channel, double input)
{
	if (gamma->row_count < 2)
		return gamma->exponents[0] > 0 ? pow(input, 1 / gamma->exponents[channel]) : input;

	size_t low = 0, high = gamma->row_count - 1;

	while (high - low > 1)
		*(gamma->rows[(low + high) / 2].input <= input ? &low : &high) = (low + high) / 2;

	const struct gamma_row *below = &gamma->rows[low], *above = &gamma->rows[high];
	double share = (input - below->input) / (above->input - below->input);

	return below->outputs[channel] +
	       share * (above->outputs[channel] - below->outputs[channel]);
}

void gamma_apply_to_pixels(const struct gamma *gamma, uint8_t *pixels, size_t count, size_t stride)
{
	uint8_t table[3][256];

	if (!gamma_is_set(gamma))
		return;
	for (int channel = 0; channel < 3; channel++)
		for (int level = 0; level < 256; level++)
			table[channel][level] =
				(uint8_t)lround(255 * gamma_apply(gamma, channel, level / 255.0));
	for (; count--; pixels += stride)
		for (int channel = 0; channel < 3; channel++)
			pixels[channel] = table[channel][pixels[channel]];
}

static bool check_numbers(const double *numbers, size_t count, double least, double most,
			  struct error *error)
{
	bool is_valid = count == 1 || count == 3;

	for (size_t i = 0; is_valid && i < count; i++)
		is_valid = numbers[i] >= least && numbers[i] <= most;
	return is_valid ||
	       FAIL(error, BLAME_RIG,
		    "expected one number from %g to %g, or three for red, green and blue", least,
		    most);
}

bool gamma_set_exponents(struct gamma *gamma, const double *numbers, size_t count,
			 struct error *error)
{
	if (!check_numbers(numbers, count, GAMMA_LEAST_EXPONENT, GAMMA_MOST_EXPONENT, error))
		return false;
	for (size_t i = 0; i < 3; i++)
		gamma->exponents[i] = numbers[count == 1 ? 0 : i];
	return true;
}

bool gamma_add_row(struct gamma *gamma, double input, const double *numbers, size_t count,
		   struct error *error)
{
	struct gamma_row row = { .input = (float)fmin(fmax(input, -1), 2) };

	if (gamma->row_count == GAMMA_MOST_ROWS)
		return FAIL(error, BLAME_RIG, "a table has at most %d rows", GAMMA_MOST_ROWS);
	if (row.input < 0 || row.input > 1 ||
	    (gamma->row_count && row.input <= gamma->rows[gamma->row_count - 1].input))
		return FAIL(error, BLAME_RIG, "a table's inputs must rise from 0 to 1");
	if (!check_numbers(numbers, count, 0, 1, error))
		return false;
	for (size_t i = 0; i < 3; i++)
		row.outputs[i] = (float)numbers[count == 1 ? 0 : i];
	gamma->rows[gamma->row_count++] = row;
	return true;
}

bool gamma_check(const struct gamma *gamma, struct error *error)
{
	if (!gamma->row_count)
		return true;
	if (gamma->exponents[0] > 0)
		return FAIL(error, BLAME_RIG, "there is both a gamma and a gamma table; keep one");
	return (gamma->rows[0].input == 0 && gamma->rows[gamma->row_count - 1].input == 1) ||
	       FAIL(error, BLAME_RIG, "a gamma table needs rows for the inputs 0 and 1");
}

static struct value six_places(float number)
{
	return value_number(round(number * 1e6) / 1e6);
}

struct value gamma_describe(const struct gamma *gamma, struct arena *arena)
{
	struct value *items = ARENA_NEW(arena, struct value, MAX(gamma->row_count, 3));

	if (!gamma->row_count) {
		for (size_t i = 0; i < 3; i++)
			items[i] = value_number(gamma->exponents[i]);
		return gamma_is_set(gamma) ? value_list(items, 3) : NIL_VALUE;
	}
	for (size_t i = 0; i < gamma->row_count; i++) {
		struct value *cells = ARENA_NEW(arena, struct value, 4);

		cells[0] = six_places(gamma->rows[i].input);
		for (size_t channel = 0; channel < 3; channel++)
			cells[channel + 1] = six_places(gamma->rows[i].outputs[channel]);
		items[i] = value_list(cells, 4);
	}
	return value_list(items, gamma->row_count);
}
