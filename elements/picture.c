/* One still image, or several laid out together. Every property may be given per image. */
#include <math.h>

#include "elements/framing.h"
#include "elements/items.h"

/* One image, ready to draw. */
struct prepared_image {
	const struct texture *texture;
	struct image_view view;
};

struct picture {
	struct list files;	/* of struct file_name */
	struct list crops;	/* of struct box, in the file's pixels */
	struct list heights;	/* of struct measure, in px */
	struct list grayscales; /* of bool */
	struct list positions;	/* of struct vec2, in px */
	struct list rotations;	/* of double */

	struct list images; /* of struct prepared_image */
	struct screen screen;
};

static const struct property properties[] = {
	PROPERTY("fileName", FILE, struct picture, files, .many = true, .required = true,
		 .help = "A PNG, JPEG, BMP, TIFF, GIF or WebP file in the bundle"),
	PROPERTY("crop", BOX, struct picture, crops, .many = true, FRAMING_CROP),
	PROPERTY("height", MEASURE, struct picture, heights, .many = true, FRAMING_HEIGHT),
	PROPERTY("grayscale", BOOL, struct picture, grayscales, .initial = "false", .many = true,
		 .help = "Show 0.299 R + 0.587 G + 0.114 B"),
	PROPERTY("positions", POINT, struct picture, positions, .quantity = QUANTITY_DISTANCE,
		 .initial = "{ 0, 0 }", .many = true, .adjustable = true,
		 .help = "Centre of each image, from position; the first is on top"),
	PROPERTY("rotations", NUMBER, struct picture, rotations, .initial = "0", .many = true,
		 .adjustable = true, .help = "Degrees clockwise, about each image's own centre"),
	{ 0 },
};

static const struct record_property records[] = {
	{ "loadDelay", "How long the screen waited for it to be loaded; above 0, it was late" },
	{ 0 },
};

/* Screen pixels to one pixel of the file. */
static double scale_of(struct measure height, const struct image_view *view,
		       const struct screen *screen)
{
	return framing_scale(height, (struct vec2){ view->width, view->height }, screen);
}

static bool apply_crop(struct box crop, struct picture_facts facts, struct image_view *view,
		       struct error *error)
{
	if (!framing_crop(&crop, facts.width, facts.height, error))
		return false;
	view->left = (int)crop.left;
	view->top = (int)crop.top;
	view->width = (int)(crop.right - crop.left);
	view->height = (int)(crop.bottom - crop.top);
	return true;
}

/*
 * What goes into the texture of image `index`. An image of fixed size is shrunk beforehand, which
 * filters better than a GPU and leaves it only a copy to make.
 */
static bool plan_view(const struct picture *picture, size_t index, const struct setup *setup,
		      struct picture_facts *facts, struct image_view *view, struct error *error)
{
	if (!pictures_measure(setup->media, ITEM(picture->files, struct file_name, index).path,
			      facts, error) ||
	    !apply_crop(ITEM(picture->crops, struct box, index), *facts, view, error))
		return false;

	double scale = scale_of(ITEM(picture->heights, struct measure, index), view, setup->screen);
	int longer = MAX(view->width, view->height);
	bool shrunk =
		longer * (1 - scale) > TEXTURE_SIZE_TOLERANCE_PX && !setup_varies(setup, "height");

	view->grayscale = ITEM(picture->grayscales, bool, index);
	view->scale = shrunk ? fmax(scale, TEXTURE_SIZE_TOLERANCE_PX / longer) : 1;
	return image_scaled_side(longer, view->scale) <= TEXTURE_LARGEST_SIDE ||
	       FAIL(error, BLAME_BUNDLE,
		    "it needs %d pixels along one side, and the most is %d; crop it, or give it a "
		    "smaller height that does not vary",
		    image_scaled_side(longer, view->scale), TEXTURE_LARGEST_SIDE);
}

static void add_load(const struct picture *picture, size_t index, const struct picture_facts *facts,
		     const struct image_view *view, struct setup *setup)
{
	size_t bytes = (size_t)image_scaled_side(view->width, view->scale) *
		       (size_t)image_scaled_side(view->height, view->scale) *
		       pixel_size(facts->format);

	/* Mipmaps add a third. */
	setup->load.bytes += setup_varies(setup, "height") ? bytes + bytes / 3 : bytes;
	setup->load.file_px += (double)facts->width * facts->height;
	setup->load.only_file = index ? NULL : ITEM(picture->files, struct file_name, 0).path;
}

