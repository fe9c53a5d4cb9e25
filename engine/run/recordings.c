#include "engine/run/recordings.h"

#include <math.h>

struct recording_names {
	GHashTable *taken;   /* names, in lower case, as the run may be copied to Windows */
	GHashTable *numbers; /* from a name with no number to the last one that it had */
};

static bool has_run(const struct span *span)
{
	return span->start.state == EDGE_DONE && !span->skipped;
}

struct capture_window capture_window_of(const struct element *element)
{
	const struct span *own = element->span,
			  *target = element->target ? element->target->span : own;
	int64_t from_ns = MAX(own->start.time_ns, target->start.time_ns);
	int64_t length_ns = MIN(own->end.time_ns, target->end.time_ns) - from_ns;
	/* Times that come back from the record are good to 1 us. */
	int64_t slack_ns = 10 * NS_PER_US;

	if (!has_run(own) || !has_run(target) || length_ns <= slack_ns)
		return (struct capture_window){ 0 };
	return (struct capture_window){
		from_ns, element->capture->kind == CAPTURE_IMAGE
				 ? 1
				 : 1 + (length_ns - slack_ns) * element->capture->rate / NS_PER_S
	};
}

struct recording_names *recording_names_new(const struct saved_file *earlier, size_t count)
{
	struct recording_names *names = g_new(struct recording_names, 1);

	names->taken = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
	names->numbers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
	for (size_t i = 0; i < count; i++)
		g_hash_table_add(names->taken, g_utf8_casefold(earlier[i].name, -1));
	return names;
}

void recording_names_free(struct recording_names *names)
{
	g_hash_table_unref(names->taken);
	g_hash_table_unref(names->numbers);
	g_free(names);
}

/* A name that should have no number gets one too if it is taken, so that nothing is lost. */
static const char *claim(struct recording_names *names, const struct capture *capture,
			 struct arena *arena, int *number)
{
	bool is_folder = capture->kind == CAPTURE_SERIES;
	const char *ending = is_folder ? "" : arena_printf(arena, ".%s", capture->extension);
	const char *plain = arena_printf(arena, "%s%s", capture->stem, ending), *name;

	*number = 0;
	if (!capture->is_numbered && g_hash_table_add(names->taken, g_utf8_casefold(plain, -1)))
		return plain;
	*number = GPOINTER_TO_INT(g_hash_table_lookup(names->numbers, plain));
	do
		name = arena_printf(arena, "%s%0*d%s", capture->stem, capture->digits, ++*number,
				    ending);
	while (!g_hash_table_add(names->taken, g_utf8_casefold(name, -1)));
	g_hash_table_insert(names->numbers, g_strdup(plain), GINT_TO_POINTER(*number));
	return name;
}

void recording_names_give(struct recording_names *names, struct trial *trial, struct arena *arena,
			  struct saved_file **files, size_t *count)
{
	*files = ARENA_NEW(arena, struct saved_file, trial->element_count);
	*count = 0;
	for (size_t i = 0; i < trial->element_count; i++) {
		struct element *element = &trial->elements[i];
		int64_t images = element->capture ? capture_window_of(element).image_count : 0;
		int number;

		if (!images)
			continue;

		const char *name = claim(names, element->capture, arena, &number),
			   *slash = strrchr(name, '/');

		(*files)[(*count)++] = (struct saved_file){ trial->number, (int64_t)i, name };
		value_put(&element->records, &trial->arena, "fileName_r",
			  value_string(slash ? slash + 1 : name));
		value_put(&element->records, &trial->arena, "numImagesCaptured",
			  value_integer(images));
		if (number)
			value_put(&element->records, &trial->arena, "n_file",
				  value_integer(number));
	}
}

/* Along one axis. Returns the length, and sets the start. */
static int cut(double offset, double size, int start, int length, int screen, int *cut_start)
{
	double center = start + length / 2.0 + offset;

	size = isinf(size) ? length : fmax(round(size), 1);

	double low = floor(center - size / 2 + 0.5);

	*cut_start = (int)CLAMP(low, 0, screen);
	return (int)CLAMP(low + size, 0, screen) - *cut_start;
}

bool capture_area(const struct capture *capture, struct area bounds, const struct screen *screen,
		  struct area *area)
{
	area->width = cut(capture->center.x, capture->size.x, bounds.left, bounds.width,
			  screen->width_px, &area->left);
	area->height = cut(capture->center.y, capture->size.y, bounds.top, bounds.height,
			   screen->height_px, &area->top);
	return area->width > 0 && area->height > 0;
}

struct encoding capture_encoding(const struct capture *capture, const char *path, struct area area)
{
	int step = capture->kind == CAPTURE_MOVIE ? capture->width_step_px : 1;

	return (struct encoding){
		.path = path,
		.extension = capture->extension,
		.kind = capture->kind == CAPTURE_MOVIE	  ? ENCODE_MOVIE
			: capture->kind == CAPTURE_SERIES ? ENCODE_SERIES
							  : ENCODE_IMAGE,
		.digits = capture->image_digits,
		.width_px = area.width,
		.height_px = area.height,
		.output_width_px = capture->width_px
					   ? capture->width_px
					   : MAX((area.width + step / 2) / step, 1) * step,
		.rate_hz = capture->rate,
	};
}
