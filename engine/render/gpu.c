#include "engine/render/gpu.h"

#include <stdio.h>
#include <string.h>

/* Two for each of item_vertex.glsl's RING_SIDES, and the first two again. */
#define RING_VERTICES 130

void gpu_open(struct gpu *gpu, int width_px, int height_px)
{
	gpu->screen = (struct target){ .width = width_px, .height = height_px };
	gpu->blends_32_bits = gpu_has_extension("GL_EXT_float_blend");
	glGenBuffers(1, &gpu->item_buffer);
	glGenVertexArrays(1, &gpu->empty_array);
	glGenVertexArrays(1, &gpu->point_array);
	glGenVertexArrays(1, &gpu->instance_array);
	for (GLuint i = 0; i < ITEM_VECTORS; i++) {
		glBindVertexArray(gpu->point_array);
		glEnableVertexAttribArray(i);
		glBindVertexArray(gpu->instance_array);
		glEnableVertexAttribArray(i);
		glVertexAttribDivisor(i, 1);
	}
	glGenFramebuffers(1, &gpu->idle_framebuffer);
	glGenSamplers(1, &gpu->nearest);
	glSamplerParameteri(gpu->nearest, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
	glSamplerParameteri(gpu->nearest, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
	glSamplerParameteri(gpu->nearest, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
	glSamplerParameteri(gpu->nearest, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
	glDisable(GL_DITHER);
}

void gpu_close(struct gpu *gpu)
{
	gpu_delete_programs(gpu);
	glDeleteVertexArrays(1, &gpu->empty_array);
	glDeleteVertexArrays(1, &gpu->point_array);
	glDeleteVertexArrays(1, &gpu->instance_array);
	glDeleteFramebuffers(1, &gpu->idle_framebuffer);
	glDeleteSamplers(1, &gpu->nearest);
	glDeleteBuffers(1, &gpu->item_buffer);
}

void gpu_fail(struct gpu *gpu, enum blame blame, const char *format, ...)
{
	va_list arguments;

	if (gpu->has_failed)
		return;
	gpu->has_failed = true;
	gpu->error.blame = blame;
	va_start(arguments, format);
	vsnprintf(gpu->error.text, sizeof gpu->error.text, format, arguments);
	va_end(arguments);
}

bool gpu_check(struct gpu *gpu, const char *doing, struct error *error)
{
	GLenum fault = glGetError();

	if (fault != GL_NO_ERROR)
		gpu_fail(gpu, BLAME_MACHINE, "the GPU %s while %s (GL error 0x%x)",
			 fault == GL_OUT_OF_MEMORY ? "ran out of memory" : "failed", doing, fault);
	if (!gpu->has_failed)
		return true;
	gpu->has_failed = false;
	*error = gpu->error;
	return false;
}

bool gpu_has_extension(const char *name)
{
	GLint count = 0;

	glGetIntegerv(GL_NUM_EXTENSIONS, &count);
	while (count-- > 0)
		if (strcmp((const char *)glGetStringi(GL_EXTENSIONS, (GLuint)count), name) == 0)
			return true;
	return false;
}

void gpu_free_texture(void *name)
{
	glDeleteTextures(1, name);
	g_free(name);
}

void target_delete(struct target *target)
{
	glDeleteFramebuffers(1, &target->framebuffer);
	glDeleteTextures(1, &target->texture);
	*target = (struct target){ 0 };
}

const struct target *gpu_target(struct gpu *gpu, struct target *target, GLenum format, int width,
				int height)
{
	struct view view = { .target = target, .scale_x = 1, .scale_y = 1 };

	if (target->format == format && target->width >= width && target->height >= height)
		return target;
	target_delete(target);
	*target = (struct target){ .format = format, .width = width, .height = height };
	glGenTextures(1, &target->texture);
	glBindTexture(GL_TEXTURE_2D, target->texture);
	glTexStorage2D(GL_TEXTURE_2D, 1, format, width, height);
	glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
	glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
	glGenFramebuffers(1, &target->framebuffer);
	glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
	glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, target->texture,
			       0);
	if (glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
		gpu_fail(gpu, BLAME_MACHINE,
			 "this GPU cannot draw in a buffer of %d x %d with format 0x%x, which "
			 "filters, fading, addDisplay, dithering, stereo or shaped noise need",
			 width, height, format);
	/* Its memory is touched now, and both ways of filling it are made ready. */
	gpu_fill(gpu, &view, (struct area){ 0, 0, width, height }, (const float[4]){ 0 });
	gpu_fill(gpu, &view, (struct area){ 0, 0, 1, 1 }, (const float[4]){ 0 });
	return target;
}

struct view view_of(const struct target *target)
{
	return (struct view){ target, target->width, target->height, .scale_x = 1, .scale_y = 1 };
}

struct area view_window(const struct view *view, struct area area)
{
	int x0 = area.left * view->scale_x + view->offset_x;
	int x1 = area.right * view->scale_x + view->offset_x;
	int y0 = area.top * view->scale_y + view->offset_y;
	int y1 = area.bottom * view->scale_y + view->offset_y;

	return (struct area){ MIN(x0, x1), MIN(y0, y1), MAX(x0, x1), MAX(y0, y1) };
}

void gpu_reserve_items(struct gpu *gpu, size_t count)
{
	glBindBuffer(GL_ARRAY_BUFFER, gpu->item_buffer);
	if (count <= gpu->item_room)
		return;
	gpu->item_room = MIN(2 * count, SCENE_CAPACITY);
	glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(gpu->item_room * sizeof(struct scene_item)),
		     NULL, GL_DYNAMIC_DRAW);
}

void gpu_send_items(struct gpu *gpu, const struct scene *scene)
{
	gpu_reserve_items(gpu, scene->count);
	/* The frame before has finished, so this does not wait for the GPU. */
	glBufferSubData(GL_ARRAY_BUFFER, 0, (GLsizeiptr)(scene->count * sizeof *scene->items),
			scene->items);
}

void gpu_blend(enum blend blend)
{
	if (blend == BLEND_REPLACE) {
		glDisable(GL_BLEND);
		return;
	}
	glEnable(GL_BLEND);
	glBlendFunc(GL_ONE, blend == BLEND_OVER ? GL_ONE_MINUS_SRC_ALPHA : GL_ONE);
	glBlendEquation(blend == BLEND_DARKEN	 ? GL_MIN
			: blend >= BLEND_LIGHTEN ? GL_MAX
						 : GL_FUNC_ADD);
}

static bool is_whole(const struct target *target, struct area window)
{
	return area_holds(window, (struct area){ 0, 0, target->width, target->height });
}

static void bind(const struct target *target)
{
	glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
	glViewport(0, 0, target->width, target->height);
	glDisable(GL_SCISSOR_TEST);
}

void gpu_aim(const struct view *view, struct area area)
{
	struct area window = view_window(view, area);

	bind(view->target);
	if (is_whole(view->target, window))
		return;
	glEnable(GL_SCISSOR_TEST);
	glScissor(window.left, window.top, window.right - window.left, window.bottom - window.top);
}

void gpu_draw_items(const struct gpu *gpu, enum item_kind kind, size_t first, size_t count)
{
	bool is_point = kind == ITEM_ROUND_DOT || kind == ITEM_SQUARE_DOT;
	bool is_smooth = kind >= ITEM_COPIED_VIDEO && kind <= ITEM_FILTERED_TEXTURE;
	GLsizei vertices = kind == ITEM_RING ? RING_VERTICES : kind == ITEM_TRIANGLE ? 3 : 4;
	const size_t stride = sizeof(struct scene_item);

	glBindSampler(0, is_smooth ? 0 : gpu->nearest);
	glBindVertexArray(is_point ? gpu->point_array : gpu->instance_array);
	/* ES 3.0 cannot start at a given instance, so the attributes move instead. */
	for (GLuint i = 0; i < ITEM_VECTORS; i++)
		glVertexAttribPointer(i, 4, GL_FLOAT, GL_FALSE, (GLsizei)stride,
				      (const void *)(first * stride + i * sizeof(float[4])));
	if (is_point)
		glDrawArrays(GL_POINTS, 0, (GLsizei)count);
	else
		glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, vertices, (GLsizei)count);
}

void gpu_draw_pass(const struct gpu *gpu, const struct program *program, GLuint image,
		   const struct view *view, struct area area)
{
	struct area window = view_window(view, area);
	float x = 2.0f / (float)view->target->width, y = 2.0f / (float)view->target->height;

	bind(view->target);
	glBindTexture(GL_TEXTURE_2D, image);
	glBindSampler(0, gpu->nearest);
	glUniform4f(program->uniforms[UNIFORM_AREA], (float)window.left * x - 1,
		    (float)window.top * y - 1, (float)window.right * x - 1,
		    (float)window.bottom * y - 1);
	glBindVertexArray(gpu->empty_array);
	glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

/*
 * Mesa gives a program that reads gl_FragCoord hidden constants, which say which way up the target
 * is. It renews them at the first draw after the target has changed, but a clear in between makes
 * it forget the change. A program that went on from the screen to a buffer would then draw upside
 * down. So the target is left after a clear, and the next draw changes it again.
 */
static void clear(const struct gpu *gpu, const struct target *target, const float color[4])
{
	bind(target);
	glClearBufferfv(GL_COLOR, 0, color);
	glBindFramebuffer(GL_FRAMEBUFFER, gpu->idle_framebuffer);
}

void gpu_fill(struct gpu *gpu, const struct view *view, struct area area, const float color[4])
{
	if (area_is_empty(area))
		return;
	if (is_whole(view->target, view_window(view, area))) {
		clear(gpu, view->target, color);
		return;
	}

	const struct program *program = gpu_use_pass(gpu, PASS_FILL);

	gpu_blend(BLEND_REPLACE);
	glUniform4fv(program->uniforms[UNIFORM_DATA], 1, color);
	gpu_draw_pass(gpu, program, 0, view, area);
}