static void check_image(const struct picture *picture, size_t index, struct setup *setup,
			struct stand_in *stand_in)
{
	struct file_name file = ITEM(picture->files, struct file_name, index);
	struct measure height = ITEM(picture->heights, struct measure, index);
	struct picture_facts facts;
	struct image_view view;
	struct error error;

	if (!plan_view(picture, index, setup, &facts, &view, &error) ||
	    !pictures_examine(setup->media, file.path, &facts, &error)) {
		setup_error(setup, "cannot show \"%s\": %s", file.name, error.text);
		return;
	}
	if (facts.has_more)
		setup_warn(setup, "\"%s\" holds several images, and only its first is shown",
			   file.name);
	add_load(picture, index, &facts, &view, setup);

	double scale = scale_of(height, &view, setup->screen);

	*stand_in = (struct stand_in){ .center = ITEM(picture->positions, struct vec2, index),
				       .size = { view.width * scale, view.height * scale },
				       .rotation = ITEM(picture->rotations, double, index),
				       .is_solid = facts.is_opaque,
				       .must_fit = !framing_may_overflow(height) };
}

static void picture_check(const void *self, struct setup *setup)
{
	const struct picture *picture = self;
	size_t count = picture->positions.count;
	struct stand_in *stand_ins = ARENA_NEW(setup->arena, struct stand_in, count);
	bool counts_fit = items_check_count(setup, "fileName", picture->files, count);

	counts_fit &= items_check_count(setup, "crop", picture->crops, count);
	counts_fit &= items_check_count(setup, "height", picture->heights, count);
	counts_fit &= items_check_count(setup, "grayscale", picture->grayscales, count);
	counts_fit &= items_check_count(setup, "rotations", picture->rotations, count);
	setup->items = draw_group_items(count);
	setup->stand_ins = (struct list){ stand_ins, count };
	setup->if_cut = "the picture " FRAMING_IF_CUT;
	for (size_t i = 0; counts_fit && i < count; i++)
		check_image(picture, i, setup, &stand_ins[i]);
}

static bool cannot_show(const struct picture *picture, size_t index, struct error *error)
{
	error_prefix(error,
		     "cannot show \"%s\": ", ITEM(picture->files, struct file_name, index).name);
	return false;
}

static bool picture_prepare(void *self, struct setup *setup, struct error *error)
{
	struct picture *picture = self;
	size_t count = picture->positions.count;
	struct prepared_image *images = ARENA_NEW(setup->arena, struct prepared_image, count);

	for (size_t i = 0; i < count; i++) {
		struct picture_facts facts;

		if (!plan_view(picture, i, setup, &facts, &images[i].view, error))
			return cannot_show(picture, i, error);
		add_load(picture, i, &facts, &images[i].view, setup);
	}
	picture->images = (struct list){ images, count };
	picture->screen = *setup->screen;
	return true;
}

static bool picture_fetch(void *self, struct setup *setup, struct error *error)
{
	const struct picture *picture = self;
	struct prepared_image *images = (struct prepared_image *)picture->images.items;

	for (size_t i = 0; i < picture->images.count; i++) {
		images[i].texture = pictures_hold(
			setup->media, setup->hold, ITEM(picture->files, struct file_name, i).path,
			&images[i].view, setup_varies(setup, "height"), error);
		if (!images[i].texture)
			return cannot_show(picture, i, error);
	}
	return true;
}

static void picture_frame(const void *self, const struct frame *frame)
{
	const struct picture *picture = self;

	if (!picture->images.count || !picture->heights.count || !picture->rotations.count)
		return;

	struct group group = draw_group_begin(frame->canvas, picture->positions.count);

	for (size_t i = picture->positions.count; i-- > 0;) {
		const struct prepared_image *image =
			&ITEM(picture->images, struct prepared_image, i);
		struct measure height = ITEM(picture->heights, struct measure, i);
		double zoom = scale_of(height, &image->view, &picture->screen) / image->view.scale;
		struct sprite sprite = {
			.texture = image->texture,
			.center = ITEM(picture->positions, struct vec2, i),
			.size = { image->texture->width * zoom, image->texture->height * zoom },
			.rotation = ITEM(picture->rotations, double, i),
			.tint = { 1, 1, 1, 1 },
		};

		draw_sprite(&group.canvas, &sprite);
	}
	draw_group_end(&group);
}

const struct element_type picture_type = {
	.name = "picture",
	.help = "One or more still images from files",
	.example = "fileName = \"hills.png\", height = 6, rotation = -10",
	.size = sizeof(struct picture),
	.properties = properties,
	.records = records,
	.check = picture_check,
	.prepare = picture_prepare,
	.fetch = picture_fetch,
	.frame = picture_frame,
};
