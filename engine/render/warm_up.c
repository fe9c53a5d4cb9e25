#include "engine/render/warm_up.h"

#include "engine/render/eyes.h"
#include "engine/render/look.h"
#include "engine/render/patterns.h"
#include "engine/render/texture.h"
#include "engine/render/video.h"

#define TEXTURE_KINDS 9 /* the last is only for DRAWS_SIGNED_SPRITES */
#define SIDE_PX 3

struct warming {
	struct painter *painter;
	struct target *picture;
	struct scene *scene;
	struct texture textures[TEXTURE_KINDS];
	struct video_surface *surface;
};

/* Over a grey background, these figures lighten, darken and do both. */
static const struct color inks[] = { { 1, 1, 1, 1 }, { 0, 0, 0, 1 }, { 1, 0, 0, 1 } };
static const struct vec2 origin, size = { SIDE_PX, SIDE_PX };

static void make_textures(struct warming *warming)
{
	static const struct {
		enum pixel_format format;
		bool mipmaps, is_opaque;
	} kinds[TEXTURE_KINDS] = {
		{ PIXELS_MASK, false, false },	 { PIXELS_RGBA8, false, false },
		{ PIXELS_RGBA16, false, false }, { PIXELS_RGBA8, true, false },
		{ PIXELS_RGBA16, true, false },	 { PIXELS_MASK, false, true },
		{ PIXELS_RGBA8, false, true },	 { PIXELS_RGBA16, false, true },
		{ PIXELS_SIGNED, true, false },
	};
	float pixels[SIDE_PX * SIDE_PX * 4] = { 0 };
	struct error error;

	for (size_t i = 0; i < TEXTURE_KINDS; i++) {
		if (!texture_upload(&warming->textures[i],
				    &(struct image){ kinds[i].format, SIDE_PX, SIDE_PX, pixels },
				    kinds[i].mipmaps, &error))
			gpu_fail(&warming->painter->gpu, error.blame, "%s", error.text);
		warming->textures[i].is_opaque = kinds[i].is_opaque;
	}
}

static void draw_sprites(const struct warming *warming, const struct canvas *canvas, unsigned draws)
{
	for (size_t i = 0; i < TEXTURE_KINDS - !(draws & DRAWS_SIGNED_SPRITES); i++) {
		struct sprite sprite = { &warming->textures[i], origin, size, 0, inks[0] };

		draw_sprite(canvas, &sprite);
		sprite.rotation = 45;
		draw_sprite(canvas, &sprite);
	}
}

static void make_surface(const struct warming *warming)
{
	const struct video_format format = { SIDE_PX, SIDE_PX, .has_one_plane = true };
	struct error error;

	if (!video_surface_open(warming->surface, &format,
				(struct video_window){ 0, 0, SIDE_PX, SIDE_PX }, &error))
		gpu_fail(&warming->painter->gpu, error.blame, "%s", error.text);
}

static void draw_videos(const struct warming *warming, const struct canvas *canvas)
{
	static const uint8_t black[SIDE_PX * SIDE_PX];
	static const struct video_picture picture = { { black }, { SIDE_PX }, .serial = 1 };

	draw_video(canvas, &(struct video){ warming->surface, &picture, size, .rotation = 0 });
	draw_video(canvas, &(struct video){ warming->surface, &picture, size, .rotation = 45 });
}

static void draw_marks(const struct brush *brush, unsigned draws)
{
	for (int twice = 0; twice < 2; twice++) {
		if (draws & DRAWS_DOTS) {
			draw_round_dot(brush, origin, SIDE_PX);
			draw_square_dot(brush, origin, SIDE_PX);
		}
		/* A large dot is a segment. */
		if (draws & (DRAWS_SEGMENTS | DRAWS_DOTS))
			draw_segment(brush, origin, size, 1, true);
		if (draws & DRAWS_RINGS)
			draw_ring(brush, SIDE_PX, 1, INFINITY);
		if (draws & DRAWS_TRIANGLES)
			draw_triangle(brush, origin, size, (struct vec2){ 0, SIDE_PX });
	}
}

static void draw_patterns(const struct canvas *canvas, unsigned draws)
{
	static const struct spectrum spectrum = { 2, 2, 0, 1, 1, 1 };
	const struct wave wave = { .size = size };
	const struct checks checks = { 0 };
	struct noise noise = { .size = size, .cell_px = 1, .level_count = 2 };

	if (draws & DRAWS_GAUSSIAN)
		draw_gaussian(canvas, size, size, inks[0], false);
	if (draws & DRAWS_WINDOW)
		draw_window(canvas, size, size, inks[0], false);
	if (draws & DRAWS_GABOR)
		draw_gabor(canvas, &wave, size);
	if (draws & DRAWS_CHECKERBOARD)
		draw_checkerboard(canvas, &checks, size, size, 0);
	if (draws & DRAWS_DARTBOARD)
		draw_dartboard(canvas, &checks, &(struct dartboard_form){ 0, 1, 1, 1, 0, NULL });
	for (int other = 0; other < 2; other++) {
		noise.is_uniform = other;
		if (draws & DRAWS_GRATING)
			draw_grating(canvas, &wave, other);
		if (draws & DRAWS_WHITE_NOISE)
			draw_noise(canvas, &noise);
	}
	noise.spectrum = &spectrum;
	if (draws & DRAWS_NOISE_FIELD)
		draw_noise(canvas, &noise);
}

