#include "engine/run/loader.h"

#include <inttypes.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "engine/base/ring.h"
#include "engine/base/value_text.h"
#include "engine/run/bridge.h"
#include "engine/run/preload.h"
#include "engine/run/stage.h"
#include "engine/run/supply.h"

#define MOST_READY 4

/* With more textures than this in hand, a trial is made only when the frame thread asks for it. */
#define MOST_AHEAD_BYTES ((size_t)512 << 20)

struct loader {
	const struct design *design;
	struct media *media;
	struct display *display;
	const struct sounds *sounds;
	int64_t first, next;
	struct preload preload;
	atomic_uint *heartbeat;
	GPtrArray *made; /* and not yet freed, in order */
	size_t preloaded_bytes;

	pthread_t thread;
	struct ring *ready, *returned;
	sem_t work, arrival, course, noticed;
	_Atomic int64_t known, last, asked;
	char unplugged[64];
	atomic_bool wants_notice;
	struct live_trial *notice;
	GHashTable *warned; /* of trials that were made during the run, so as to say each once */
	atomic_int ready_count;
	atomic_bool is_stopping;
	struct error error; /* set before a NULL is put in `ready` */

	/* The frame thread's own. */
	int64_t awaited,
		heard; /* the number of the next trial to take, and of the last that is known */
};

static void release(struct loader *loader, struct live_trial *live)
{
	g_ptr_array_remove(loader->made, live);
	supplies_release(live, loader->media);
	errands_release(live, loader->media);
	media_release(loader->media, &live->trial->hold);
	media_trim(loader->media);
	live_trial_free(live);
}

static void deliver(struct loader *loader, struct live_trial *live)
{
	loader->ready_count++;
	ring_push(loader->ready, &live);
	sem_post(&loader->arrival);
}

static bool check_late(struct loader *loader, GPtrArray **warnings)
{
	struct problems *problems = problems_new();

	design_check_late(loader->design, loader->next, false, problems);
	for (guint i = 0; i < problems->warnings->len; i++) {
		if (!g_hash_table_add(loader->warned, g_strdup(problems->warnings->pdata[i])))
			continue;
		*warnings = *warnings ? *warnings : g_ptr_array_new_with_free_func(g_free);
		g_ptr_array_add(*warnings, g_strdup(problems->warnings->pdata[i]));
	}

	bool is_sound = !problems->errors->len ||
			FAIL(&loader->error, BLAME_BUNDLE, "%s (in trial %" PRId64 ")",
			     (const char *)problems->errors->pdata[0], loader->next);

	problems_free(problems);
	return is_sound;
}

/* Frees the trials that are stored, and does what the others wait for, the earliest first. */
static void serve_made(struct loader *loader)
{
	for (bool is_busy = true; is_busy && !loader->is_stopping;) {
		struct live_trial *stored;

		is_busy = false;
		while (ring_pop(loader->returned, &stored))
			release(loader, stored);
		for (guint i = 0; i < loader->made->len; i++)
			errands_serve(loader->made->pdata[i], loader->media);
		for (guint i = 0; i < loader->made->len && !is_busy; i++)
			is_busy = supplies_serve(loader->made->pdata[i], loader->media);
	}
}

/* A trial that is running must not wait for all of a later one's pictures. */
static bool load_textures(struct loader *loader, struct live_trial *live)
{
	struct trial *trial = live->trial;
	size_t before = media_uploaded_bytes(loader->media);

	if (!trial_prepare(trial, loader->media, &loader->error))
		return false;
	live->loaded_bytes = media_uploaded_bytes(loader->media) - before;
	supplies_plan(live);
	for (size_t i = 0; !live->supplies && i < trial->element_count; i++) {
		if (!trial->elements[i].load.bytes)
			continue;
		serve_made(loader);
		before = media_uploaded_bytes(loader->media);
		if (!element_fetch(trial, &trial->elements[i], loader->media, &trial->hold,
				   &loader->error))
			return false;
		live->loaded_bytes += media_uploaded_bytes(loader->media) - before;
	}
	serve_made(loader);
	media_finish_uploads(loader->media);
	return supplies_check(live, &loader->error);
}

