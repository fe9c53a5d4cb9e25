#include "engine/render/filtering.h"

#include <string.h>

static const struct target *sheet(struct filtering *filtering, size_t index)
{
	struct gpu *gpu = filtering->gpu;

	return gpu_target(gpu, &filtering->sheets[index], filtering->deep_format, gpu->screen.width,
			  gpu->screen.height);
}

void filtering_open(struct filtering *filtering, struct gpu *gpu, GLenum deep_format,
		    const struct needs *needs)
{
	size_t sheet_count = needs ? MIN(needs->most.filtered, MOST_SHEETS) : 0;

	*filtering = (struct filtering){
		.gpu = gpu,
		.shaders = shaders_new(),
		.tables = g_hash_table_new_full(NULL, NULL, NULL, gpu_free_texture),
		.deep_format = deep_format,
		.reach_px = needs ? needs->reach_px : 0,
		.sheet_count = MAX(sheet_count, 1),
	};
	for (size_t i = 0; i < sheet_count; i++)
		sheet(filtering, i);
}

void filtering_close(struct filtering *filtering)
{
	for (size_t i = 0; i < WORK_FORMAT_COUNT; i++) {
		target_delete(&filtering->work[i][0]);
		target_delete(&filtering->work[i][1]);
	}
	for (size_t i = 0; i < MOST_SHEETS; i++)
		target_delete(&filtering->sheets[i]);
	g_hash_table_unref(filtering->tables);
	shaders_free(filtering->shaders);
}

/* Of all that decides the result, which the item's alpha does not. */
static uint64_t key_of(const struct scene_item *item)
{
	const char *bytes = (const char *)(item + 1);
	uint64_t key = (uintptr_t)item->filters, word;

	for (size_t at = 0; at < item->span * sizeof *item; at += sizeof word) {
		memcpy(&word, bytes + at, sizeof word);
		key = (key ^ word) * UINT64_C(0x9e3779b97f4a7c15);
		key ^= key >> 32;
	}
	return key;
}

static struct kept_result *find(struct filtering *filtering, const struct scene_item *item)
{
	uint64_t key = key_of(item);

	for (size_t i = 0; i < filtering->result_count; i++)
		if (filtering->results[i].key == key)
			return &filtering->results[i];
	return NULL;
}

void filtering_begin(struct filtering *filtering, const struct scene *scene)
{
	struct kept_result *result;

	for (size_t i = 0; i < filtering->result_count; i++)
		filtering->results[i].is_wanted = false;
	for (size_t i = 0; filtering->result_count && i < scene->count; i++)
		if (scene->items[i].kind == ITEM_FILTERED &&
		    (result = find(filtering, &scene->items[i])))
			result->is_wanted = true;
}

const struct target *filtering_find(struct filtering *filtering, const struct scene_item *item)
{
	const struct kept_result *result = find(filtering, item);

	return result ? &filtering->sheets[result->sheet] : NULL;
}

static bool is_in_the_way(const struct kept_result *result, size_t index, struct area area)
{
	return result->sheet == index && !area_is_empty(area_meet(result->area, area));
}

static bool has_room(const struct filtering *filtering, size_t index, struct area area)
{
	for (size_t i = 0; i < filtering->result_count; i++)
		if (filtering->results[i].is_wanted &&
		    is_in_the_way(&filtering->results[i], index, area))
			return false;
	return true;
}

/* Where no sheet has room, those on the last take turns, and are filtered for each frame. */
static const struct target *keep(struct filtering *filtering, const struct filter_job *job)
{
	bool is_full = filtering->result_count == MOST_KEPT_RESULTS;
	size_t index = 0;

	while (index + 1 < filtering->sheet_count && !has_room(filtering, index, job->shown))
		index++;
	for (size_t i = filtering->result_count; i-- > 0;) {
		struct kept_result *result = &filtering->results[i];

		if (is_in_the_way(result, index, job->shown) || (is_full && !result->is_wanted))
			*result = filtering->results[--filtering->result_count];
	}
	if (filtering->result_count < MOST_KEPT_RESULTS)
		filtering->results[filtering->result_count++] =
			(struct kept_result){ key_of(job->item), job->shown, index, true };
	return sheet(filtering, index);
}

static const struct target *work_pair(struct filtering *filtering, const struct filters *filters)
{
	static const GLenum formats[WORK_FORMAT_COUNT] = { GL_RGBA8, GL_RGBA16F, GL_RGBA32F };
	struct gpu *gpu = filtering->gpu;
	int index = filters->bits			   ? filters->bits / 16
		    : filtering->deep_format == GL_RGBA32F ? 2
							   : 1;
	int margins_px = 2 * MAX(filtering->reach_px, filters->reach_px);

	if (formats[index] == GL_RGBA32F && !gpu->blends_32_bits)
		gpu_fail(gpu, BLAME_MACHINE,
			 "this GPU cannot blend with 32 bits; set channelResolution = 16");
	for (int i = 0; i < 2; i++)
		gpu_target(gpu, &filtering->work[index][i], formats[index],
			   gpu->screen.width + margins_px, gpu->screen.height + margins_px);
	return filtering->work[index];
}