/* The figure comes first, so that nothing is under it. */
static void draw_samples(const struct warming *warming, const struct canvas *canvas, unsigned draws,
			 struct color ink)
{
	const struct shape shape = { .size = size };
	struct brush brush = draw_figure_begin(canvas, ink);

	draw_marks(&brush, draws);
	draw_figure_end(&brush);
	brush = draw_loose_marks(canvas, ink);
	draw_marks(&brush, draws);
	if (draws & DRAWS_SPRITES)
		draw_sprites(warming, canvas, draws);
	if (draws & DRAWS_VIDEO)
		draw_videos(warming, canvas);
	if (draws & DRAWS_SHAPES) {
		draw_rectangle(canvas, &shape);
		draw_ellipse(canvas, &shape);
		draw_cross(canvas, SIDE_PX, 1, ink);
	}
	draw_patterns(canvas, draws);
}

/* Only the middle is drawn, and more of it than one sample covers. */
static void show(const struct warming *warming)
{
	const struct target *screen = &warming->painter->gpu.screen;
	int width = eye_width(warming->scene->output.stereo, screen->width);
	struct area middle = { width / 2, screen->height / 2, width / 2, screen->height / 2 };
	struct damage damage = { .area = area_meet(area_grow(middle, 4 * SIDE_PX),
						   (struct area){ 0, 0, width, screen->height }) };

	if (!warming->painter->gpu.has_failed)
		eyes_draw(warming->painter, warming->picture, warming->scene, damage);
}

/* The ways in which one element's frames may differ. */
enum {
	IS_FADED = 1 << 0,
	IS_GROUPED = 1 << 1,
	IS_TONED = 1 << 2,
	BESIDE_ADDING = 1 << 3,
	WAY_COUNT = 1 << 4,
};

static void warm_one_way(const struct warming *warming, const struct need *need, unsigned way,
			 struct color ink)
{
	struct look look = PLAIN_LOOK;

	look.alpha = way & (IS_FADED | IS_GROUPED) ? 0.5 : 1;
	look.mask.r = way & IS_TONED ? 0.5 : 1;
	look.adds = need->adds;
	look.has_ground = need->has_ground;
	look.filters = need->filters;
	scene_begin(warming->scene, (struct color){ 0.5, 0.5, 0.5, 1 });
	warming->scene->adds = way & BESIDE_ADDING;

	struct layer layer = layer_begin(warming->scene, &look);
	struct group group = draw_group_begin(&layer.canvas, way & IS_GROUPED ? 2 : 1);

	draw_samples(warming, &group.canvas, need->draws, ink);
	draw_group_end(&group);
	layer_end(&layer);
	show(warming);
}

static void warm_element(struct warming *warming, const struct need *need, bool beside_adding)
{
	const unsigned marks = DRAWS_DOTS | DRAWS_SEGMENTS | DRAWS_RINGS | DRAWS_TRIANGLES;
	bool groups = (need->fades || need->adds || need->is_toned) &&
		      need->draws & (marks | DRAWS_SHAPES | DRAWS_SPRITES);
	unsigned ways = (need->fades ? IS_FADED : 0) | (groups ? IS_GROUPED : 0) |
			(need->is_toned ? IS_TONED : 0) | (beside_adding ? BESIDE_ADDING : 0);

	if (need->draws & DRAWS_SPRITES && !warming->textures[0].name)
		make_textures(warming);
	if (need->draws & DRAWS_VIDEO && !warming->surface->texture)
		make_surface(warming);
	for (unsigned way = 0; way < WAY_COUNT; way++)
		for (size_t i = 0; !(way & ~ways) && i < (need->draws & marks ? 3 : 1); i++)
			warm_one_way(warming, need, way, inks[i]);
}

void warm_up(struct painter *painter, struct target *picture, struct scene *scene,
	     const struct needs *needs)
{
	struct video_surface surface = { 0 };
	struct warming warming = { painter, picture, scene, .surface = &surface };
	GHashTableIter elements;
	void *need;

	/*
	 * llvmpipe compiles some programs again after the first few draws, so even a bundle with
	 * one kind of item needs others in between. The engine itself may draw shapes.
	 */
	for (int round = 0; round < 2; round++) {
		warm_element(&warming, &(struct need){ .draws = DRAWS_SHAPES }, needs->adds);
		g_hash_table_iter_init(&elements, needs->elements);
		while (g_hash_table_iter_next(&elements, &need, NULL))
			warm_element(&warming, need, needs->adds);
	}
	for (size_t i = 0; i < TEXTURE_KINDS; i++)
		texture_delete(&warming.textures[i]);
	video_surface_close(&surface);
}
