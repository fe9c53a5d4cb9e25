#include "engine/render/renderer.h"

#include "engine/render/eyes.h"
#include "engine/render/texture.h"
#include "engine/render/warm_up.h"

struct renderer {
	struct painter painter;
	struct target picture; /* for eyes_draw */
	struct damage_log log;
};

static bool check_limits(struct error *error)
{
	GLint largest = 0;
	GLfloat point_sizes[2] = { 0 };

	glGetIntegerv(GL_MAX_TEXTURE_SIZE, &largest);
	glGetFloatv(GL_ALIASED_POINT_SIZE_RANGE, point_sizes);
	if (largest < TEXTURE_LARGEST_SIDE)
		return FAIL(error, BLAME_MACHINE,
			    "this GPU takes textures of up to %d px, and stimrig needs %d", largest,
			    TEXTURE_LARGEST_SIDE);
	return point_sizes[1] >= LARGEST_POINT_PX ||
	       FAIL(error, BLAME_MACHINE,
		    "this GPU draws points of up to %g px, and stimrig needs %d", point_sizes[1],
		    LARGEST_POINT_PX);
}

struct renderer *renderer_new(int width_px, int height_px, struct error *error)
{
	if (!check_limits(error))
		return NULL;

	struct renderer *renderer = g_new0(struct renderer, 1);
	struct painter *painter = &renderer->painter;

	renderer->log.newest = scene_new();
	gpu_open(&painter->gpu, width_px, height_px);
	filtering_open(&painter->filtering, &painter->gpu, GL_RGBA16F, NULL);
	return renderer;
}

static void drop_buffers(struct renderer *renderer)
{
	struct painter *painter = &renderer->painter;

	filtering_close(&painter->filtering);
	fields_clear(&painter->fields);
	target_delete(&painter->group);
	target_delete(&painter->coverage);
	target_delete(&renderer->picture);
}

void renderer_free(struct renderer *renderer)
{
	if (!renderer)
		return;
	drop_buffers(renderer);
	gpu_close(&renderer->painter.gpu);
	scene_free(renderer->log.newest);
	g_free(renderer);
}

static bool finish(struct renderer *renderer, const char *doing, struct error *error)
{
	/* A texture that is still bound would outlive its deletion by the loader. */
	glBindTexture(GL_TEXTURE_2D, 0);
	glBindFramebuffer(GL_FRAMEBUFFER, 0);
	glFinish();
	return gpu_check(&renderer->painter.gpu, doing, error);
}

bool renderer_prepare(struct renderer *renderer, const struct needs *needs,
		      const struct output_options *output, struct error *error)
{
	struct painter *painter = &renderer->painter;
	struct gpu *gpu = &painter->gpu;

	if (output->dithers && !gpu->blends_32_bits)
		return FAIL(error, BLAME_MACHINE,
			    "this GPU cannot blend with 32 bits, so it cannot dither");
	drop_buffers(renderer);
	renderer->log.has_newest = false;
	filtering_open(&painter->filtering, gpu, deep_format_for(gpu, output), needs);
	fields_prepare(&painter->fields, gpu, &needs->most);
	gpu_reserve_items(gpu, needs->most.items);
	scene_set_output(renderer->log.newest, output);
	warm_up(painter, &renderer->picture, renderer->log.newest, needs);
	return finish(renderer, "getting ready", error);
}

bool renderer_update(struct renderer *renderer, const struct scene *scene, int buffer,
		     struct error *error)
{
	const struct target *screen = &renderer->painter.gpu.screen;

	if (scene->overflowed)
		return FAIL(error, BLAME_BUNDLE,
			    "one frame holds more than %d items; give `vary` shorter lists",
			    SCENE_CAPACITY);

	struct damage damage =
		damage_take(&renderer->log, scene, buffer,
			    eye_width(scene->output.stereo, screen->width), screen->height);

	if (!area_is_empty(damage.area))
		eyes_draw(&renderer->painter, &renderer->picture, scene, damage);
	return finish(renderer, "drawing", error);
}

bool renderer_draw(struct renderer *renderer, const struct scene *scene, struct error *error)
{
	return renderer_update(renderer, scene, -1, error);
}
