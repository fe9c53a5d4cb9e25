/*
 * Runs filters and keeps their results. Private to engine/render.
 *
 * A result is kept at its own place on a sheet of the screen's size, so elements that do not
 * overlap share one sheet, and nothing needs to be known of their sizes beforehand.
 */
#pragma once

#include "engine/render/needs.h"
#include "engine/render/shaders.h"

#define MOST_SHEETS 4
#define MOST_KEPT_RESULTS 256
#define WORK_FORMAT_COUNT 3

struct kept_result {
	uint64_t key;
	struct area area;
	size_t sheet;
	bool is_wanted;
};

struct filtering {
	struct gpu *gpu;
	struct shaders *shaders;
	GHashTable *tables; /* textures, by the address of their numbers */
	GLenum deep_format;
	int reach_px;
	struct target work[WORK_FORMAT_COUNT][2], sheets[MOST_SHEETS];
	size_t sheet_count;
	struct kept_result results[MOST_KEPT_RESULTS];
	size_t result_count;
};

/* The filters that it is given must last until it is closed. `needs` may be NULL. */
void filtering_open(struct filtering *filtering, struct gpu *gpu, GLenum deep_format,
		    const struct needs *needs);
void filtering_close(struct filtering *filtering);

/* Notes which results this scene can use, so that others are overwritten first. */
void filtering_begin(struct filtering *filtering, const struct scene *scene);

/* The sheet with the result of an ITEM_FILTERED, or NULL. */
const struct target *filtering_find(struct filtering *filtering, const struct scene_item *item);

/* One item's way through its filters. */
struct filter_job {
	const struct scene_item *item;
	struct area shown, drawn; /* its result, and the margin that that depends on too */
	struct view view;	  /* draw its items here, in `drawn` */
	const struct target *pair;
};

/* For a picture of this size. */
struct filter_job filtering_start(struct filtering *filtering, const struct scene_item *item,
				  int width_px, int height_px);
const struct target *filtering_finish(struct filtering *filtering, const struct filter_job *job);