static bool prepare(struct loader *loader, struct live_trial *live)
{
	g_ptr_array_add(loader->made, live);
	if (live->trial->trouble)
		return FAIL(&loader->error, BLAME_BUNDLE, "%s", live->trial->trouble);
	return (!loader->display->has_gl || load_textures(loader, live)) &&
	       sounds_prepare(loader->sounds, live, &loader->error);
}

static bool prepare_next(struct loader *loader)
{
	g_autoptr(GPtrArray) warnings = NULL;

	if (design_trial(loader->design, loader->next)->is_late && !check_late(loader, &warnings))
		return false;

	struct live_trial *live = live_trial_new(loader->design, loader->next);

	live->warnings = g_steal_pointer(&warnings);
	live->ends_preload = loader->next && loader->next == loader->preload.first_left_out;
	loader->next = MAX(loader->next + 1, loader->first);
	if (!prepare(loader, live))
		return false;
	live->bridge = live->supplies ? NULL : bridge_after(live->trial);
	if (live->bridge && !prepare(loader, live->bridge))
		return false;
	deliver(loader, live);
	return true;
}

/* If it cannot be drawn, it shows as a blank screen, and holds the run all the same. */
static void prepare_notice(struct loader *loader)
{
	struct arena arena = { 0 };
	const struct trial_definition *model = loader->design->definitions->notice;
	struct trial_definition *notice = ARENA_NEW(&arena, struct trial_definition, 1);
	struct element_definition *elements =
		ARENA_NEW(&arena, struct element_definition, model->element_count);
	g_autofree char *name = g_strdelimit(g_utf8_make_valid(loader->unplugged, -1), "<>&", ' ');
	struct error earlier = loader->error;

	*notice = *model;
	notice->elements =
		memcpy(elements, model->elements, model->element_count * sizeof *elements);
	elements->given = value_copy(elements->given, &arena);
	value_set(&elements->given, &arena, "text",
		  value_string(arena_printf(&arena, "\"%s\"%s", name,
					    value_get(elements->given, "text").string)));
	loader->notice = live_trial_around(trial_new_aside(loader->design, notice, 0));
	loader->notice->definition_arena = arena;
	prepare(loader, loader->notice);
	loader->error = earlier;
	sem_post(&loader->noticed);
}

static void serve_errands(struct loader *loader)
{
	if (atomic_exchange(&loader->wants_notice, false))
		prepare_notice(loader);
	serve_made(loader);
}

static bool has_room(const struct loader *loader)
{
	return loader->ready_count < MOST_READY && loader->made->len < MOST_LIVE_TRIALS - 1 &&
	       (loader->next <= loader->asked ||
		media_held_bytes(loader->media) <= loader->preloaded_bytes + MOST_AHEAD_BYTES);
}

static bool serve(struct loader *loader)
{
	if (loader->display->has_gl &&
	    !preload_trials(&loader->preload, loader->design, loader->media, loader->first,
			    loader->heartbeat, &loader->error))
		return false;
	loader->preloaded_bytes = media_held_bytes(loader->media);
	while (!loader->is_stopping) {
		serve_errands(loader);
		if (loader->next > loader->known || !has_room(loader))
			sem_wait(&loader->work);
		else if (!prepare_next(loader))
			return false;
	}
	return true;
}

static void *run_loader(void *data)
{
	struct loader *loader = data;
	struct display *display = loader->display;
	bool is_attached = display->has_gl && display->ops->attach_loader(display, &loader->error);

	pthread_setname_np(pthread_self(), "stimrig-loader");
	if (is_attached != display->has_gl || !serve(loader))
		deliver(loader, NULL);
	/* The trials before one that failed still run. */
	while (!loader->is_stopping) {
		serve_errands(loader);
		sem_wait(&loader->work);
	}
	while (loader->made->len)
		release(loader, loader->made->pdata[0]);
	media_release(loader->media, &loader->preload.hold);
	if (is_attached) {
		media_drop_textures(loader->media);
		display->ops->detach_loader(display);
	}
	return NULL;
}