struct filter_job filtering_start(struct filtering *filtering, const struct scene_item *item,
				  int width_px, int height_px)
{
	static const float transparent[4];
	const struct filter *first = item->filters->steps;
	struct filter_job job = { .item = item, .pair = work_pair(filtering, item->filters) };

	job.shown = area_meet(area_of(item->bounds, width_px, height_px, AREA_MAYBE),
			      (struct area){ 0, 0, width_px, height_px });
	job.drawn = area_grow(job.shown, item->filters->reach_px);
	job.view = (struct view){ job.pair, width_px,	     height_px,	    1,
				  1,	    -job.drawn.left, -job.drawn.top };
	/* A type's own shader needs to see what was drawn, and lays the ground itself. */
	gpu_fill(filtering->gpu, &job.view, job.drawn,
		 first->shader && first->shader->is_own ? transparent
							: item[1].filter_inputs.ground);
	return job;
}

static void bind_table(struct filtering *filtering, const struct number_table *table)
{
	GLuint *name = g_hash_table_lookup(filtering->tables, table->numbers);

	glActiveTexture(GL_TEXTURE1);
	if (!name && table->numbers) {
		name = g_new(GLuint, 1);
		glGenTextures(1, name);
		glBindTexture(GL_TEXTURE_2D, *name);
		glTexImage2D(GL_TEXTURE_2D, 0, GL_R32F, table->width, table->height, 0, GL_RED,
			     GL_FLOAT, table->numbers);
		glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
		glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
		g_hash_table_insert(filtering->tables, (void *)table->numbers, name);
	}
	glBindTexture(GL_TEXTURE_2D, name ? *name : 0);
	glActiveTexture(GL_TEXTURE0);
}

static const struct program *use_shader(struct filtering *filtering, const struct scene_item *item,
					const struct shader *shader)
{
	union shader_inputs inputs = { 0 };

	/* The scenes that warm the renderer up have none. */
	if (shader->is_own && item->span > SHADER_NUMBER_ITEMS + 1 &&
	    item[item->span].kind == ITEM_DATA)
		for (size_t i = 0; i < SHADER_NUMBER_ITEMS; i++)
			memcpy(inputs.items[i], item[item->span + 1 - SHADER_NUMBER_ITEMS + i].data,
			       sizeof inputs.items[i]);
	memcpy(inputs.ground, item[1].filter_inputs.ground, sizeof inputs.ground);
	return shaders_use(filtering->shaders, filtering->gpu, shader, &inputs);
}

static const struct program *use_step(struct filtering *filtering, const struct scene_item *item,
				      const struct filter *step)
{
	if (step->kind == FILTER_SHADER)
		return use_shader(filtering, item, step->shader);
	bind_table(filtering, &step->table);
	return gpu_use_filter(filtering->gpu, step->kind);
}

/* The image that a step reads, or writes. */
struct stage_image {
	struct area area;
	double resolution;
};

static struct stage_image image_at(const struct filter_job *job, double resolution)
{
	return (struct stage_image){
		{ 0, 0, (int)ceil((job->drawn.right - job->drawn.left) * resolution),
		  (int)ceil((job->drawn.bottom - job->drawn.top) * resolution) },
		resolution
	};
}

/* As filter_input.glsl lists them. `origin` is where the image starts in the step's target. */
static void send_inputs(const struct program *program, const struct filter_job *job,
			const struct filter *step, struct stage_image image, struct area origin)
{
	const struct filter_inputs *inputs = &job->item[1].filter_inputs;
	bool resizes = step->kind == FILTER_SHRINK || step->kind == FILTER_ENLARGE;
	const float data[5][4] = {
		{ (float)origin.left, (float)origin.top, (float)image.area.right,
		  (float)image.area.bottom },
		{ inputs->position[0] + (float)job->view.width / 2 - (float)job->drawn.left,
		  inputs->position[1] + (float)job->view.height / 2 - (float)job->drawn.top,
		  (float)(resizes ? job->item->filters->resolution : image.resolution),
		  inputs->ground[3] },
		{ inputs->intensity, inputs->contrast, inputs->contrast_mean, inputs->t },
		{ (float)step->table.width, (float)step->table.height, (float)step->exponent },
		{ inputs->background[0], inputs->background[1], inputs->background[2],
		  inputs->adds },
	};

	glUniform4fv(program->uniforms[UNIFORM_FILTER_DATA], G_N_ELEMENTS(data), data[0]);
}

const struct target *filtering_finish(struct filtering *filtering, const struct filter_job *job)
{
	const struct filters *filters = job->item->filters;
	const struct target *result = keep(filtering, job);
	struct stage_image image = image_at(job, 1);

	for (size_t i = 0; i < filters->count; i++) {
		const struct filter *step = &filters->steps[i];
		const struct program *program = use_step(filtering, job->item, step);
		bool is_last = i + 1 == filters->count;
		struct view view = view_of(is_last ? result : &job->pair[(i + 1) % 2]);

		if (!program)
			break;
		send_inputs(program, job, step, image, is_last ? job->drawn : image.area);
		if (step->kind == FILTER_SHRINK || step->kind == FILTER_ENLARGE)
			image = image_at(job,
					 step->kind == FILTER_SHRINK ? filters->resolution : 1);
		gpu_blend(BLEND_REPLACE);
		gpu_draw_pass(filtering->gpu, program, job->pair[i % 2].texture, &view,
			      is_last ? job->shown : image.area);
	}
	return result;
}
