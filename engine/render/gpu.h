/*
 * The renderer's programs and buffers, and the few ways in which it draws. Private to
 * engine/render. Each is made when it is first asked for, which for a run is in renderer_prepare.
 * A failure is kept in `error`, and what depended on it does nothing.
 */
#pragma once

#include <GLES3/gl3.h>

#include "engine/base/error.h"
#include "engine/render/area.h"
#include "engine/render/filters.h"

enum uniform {
	UNIFORM_VIEW,
	UNIFORM_SIZES,
	UNIFORM_GROUND,
	UNIFORM_TONE,
	UNIFORM_DATA,
	UNIFORM_AREA,
	UNIFORM_FILTER_DATA,
	UNIFORM_COUNT,
};

struct program {
	GLuint name;
	GLint uniforms[UNIFORM_COUNT];
};

enum pass {
	PASS_FILL,
	PASS_COMPOSITE,
	PASS_COVERAGE,
	PASS_PRESENT,
	PASS_SPECTRUM,
	PASS_BUTTERFLY,
	PASS_COUNT,
};

/* The back buffer is one whose names are 0. */
struct target {
	GLuint framebuffer, texture;
	GLenum format;
	int width, height;
};

/* How a picture lies in a target: window coordinates are scale * point + offset. */
struct view {
	const struct target *target;
	int width, height; /* of the picture */
	int scale_x, scale_y, offset_x, offset_y;
};

struct gpu {
	struct target screen;
	struct program items[DRAWN_KIND_COUNT][2], passes[PASS_COUNT], filters[FILTER_SHADER];
	GLuint instance_array, point_array, empty_array, item_buffer;
	GLuint nearest;		 /* a sampler */
	GLuint idle_framebuffer; /* nothing is drawn in it */
	size_t item_room;
	bool blends_32_bits, has_failed;
	struct error error;
};

/* programs.c */

/* `parts` end with NULL. On failure, `log` has the compiler's words. */
bool program_link(struct program *program, const char *const *vertex_parts,
		  const char *const *fragment_parts, char *log, size_t log_size);

const struct program *gpu_use_item(struct gpu *gpu, enum item_kind kind, bool is_toned);
const struct program *gpu_use_pass(struct gpu *gpu, enum pass pass);
const struct program *gpu_use_filter(struct gpu *gpu, enum filter_kind kind);
void gpu_delete_programs(struct gpu *gpu);

/* gpu.c */

void gpu_open(struct gpu *gpu, int width_px, int height_px);
void gpu_close(struct gpu *gpu);

/* Keeps the first failure only. */
void gpu_fail(struct gpu *gpu, enum blame blame, const char *format, ...) PRINTF_LIKE(3);

/* Hands over a failure, GL's own too, and forgets it. */
bool gpu_check(struct gpu *gpu, const char *doing, struct error *error);

bool gpu_has_extension(const char *name);

/* Makes the target, unless it has this format and at least this size. */
const struct target *gpu_target(struct gpu *gpu, struct target *target, GLenum format, int width,
				int height);
void target_delete(struct target *target);

/* For a table whose values are textures' names, each in a block of its own. */
void gpu_free_texture(void *name);

/* A picture that is the whole target, with its top row first. */
struct view view_of(const struct target *target);

/* In window coordinates, where `top` is the lower number. */
struct area view_window(const struct view *view, struct area area);

void gpu_reserve_items(struct gpu *gpu, size_t count);
void gpu_send_items(struct gpu *gpu, const struct scene *scene);

void gpu_blend(enum blend blend);

/* What is drawn next goes to this part of the view. */
void gpu_aim(const struct view *view, struct area area);

/* Draws `count` items of one kind, from number `first` of those sent, with the program in use. */
void gpu_draw_items(const struct gpu *gpu, enum item_kind kind, size_t first, size_t count);

/* Covers part of a view with the program in use, which reads `image`. */
void gpu_draw_pass(const struct gpu *gpu, const struct program *program, GLuint image,
		   const struct view *view, struct area area);

void gpu_fill(struct gpu *gpu, const struct view *view, struct area area, const float color[4]);