struct loader *loader_start(const struct run *run, const struct sounds *sounds, int64_t first,
			    bool with_opening)
{
	struct loader *loader = g_new(struct loader, 1);

	*loader = (struct loader){
		.design = run->design,
		.media = run->media,
		.display = run->display,
		.sounds = sounds,
		.first = first,
		.heartbeat = run->heartbeat,
		.next = with_opening ? 0 : first,
		.known = design_known_count(run->design),
		.last = design_last_trial(run->design),
		.awaited = with_opening ? 0 : first,
		.heard = design_known_count(run->design),
		.warned = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
		.made = g_ptr_array_new(),
		.ready = ring_new(MOST_READY + 1, sizeof(struct live_trial *)),
		.returned = ring_new(MOST_LIVE_TRIALS + 2, sizeof(struct live_trial *)),
	};
	sem_init(&loader->work, 0, 0);
	sem_init(&loader->arrival, 0, 0);
	sem_init(&loader->course, 0, 0);
	sem_init(&loader->noticed, 0, 0);
	if (pthread_create(&loader->thread, NULL, run_loader, loader) != 0)
		g_error("cannot start a thread");
	return loader;
}

static bool take_post(sem_t *semaphore, bool wait)
{
	while ((wait ? sem_wait : sem_trywait)(semaphore) != 0)
		if (!wait)
			return false;
	return true;
}

bool loader_take(struct loader *loader, bool wait, struct live_trial **live, struct error *error)
{
	*live = NULL;
	if (atomic_exchange(&loader->asked, loader->awaited) != loader->awaited)
		sem_post(&loader->work);
	if (loader->awaited > loader->heard || !take_post(&loader->arrival, wait))
		return true;
	ring_pop(loader->ready, live);
	loader->ready_count--;
	sem_post(&loader->work);
	loader->awaited = *live ? MAX(loader->awaited + 1, loader->first) : NEVER;
	if (!*live)
		*error = loader->error;
	return *live;
}

bool loader_hear_course(struct loader *loader, bool wait, int64_t *known, int64_t *last)
{
	if (!take_post(&loader->course, wait))
		return false;
	*known = loader->heard = loader->known;
	*last = loader->last;
	return true;
}

void loader_ask_notice(struct loader *loader, const char *device)
{
	g_strlcpy(loader->unplugged, device, sizeof loader->unplugged);
	loader->wants_notice = true;
	sem_post(&loader->work);
}

struct live_trial *loader_take_notice(struct loader *loader, bool wait)
{
	return take_post(&loader->noticed, wait) ? loader->notice : NULL;
}

void loader_go_on(struct loader *loader, bool is_well)
{
	if (is_well) {
		loader->last = design_last_trial(loader->design);
		loader->known = design_known_count(loader->design);
	}
	sem_post(&loader->course);
	sem_post(&loader->work);
}

void loader_give_back(struct loader *loader, struct live_trial *live)
{
	ring_push(loader->returned, &live);
	sem_post(&loader->work);
}

void loader_wake(struct loader *loader)
{
	sem_post(&loader->work);
}

void loader_stop(struct loader *loader)
{
	loader->is_stopping = true;
	sem_post(&loader->work);
	pthread_join(loader->thread, NULL);
	sem_destroy(&loader->work);
	sem_destroy(&loader->arrival);
	sem_destroy(&loader->course);
	sem_destroy(&loader->noticed);
	g_hash_table_unref(loader->warned);
	ring_free(loader->ready);
	ring_free(loader->returned);
	g_ptr_array_unref(loader->made);
	g_free(loader);
}
