#include "engine/run/scribe.h"

#include <inttypes.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "engine/base/ring.h"
#include "engine/run/course.h"
#include "engine/run/debrief.h"
#include "engine/run/input_log.h"

/* For a disk that stalls: two minutes of flips at 240 Hz, or 10 s of a mouse at 1 kHz. */
#define QUEUE_NOTES 32768
#define NOTES_PER_WAKE 256

struct scribe {
	const struct run *run;
	struct record *record;
	struct loader *loader;
	struct debrief debrief;
	bool must_tell; /* the operator, at the next trial boundary */

	pthread_t thread;
	struct ring *notes;
	sem_t work;
	size_t sent; /* the frame thread's own */
	atomic_bool is_stopping, has_failed;
	struct error error;
};

static void warn(struct scribe *scribe, int64_t trial, int64_t time_ns, const char *text)
{
	record_add_warning(scribe->record, trial, time_ns + scribe->run->offset_ns, text);
	problems_warn(scribe->run->warnings, "trial %" PRId64 ": %s", trial, text);
}

static void add_input(struct scribe *scribe, int64_t trial, const struct input_event *event)
{
	input_log_add(scribe->record, trial, event, scribe->run->offset_ns);
	if (event->kind == INPUT_DEVICE_REMOVED || event->kind == INPUT_LOST) {
		g_autofree char *text = g_strdup_printf(
			"%s: %s",
			event->kind == INPUT_LOST ? "input was lost" : "a device was unplugged",
			event->text);

		warn(scribe, trial, event->time_ns, text);
		scribe->must_tell = true;
	}
}

static void fail(struct scribe *scribe, const struct error *error)
{
	if (!scribe->has_failed)
		scribe->error = *error;
	scribe->has_failed = true;
}

static void store_trial(struct scribe *scribe, const struct live_trial *live)
{
	const struct trial *trial = live->trial;
	bool ends_stretch = course_waits_for(trial->design, trial->number);
	g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
	struct recorded_trial recorded;
	struct error error;

	if (!debrief_trial(&scribe->debrief, live, &recorded, warnings, &error))
		fail(scribe, &error);
	/* The next trial need not wait for the disk. */
	if (ends_stretch)
		loader_go_on(scribe->loader, !scribe->has_failed);
	for (guint i = 0; live->warnings && i < live->warnings->len; i++)
		g_ptr_array_add(warnings, g_strdup(live->warnings->pdata[i]));
	for (guint i = 0; i < warnings->len; i++)
		warn(scribe, trial->number, trial->timeline.start.time_ns, warnings->pdata[i]);
	if (scribe->must_tell)
		problems_print(scribe->run->warnings, scribe->run->log);
	scribe->must_tell = false;
	if (!record_store_trial(scribe->record, &recorded, &error))
		fail(scribe, &error);
}

static void take_note(struct scribe *scribe, struct note *note)
{
	int64_t offset_ns = scribe->run->offset_ns;

	if (note->kind == NOTE_TRIAL) {
		if (note->live->trial->number)
			store_trial(scribe, note->live);
		loader_give_back(scribe->loader, note->live);
		return;
	}
	debrief_note(&scribe->debrief, note);
	if (note->kind == NOTE_ORIGIN) {
		record_set_origin(scribe->record, note->origin_ns + offset_ns);
	} else if (note->kind == NOTE_FLIP) {
		note->flip.time_ns += offset_ns;
		note->flip.picture_ns += offset_ns;
		record_add_flip(scribe->record, &note->flip);
	} else if (note->kind == NOTE_BRIDGE) {
		note->bridged.time_ns += offset_ns;
		record_add_bridged(scribe->record, &note->bridged);
	} else if (note->kind == NOTE_INPUT) {
		add_input(scribe, note->input.trial, &note->input.event);
	}
}

static void *run_scribe(void *data)
{
	struct scribe *scribe = data;
	struct note note;

	pthread_setname_np(pthread_self(), "stimrig-scribe");
	for (bool is_last = false; !is_last;) {
		sem_wait(&scribe->work);
		is_last = scribe->is_stopping;
		while (ring_pop(scribe->notes, &note))
			take_note(scribe, &note);
	}
	return NULL;
}

struct scribe *scribe_start(const struct run *run, struct sounds *sounds, struct loader *loader,
			    int64_t origin_ns)
{
	struct scribe *scribe = g_new(struct scribe, 1);
	const struct run_header *header = record_header(run->record);

	*scribe = (struct scribe){
		.run = run,
		.record = run->record,
		.loader = loader,
		.debrief = { .times = { .origin_ns = origin_ns, .offset_ns = run->offset_ns },
			     .folder = run->folder,
			     .sounds = sounds,
			     .ports = run->ports },
		.notes = ring_new(QUEUE_NOTES, sizeof(struct note)),
	};
	debrief_init(&scribe->debrief, header->saved_files, header->saved_file_count);
	sem_init(&scribe->work, 0, 0);
	if (pthread_create(&scribe->thread, NULL, run_scribe, scribe) != 0)
		g_error("cannot start a thread");
	return scribe;
}

bool scribe_note(struct scribe *scribe, const struct note *note)
{
	bool had_room = true;

	while (!ring_push(scribe->notes, note)) {
		had_room = false;
		clock_sleep_until(clock_now_ns() + NS_PER_MS);
	}
	if (note->kind == NOTE_TRIAL || ++scribe->sent % NOTES_PER_WAKE == 0)
		sem_post(&scribe->work);
	return had_room;
}

bool scribe_has_failed(const struct scribe *scribe)
{
	return scribe->has_failed;
}

bool scribe_stop(struct scribe *scribe, struct error *error)
{
	scribe->is_stopping = true;
	sem_post(&scribe->work);
	pthread_join(scribe->thread, NULL);

	bool stored = !scribe->has_failed;

	if (!stored)
		*error = scribe->error;
	sem_destroy(&scribe->work);
	ring_free(scribe->notes);
	debrief_clear(&scribe->debrief);
	g_free(scribe);
	return stored;
}
