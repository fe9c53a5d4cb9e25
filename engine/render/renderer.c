#include "engine/render/renderer.h"

#include <GLES3/gl3.h>
#include <glib.h>
#include <math.h>

#include "engine/render/draw.h"
#include "engine/render/scene_item.h"
#include "engine/render/texture.h"

extern const char engine_render_item_vertex_glsl[], engine_render_item_fragment_glsl[];

#define PROGRAM_COUNT ITEM_SAVE
#define ATTRIBUTE_COUNT 4

struct renderer {
	int width_px, height_px;
	GLuint programs[PROGRAM_COUNT];
	GLuint vertex_array, item_buffer;
	GLuint saved; /* a texture of the screen's size, for ITEM_SAVE */
};

static const char *const kind_names[PROGRAM_COUNT] = {
	[ITEM_RECTANGLE] = "RECTANGLE",
	[ITEM_ELLIPSE] = "ELLIPSE",
	[ITEM_CROSS] = "CROSS",
	[ITEM_COPIED_TEXTURE] = "COPIED_TEXTURE",
	[ITEM_FILTERED_TEXTURE] = "FILTERED_TEXTURE",
	[ITEM_RESTORE] = "RESTORE",
};

static bool check_gl(const char *doing, struct error *error)
{
	GLenum fault = glGetError();

	return fault == GL_NO_ERROR ||
	       FAIL(error, BLAME_MACHINE, "the GPU failed while %s (GL error 0x%x)", doing, fault);
}

static bool attach_shader(GLuint program, GLenum stage, const char *kind, const char *source,
			  struct error *error)
{
	const char *parts[] = { "#version 300 es\n#define ", kind, "\n#line 1\n", source };
	GLuint shader = glCreateShader(stage);
	GLint compiled = 0;
	char log[512] = "";

	glShaderSource(shader, G_N_ELEMENTS(parts), parts, NULL);
	glCompileShader(shader);
	glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
	glGetShaderInfoLog(shader, sizeof log, NULL, log);
	glAttachShader(program, shader);
	glDeleteShader(shader);
	return compiled ||
	       FAIL(error, BLAME_STIMRIG, "the %s shader does not compile: %s", kind, log);
}

static bool build_program(struct renderer *renderer, enum item_kind kind, struct error *error)
{
	GLuint program = renderer->programs[kind] = glCreateProgram();
	const char *name = kind_names[kind];
	GLint linked = 0;
	char log[512] = "";

	if (!attach_shader(program, GL_VERTEX_SHADER, name, engine_render_item_vertex_glsl,
			   error) ||
	    !attach_shader(program, GL_FRAGMENT_SHADER, name, engine_render_item_fragment_glsl,
			   error))
		return false;
	glLinkProgram(program);
	glGetProgramiv(program, GL_LINK_STATUS, &linked);
	glGetProgramInfoLog(program, sizeof log, NULL, log);
	if (!linked)
		return FAIL(error, BLAME_STIMRIG, "the %s shader does not link: %s", name, log);
	glUseProgram(program);
	glUniform2f(glGetUniformLocation(program, "screen_size"), (float)renderer->width_px,
		    (float)renderer->height_px);
	return true;
}

static bool setup_gl(struct renderer *renderer, struct error *error)
{
	GLint largest = 0;

	glGetIntegerv(GL_MAX_TEXTURE_SIZE, &largest);
	if (largest < TEXTURE_LARGEST_SIDE)
		return FAIL(error, BLAME_MACHINE,
			    "this GPU takes textures of up to %d px, and stimrig needs %d", largest,
			    TEXTURE_LARGEST_SIDE);
	for (int kind = 0; kind < PROGRAM_COUNT; kind++)
		if (!build_program(renderer, (enum item_kind)kind, error))
			return false;

	glGenVertexArrays(1, &renderer->vertex_array);
	glBindVertexArray(renderer->vertex_array);
	glGenBuffers(1, &renderer->item_buffer);
	glBindBuffer(GL_ARRAY_BUFFER, renderer->item_buffer);
	glBufferData(GL_ARRAY_BUFFER, SCENE_CAPACITY * sizeof(struct scene_item), NULL,
		     GL_DYNAMIC_DRAW);
	for (GLuint i = 0; i < ATTRIBUTE_COUNT; i++) {
		glEnableVertexAttribArray(i);
		glVertexAttribDivisor(i, 1);
	}

	glGenTextures(1, &renderer->saved);
	glBindTexture(GL_TEXTURE_2D, renderer->saved);
	glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGB8, renderer->width_px, renderer->height_px);
	return check_gl("setting up", error);
}

