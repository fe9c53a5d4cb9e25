/*
 * Saves what the other elements showed, as one image, a series of images or a silent movie.
 * The pictures are drawn again from the record once the run has ended, so it costs no frame
 * anything.
 */
#include <math.h>

#include "engine/element.h"

struct recorder {
	const char *file_name, *target;
	bool numbers_file;
	struct list digits;	    /* of double */
	struct vec2 position, size; /* px */
	double width, width_step, rate;
	const struct capture *capture;
};

static const struct property properties[] = {
	PROPERTY(
		"fileName", STRING, struct recorder, file_name, .required = true,
		.help = "In the run's folder, under recordings/. \"a.png\" is one image, \"a.png...\" a "
			"folder of them, and \"a.mp4\" a movie"),
	PROPERTY("numberFile", BOOL, struct recorder, numbers_file, .initial = "true",
		 .help = "Put the lowest unused number before the extension"),
	PROPERTY("minNumDigitsInFileName", NUMBER, struct recorder, digits, .initial = "1",
		 .range = RANGE_NOT_NEGATIVE, .whole = true, .many = true,
		 .help = "Zeros pad that number to this length; for a series, { folder, image }"),
	PROPERTY("elementExpr", STRING, struct recorder, target, .initial = "\"\"",
		 .help = "The name of a visual element: capture round it, and only while it runs"),
	PROPERTY("position", POINT, struct recorder, position, .quantity = QUANTITY_DISTANCE,
		 .initial = "{ 0, 0 }",
		 .help = "Centre of the area, from that of the screen or the element"),
	PROPERTY("size", SIZE, struct recorder, size, .quantity = QUANTITY_DISTANCE,
		 .initial = "inf", .range = RANGE_POSITIVE, .infinite = true,
		 .help = "Of the area; inf is the screen, or the element's bounds"),
	PROPERTY("outputWidth", NUMBER, struct recorder, width, .range = RANGE_ONE_OR_MORE,
		 .whole = true, .help = "Rescale to this many px across"),
	PROPERTY("outputWidthSnap", NUMBER, struct recorder, width_step, .initial = "1",
		 .range = RANGE_ONE_OR_MORE, .whole = true,
		 .help = "For a movie with no outputWidth: round its width to a multiple of this"),
	PROPERTY("frameRate", NUMBER, struct recorder, rate, .initial = "30",
		 .range = RANGE_ONE_OR_MORE, .whole = true, .help = "Images per second"),
	{ 0 },
};

static const struct record_property records[] = {
	{ "fileName_r", "Name of the file or folder" },
	{ "n_file", "Its number" },
	{ "numImagesCaptured", "How many images it has" },
	{ 0 },
};

static bool read_file_name(const char *name, struct capture *capture, struct arena *arena,
			   struct error *error)
{
	static const char *const images[] = { "png", "jpg", "jpeg", "tif", "tiff",
					      "bmp", "gif", "ppm",  NULL };
	static const char *const movies[] = { "mp4", "mov", "mkv", "avi", "webm",
					      "mpg", "ogg", "ogv", NULL };
	bool is_series = g_str_has_suffix(name, "...");
	g_autofree char *plain = g_strndup(name, strlen(name) - (is_series ? strlen("...") : 0));
	struct file_naming naming;

	if (!file_naming_read(&naming, plain, NULL, arena, error))
		return false;

	g_autofree char *extension = g_ascii_strdown(naming.extension, -1);
	bool is_image = g_strv_contains(images, extension);

	if (!is_image && (is_series || !g_strv_contains(movies, extension)))
		return FAIL(error, BLAME_BUNDLE,
			    "fileName: \"%s\" is no kind of %s that can be written",
			    naming.extension, is_series ? "image" : "image or movie");
	capture->stem = naming.stem;
	capture->extension = naming.extension;
	capture->kind = is_series ? CAPTURE_SERIES : is_image ? CAPTURE_IMAGE : CAPTURE_MOVIE;
	return true;
}

static bool recorder_load(void *self, struct setup *setup, struct error *error)
{
	struct recorder *recorder = self;
	struct capture *capture = ARENA_NEW(setup->arena, struct capture, 1);
	const double most_rate = 1000;

	if (recorder->digits.count > 2)
		return FAIL(error, BLAME_BUNDLE, "minNumDigitsInFileName is one or two numbers");
	if (!file_naming_check_digits(LIST_ITEM(recorder->digits, double, 0), error) ||
	    !file_naming_check_digits(LIST_ITEM(recorder->digits, double, 1), error))
		return false;
	if (fmax(recorder->width, recorder->width_step) > TEXTURE_LARGEST_SIDE ||
	    recorder->rate > most_rate)
		return FAIL(error, BLAME_BUNDLE,
			    "it can write up to %d px across, and %g images a second",
			    TEXTURE_LARGEST_SIDE, most_rate);
	*capture = (struct capture){
		.is_numbered = recorder->numbers_file,
		.digits = (int)LIST_ITEM(recorder->digits, double, 0),
		.image_digits = (int)LIST_ITEM(recorder->digits, double, 1),
		.target = recorder->target[0] ? recorder->target : NULL,
		.center = recorder->position,
		.size = recorder->size,
		.width_px = (int)recorder->width,
		.width_step_px = (int)recorder->width_step,
		.rate = (int)recorder->rate,
	};
	setup->capture = recorder->capture = capture;
	return read_file_name(recorder->file_name, capture, setup->arena, error);
}

static void recorder_check(const void *self, struct setup *setup)
{
	const struct recorder *recorder = self;
	g_autofree char *encoder = g_find_program_in_path("ffmpeg");

	if (!encoder)
		setup_error(setup, "it needs the program ffmpeg, which is not installed");
	setup_warn_unless(setup, recorder->capture->kind == CAPTURE_MOVIE, "outputWidthSnap",
			  "unless it is a movie");
	setup_warn_unless(setup, recorder->capture->kind != CAPTURE_IMAGE, "frameRate",
			  "on a single image; end fileName with \"...\" for a series");
	if (!recorder->target[0] &&
	    (2 * fabs(recorder->position.x) + 2 > recorder->size.x + setup->screen->width_px ||
	     2 * fabs(recorder->position.y) + 2 > recorder->size.y + setup->screen->height_px))
		setup_error(setup, "its area is outside the screen");
}

const struct element_type screen_recorder_type = {
	.name = "screenRecorder",
	.help = "Saves what other elements show as an image, a series of images or a movie",
	.size = sizeof(struct recorder),
	.properties = properties,
	.records = records,
	.load = recorder_load,
	.check = recorder_check,
};
