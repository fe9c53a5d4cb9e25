#include "engine/render/painter.h"

#include <string.h>

#include "engine/render/video_send.h"

/* Where and how a run of items is drawn. */
struct easel {
	struct painter *painter;
	const struct scene *scene;
	struct view view;
	struct area clip;
	int eye;
	const struct scene_item *look; /* an ITEM_LOOK, or NULL */
};

static const float transparent[4];

static void paint_items(const struct easel *easel, const struct scene_item *first, size_t count);

GLenum deep_format_for(const struct gpu *gpu, const struct output_options *output)
{
	/* At mid grey, half floats step by an eighth of a level of 8 bits, and half of one of 10.
	 */
	return gpu->blends_32_bits && (output->dithers || output->bits > 8) ? GL_RGBA32F
									    : GL_RGBA16F;
}

static struct area area_in(const struct easel *easel, struct extent bounds, double doubt)
{
	return area_meet(area_of(bounds, easel->view.width, easel->view.height, doubt),
			 easel->clip);
}

static enum blend blend_in(const struct easel *easel, enum blend blend)
{
	return easel->look && easel->look->blend == BLEND_ADD ? BLEND_ADD : blend;
}

static void send_tone(const struct easel *easel, const struct program *program)
{
	/* A faded group that adds must keep its negative values. */
	static const struct tone plain = {
		.gain = 1, .lowest = -UNCLIPPED, .mask = { 1, 1, 1 }, .highest = UNCLIPPED
	};

	glUniform4fv(program->uniforms[UNIFORM_TONE], 2,
		     (const float *)(easel->look ? &easel->look->tone : &plain));
}

static void send_data(const struct program *program, const struct scene_item *item)
{
	float data[MOST_DATA_ITEMS][ITEM_VECTORS][4];

	for (size_t i = 0; i < item->span; i++)
		memcpy(data[i], item[1 + i].data, sizeof data[i]);
	glUniform4fv(program->uniforms[UNIFORM_DATA], (GLsizei)item->span * ITEM_VECTORS,
		     data[0][0]);
}

static GLuint texture_of(const struct easel *easel, const struct scene_item *item)
{
	struct painter *painter = easel->painter;

	if (item->kind == ITEM_FIELD_NOISE)
		return fields_texture(&painter->fields, &painter->gpu, &item[1].field_inputs);
	return item->kind <= ITEM_FILTERED_TEXTURE ? item->texture : 0;
}

/* Draws `count` items of one kind, blend and texture in one call. */
static void paint_batch(const struct easel *easel, const struct scene_item *item, size_t count)
{
	struct gpu *gpu = &easel->painter->gpu;
	const struct view *view = &easel->view;
	GLuint texture = texture_of(easel, item);
	const struct program *program =
		gpu_use_item(gpu, item->kind, easel->look && easel->look->tone.is_set > 0);
	bool is_direct = item->blend == BLEND_LIGHTEN || item->blend == BLEND_DARKEN;
	const float *ground = is_direct ? easel->scene->background : transparent;

	glUniform4f(program->uniforms[UNIFORM_VIEW], (float)view->scale_x, (float)view->scale_y,
		    (float)view->offset_x, (float)view->offset_y);
	glUniform4f(program->uniforms[UNIFORM_SIZES], (float)view->width, (float)view->height,
		    (float)view->target->width, (float)view->target->height);
	glUniform4f(program->uniforms[UNIFORM_GROUND], ground[0], ground[1], ground[2],
		    item->blend == BLEND_COVERAGE);
	send_tone(easel, program);
	if (item_is_pattern(item) && item->span)
		send_data(program, item);
	if (item_is_video(item))
		video_send(program, item);
	glBindTexture(GL_TEXTURE_2D, texture);
	gpu_blend(blend_in(easel, item->blend));
	gpu_aim(view, easel->clip);
	gpu_draw_items(gpu, item->kind, (size_t)(item - easel->scene->items), count);
}