/* Drivers finish a shader at its first use, and again for each kind of texture that it reads. */
static bool warm_up(struct renderer *renderer, struct error *error)
{
	static const struct {
		enum pixel_format format;
		bool mipmaps;
	} kinds[] = { { PIXELS_MASK, false },
		      { PIXELS_RGBA8, false },
		      { PIXELS_RGBA16, false },
		      { PIXELS_RGBA8, true },
		      { PIXELS_RGBA16, true } };
	struct texture textures[G_N_ELEMENTS(kinds)] = { 0 };
	uint16_t pixels[3 * 3 * 4] = { 0 };
	struct scene *scene = scene_new();
	struct group group = draw_group_begin(&(struct canvas){ .scene = scene, .alpha = 0.5 }, 2);
	struct shape shape = { .size = { 3, 3 } };
	bool ok = true;

	for (size_t i = 0; ok && i < G_N_ELEMENTS(kinds); i++) {
		struct sprite sprite = { .texture = &textures[i], .size = shape.size };

		ok = texture_upload(&textures[i], &(struct image){ kinds[i].format, 3, 3, pixels },
				    kinds[i].mipmaps, error);
		draw_sprite(&group.canvas, &sprite);
		sprite.rotation = 45;
		draw_sprite(&group.canvas, &sprite);
	}
	/* Last, since llvmpipe compiles these again once any texture has been drawn. */
	draw_rectangle(&group.canvas, &shape);
	draw_ellipse(&group.canvas, &shape);
	draw_cross(&group.canvas, 3, 1, shape.fill);
	draw_group_end(&group);
	ok = ok && renderer_draw(renderer, scene, error);
	for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
		texture_delete(&textures[i]);
	scene_free(scene);
	return ok;
}

struct renderer *renderer_new(int width_px, int height_px, struct error *error)
{
	struct renderer *renderer = g_new0(struct renderer, 1);

	renderer->width_px = width_px;
	renderer->height_px = height_px;
	if (setup_gl(renderer, error) && warm_up(renderer, error))
		return renderer;
	renderer_free(renderer);
	return NULL;
}

void renderer_free(struct renderer *renderer)
{
	if (!renderer)
		return;
	glUseProgram(0);
	for (int kind = 0; kind < PROGRAM_COUNT; kind++)
		glDeleteProgram(renderer->programs[kind]);
	glDeleteVertexArrays(1, &renderer->vertex_array);
	glDeleteBuffers(1, &renderer->item_buffer);
	glDeleteTextures(1, &renderer->saved);
	g_free(renderer);
}

static int to_edge(float from_center_px, int side_px)
{
	return (int)fminf(fmaxf(from_center_px + (float)side_px / 2, 0), (float)side_px);
}

static void save_pixels(const struct renderer *renderer, const struct scene_item *item)
{
	/* ITEM_RESTORE is drawn a pixel larger than its size, and the edges here round down. */
	float reach_x = item->half_size[0] + 2, reach_y = item->half_size[1] + 2;
	int left = to_edge(item->center[0] - reach_x, renderer->width_px);
	int right = to_edge(item->center[0] + reach_x, renderer->width_px);
	int bottom = to_edge(-item->center[1] - reach_y, renderer->height_px);
	int top = to_edge(-item->center[1] + reach_y, renderer->height_px);

	glBindTexture(GL_TEXTURE_2D, renderer->saved);
	glCopyTexSubImage2D(GL_TEXTURE_2D, 0, left, bottom, left, bottom, right - left,
			    top - bottom);
}

/* Draws `count` items of one kind and texture, from number `first`, in one call. */
static void draw_batch(const struct renderer *renderer, const struct scene_item *item, size_t first,
		       size_t count)
{
	bool restoring = item->kind == ITEM_RESTORE;

	glUseProgram(renderer->programs[item->kind]);
	glBindTexture(GL_TEXTURE_2D, restoring ? renderer->saved : item->texture);
	glBlendFunc(restoring ? GL_SRC_ALPHA : GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
	/* ES 3.0 cannot start at a given instance, so the attributes move instead. */
	for (GLuint i = 0; i < ATTRIBUTE_COUNT; i++)
		glVertexAttribPointer(i, 4, GL_FLOAT, GL_FALSE, sizeof *item,
				      (const void *)(first * sizeof *item + i * sizeof(float[4])));
	glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, (GLsizei)count);
}

static void draw_items(const struct renderer *renderer, const struct scene *scene)
{
	glBindVertexArray(renderer->vertex_array);
	glBindBuffer(GL_ARRAY_BUFFER, renderer->item_buffer);
	/* The frame before has finished, so this does not wait for the GPU. */
	glBufferSubData(GL_ARRAY_BUFFER, 0, (GLsizeiptr)(scene->count * sizeof *scene->items),
			scene->items);
	for (size_t first = 0, end; first < scene->count; first = end) {
		const struct scene_item *item = &scene->items[first];

		for (end = first + 1; end < scene->count; end++)
			if (scene->items[end].kind != item->kind ||
			    scene->items[end].texture != item->texture)
				break;
		if (item->kind == ITEM_SAVE)
			save_pixels(renderer, item);
		else
			draw_batch(renderer, item, first, end - first);
	}
	/* A texture that is still bound would outlive its deletion by the loader. */
	glBindTexture(GL_TEXTURE_2D, 0);
}

bool renderer_draw(struct renderer *renderer, const struct scene *scene, struct error *error)
{
	if (scene->overflowed)
		return FAIL(error, BLAME_BUNDLE,
			    "one frame holds more than %d items; give `vary` shorter lists",
			    SCENE_CAPACITY);
	glViewport(0, 0, renderer->width_px, renderer->height_px);
	glDisable(GL_DITHER);
	glEnable(GL_BLEND);
	glClearColor(scene->background[0], scene->background[1], scene->background[2], 1);
	glClear(GL_COLOR_BUFFER_BIT);
	if (scene->count)
		draw_items(renderer, scene);
	glFinish();
	return check_gl("drawing", error);
}
