#include "engine/render/eyes.h"

/* Just under one, so that rounding errors do not speckle a value that is exactly a level. */
#define DITHER_LEVELS 0.9995f

static bool is_side_by_side(enum stereo stereo)
{
	return stereo == STEREO_SIDE_BY_SIDE || stereo == STEREO_CROSSED;
}

static bool is_stacked(enum stereo stereo)
{
	return stereo == STEREO_TOP_BOTTOM || stereo == STEREO_BOTTOM_TOP;
}

static bool is_anaglyph(enum stereo stereo)
{
	return stereo >= STEREO_RED_GREEN;
}

int eye_width(enum stereo stereo, int screen_width_px)
{
	return is_side_by_side(stereo) ? screen_width_px / 2 : screen_width_px;
}

/* The back buffer has its bottom row first. */
static struct view eye_view(const struct target *screen, const struct output_options *output,
			    int eye)
{
	int width = eye_width(output->stereo, screen->width);
	bool is_right = (eye == 1) ^ (output->stereo == STEREO_CROSSED) ^ output->flip_horz;
	int left = is_right ? screen->width - width : 0;

	return (struct view){ .target = screen,
			      .width = width,
			      .height = screen->height,
			      .scale_x = output->flip_horz ? -1 : 1,
			      .scale_y = output->flip_vert ? 1 : -1,
			      .offset_x = output->flip_horz ? left + width : left,
			      .offset_y = output->flip_vert ? 0 : screen->height };
}

static void mask_channels(enum stereo stereo, int eye)
{
	bool is_red = (stereo == STEREO_RED_GREEN || stereo == STEREO_RED_BLUE) == (eye == 0);
	bool has_blue = stereo >= STEREO_RED_BLUE;

	glColorMask(is_red, !is_red && !has_blue, !is_red && has_blue, GL_TRUE);
}

static void present(struct gpu *gpu, const struct target *picture, const struct scene *scene,
		    int eye, struct area window)
{
	const struct output_options *output = &scene->output;
	const struct program *program = gpu_use_pass(gpu, PASS_PRESENT);
	struct view screen = view_of(&gpu->screen);
	float data[2][4] = { { 0, 1, is_anaglyph(output->stereo), (float)scene_top_level(scene) },
			     { output->dithers ? DITHER_LEVELS : 0 } };

	if (is_stacked(output->stereo)) {
		bool is_top =
			(eye == 0) ^ (output->stereo == STEREO_BOTTOM_TOP) ^ output->flip_vert;
		int rows = screen.height / 2, first = is_top ? screen.height - rows : 0;

		data[0][0] = (float)first;
		data[0][1] = 2;
		window.top = first + window.top / 2;
		window.bottom = first + MIN((window.bottom + 1) / 2, rows);
	}
	if (is_anaglyph(output->stereo))
		mask_channels(output->stereo, eye);
	glUniform4fv(program->uniforms[UNIFORM_DATA], 2, data[0]);
	gpu_blend(BLEND_REPLACE);
	gpu_draw_pass(gpu, program, picture->texture, &screen, window);
	glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
}

void eyes_draw(struct painter *painter, struct target *picture, const struct scene *scene,
	       struct damage damage)
{
	struct gpu *gpu = &painter->gpu;
	const struct output_options *output = &scene->output;
	struct view screen = view_of(&gpu->screen);
	struct area whole = { 0, 0, eye_width(output->stereo, screen.width), screen.height };
	int eye_count = output->stereo > STEREO_SEQUENTIAL ? 2 : 1;
	bool is_direct = !scene->adds && !output->dithers && !is_stacked(output->stereo) &&
			 !is_anaglyph(output->stereo);

	damage.is_in_place &= is_direct;
	/* An anaglyph's third colour, and an odd line between two halves, belong to neither eye. */
	if (eye_count == 2 && area_holds(damage.area, whole) && !damage.is_in_place)
		gpu_fill(gpu, &screen, (struct area){ 0, 0, screen.width, screen.height },
			 (const float[]){ 0, 0, 0, 1 });
	gpu_send_items(gpu, scene);
	filtering_begin(&painter->filtering, scene);
	for (int eye = 0; eye < eye_count; eye++) {
		struct view view = eye_view(&gpu->screen, output, eye);
		struct damage drawn = damage;

		if (!is_direct)
			view.target = gpu_target(gpu, picture, deep_format_for(gpu, output),
						 screen.width, screen.height);
		/* Rows are squeezed in pairs. */
		if (is_stacked(output->stereo))
			drawn.area = area_meet(area_grow(damage.area, 1), whole);
		painter_paint(painter, scene, &view, eye, drawn);
		if (!is_direct)
			present(gpu, picture, scene, eye, view_window(&view, damage.area));
	}
}