/* The same place in a transparent buffer. */
static struct easel aside(const struct easel *easel, struct target *target, GLenum format,
			  struct area area)
{
	struct painter *painter = easel->painter;
	int margins_px = 2 * painter->filtering.reach_px;
	struct easel inner = *easel;

	inner.view.target =
		gpu_target(&painter->gpu, target, format, painter->gpu.screen.width + margins_px,
			   painter->gpu.screen.height + margins_px);
	inner.clip = area;
	inner.look = NULL;
	gpu_fill(&painter->gpu, &inner.view, area, transparent);
	return inner;
}

static void paint_marks(const struct easel *easel, const struct scene_item *marks, size_t count)
{
	for (size_t first = 0, end = 0; first < count; first = end) {
		while (end < count && marks[end].kind == marks[first].kind)
			end++;
		paint_batch(easel, marks + first, end - first);
	}
}

static void paint_figure(const struct easel *easel, const struct scene_item *marks,
			 struct area area)
{
	struct painter *painter = easel->painter;
	const struct output_options *output = &easel->scene->output;
	struct easel inner = *easel;

	inner.clip = area;
	if (marks->blend == BLEND_COVERAGE)
		inner = aside(easel, &painter->coverage,
			      output->dithers || output->bits > 8 ? GL_R16F : GL_R8, area);
	paint_marks(&inner, marks, marks->span + 1);
	if (marks->blend != BLEND_COVERAGE)
		return;

	const struct program *program = gpu_use_pass(&painter->gpu, PASS_COVERAGE);

	glUniform4fv(program->uniforms[UNIFORM_DATA], 1, marks->color);
	send_tone(easel, program);
	gpu_blend(blend_in(easel, BLEND_OVER));
	gpu_draw_pass(&painter->gpu, program, painter->coverage.texture, &easel->view, area);
}

/* `place` is the first three vectors of pass_fragment.glsl's COMPOSITE. */
static void composite(const struct easel *easel, const struct target *image, float place[4][4],
		      float alpha, struct area area)
{
	struct gpu *gpu = &easel->painter->gpu;
	const struct program *program = gpu_use_pass(gpu, PASS_COMPOSITE);

	for (int i = 0; i < 4; i++)
		place[3][i] = alpha;
	glUniform4fv(program->uniforms[UNIFORM_DATA], 4, place[0]);
	send_tone(easel, program);
	gpu_blend(blend_in(easel, BLEND_OVER));
	gpu_draw_pass(gpu, program, image->texture, &easel->view, area);
}

static void paint_group(const struct easel *easel, const struct scene_item *item, struct area area)
{
	struct easel inner =
		aside(easel, &easel->painter->group,
		      deep_format_for(&easel->painter->gpu, &easel->scene->output), area);

	paint_items(&inner, item + 1, item->span);
	composite(easel, inner.view.target, (float[4][4]){ { 1, 1 }, { 0, 0, 1, 1 } },
		  item->color[3], area);
}

static void paint_filtered(const struct easel *easel, const struct scene_item *item,
			   struct area area)
{
	struct filtering *filtering = &easel->painter->filtering;
	const struct target *sheet = filtering_find(filtering, item);
	const struct view *view = &easel->view;
	float place[4][4] = {
		{ (float)view->scale_x, (float)view->scale_y,
		  (float)(-view->offset_x * view->scale_x),
		  (float)(-view->offset_y * view->scale_y) },
		{ item->center[0] + (float)view->width / 2,
		  item->center[1] + (float)view->height / 2, item->half_size[0],
		  item->half_size[1] },
		{ item->axis[0], item->axis[1], -item->axis[1], item->axis[0] },
	};

	if (!sheet) {
		struct filter_job job = filtering_start(filtering, item, view->width, view->height);
		struct easel inner = { easel->painter, easel->scene, job.view,
				       job.drawn,      easel->eye,   NULL };

		paint_items(&inner, item + 2, item->span - 1);
		sheet = filtering_finish(filtering, &job);
	}
	composite(easel, sheet, place, item->color[3], area);
}

static void paint_look(const struct easel *easel, const struct scene_item *item)
{
	struct easel inner = *easel;

	inner.look = item;
	if (!(item->hidden_eyes >> easel->eye & 1))
		paint_items(&inner, item + 1, item->span);
}

static void paint_owner(const struct easel *easel, const struct scene_item *item)
{
	struct area area = area_in(easel, item->bounds, AREA_MAYBE);

	if (area_is_empty(area))
		return;
	if (item->kind == ITEM_LOOK)
		paint_look(easel, item);
	else if (item->kind == ITEM_GROUP)
		paint_group(easel, item, area);
	else if (item->kind == ITEM_FILTERED)
		paint_filtered(easel, item, area);
	else if (item_is_pattern(item))
		paint_batch(easel, item, 1);
	else
		paint_figure(easel, item, area);
}

static void paint_items(const struct easel *easel, const struct scene_item *first, size_t count)
{
	for (const struct scene_item *item = first, *next; item < first + count; item = next) {
		next = item + 1 + item_span(item);
		if (item_span(item)) {
			paint_owner(easel, item);
			continue;
		}
		if (item->kind == ITEM_DATA)
			continue;
		while (next < first + count && next->kind == item->kind &&
		       next->blend == item->blend && next->texture == item->texture)
			next++;
		paint_batch(easel, item, (size_t)(next - item));
	}
}

/* What lies under a frame's items, as far as it matters in the clip. */
struct underlay {
	size_t first;	    /* the items before this one are hidden */
	struct area opaque; /* the largest part that one item will paint over */
	bool is_all_opaque; /* drawing every item again changes nothing */
};

static int64_t pixels_in(struct area area)
{
	return area_is_empty(area) ? 0
				   : (int64_t)(area.right - area.left) * (area.bottom - area.top);
}

static struct underlay survey(const struct easel *easel)
{
	const struct scene *scene = easel->scene;
	struct underlay underlay = { .is_all_opaque = true };

	for (size_t i = 0; i < scene->count; i += 1 + item_span(&scene->items[i])) {
		const struct scene_item *item = &scene->items[i];

		if (item->blend != BLEND_REPLACE) {
			if (underlay.is_all_opaque)
				underlay.is_all_opaque =
					(item->kind == ITEM_CROSS && item->color[3] >= 1) ||
					area_is_empty(area_in(easel, item->bounds, AREA_MAYBE));
			continue;
		}

		struct area area = area_in(easel, item->bounds, AREA_SURELY);

		if (!item_is_upright(item) || pixels_in(area) < pixels_in(underlay.opaque))
			continue;
		underlay.opaque = area;
		if (area_holds(area, easel->clip))
			underlay.first = i;
	}
	return underlay;
}

static void fill_round(const struct easel *easel, struct area hole)
{
	const float *rgb = easel->scene->background, color[] = { rgb[0], rgb[1], rgb[2], 1 };
	struct gpu *gpu = &easel->painter->gpu;
	struct area all = easel->clip;
	const struct area strips[] = { { all.left, all.top, all.right, hole.top },
				       { all.left, hole.bottom, all.right, all.bottom },
				       { all.left, hole.top, hole.left, hole.bottom },
				       { hole.right, hole.top, all.right, hole.bottom } };

	/* GPUs clear a whole buffer much faster than they fill parts of one. */
	if (4 * pixels_in(hole) < 3 * pixels_in(all))
		gpu_fill(gpu, &easel->view, all, color);
	else
		for (size_t i = 0; i < G_N_ELEMENTS(strips); i++)
			gpu_fill(gpu, &easel->view, strips[i], color);
}

void painter_paint(struct painter *painter, const struct scene *scene, const struct view *view,
		   int eye, struct damage damage)
{
	struct easel easel = { painter, scene, *view, damage.area, eye, NULL };
	struct underlay underlay = survey(&easel);

	if (!(damage.is_in_place && underlay.is_all_opaque))
		fill_round(&easel, underlay.opaque);
	paint_items(&easel, scene->items + underlay.first, scene->count - underlay.first);
}
