/* What came of an element's sound, in the record's terms. */
#include <inttypes.h>
#include <stdlib.h>

#include "engine/run/sounds_part.h"
#include "engine/run/sounds_review.h"

/* A start that is further than this from its time is worth a warning. */
#define NOTICEABLE_NS NS_PER_MS

static void await(const atomic_bool *is_done)
{
	while (!*is_done)
		clock_sleep_until(clock_now_ns() + 200 * NS_PER_US);
}

static struct value moment(const struct conclusion *conclusion, int64_t time_ns)
{
	return time_ns < NEVER ? value_time(time_ns - conclusion->origin_ns) : NIL_VALUE;
}

/* A time that is not known is left empty: the refresh nearest it would pass for it. */
static void record_times(struct conclusion *conclusion, int64_t start_ns, int64_t end_ns,
			 int64_t error_ns)
{
	conclusion_record(conclusion, "startTime", moment(conclusion, start_ns));
	conclusion_record(conclusion, "endTime", moment(conclusion, end_ns));
	conclusion_record(conclusion, "duration",
			  MAX(start_ns, end_ns) < NEVER ? value_time(end_ns - start_ns)
							: NIL_VALUE);
	conclusion_record(conclusion, "d_startTime",
			  start_ns < NEVER ? value_time(error_ns) : NIL_VALUE);
}

/* A sound that answers an input cannot have had notice, and its script's author knows that. */
static bool follows_input(const struct live_trial *live, int64_t cue_ns)
{
	for (size_t i = 0; i < live->trial->element_count; i++) {
		const GArray *answers = live->states[i].answers;

		for (guint a = 0; answers && a < answers->len; a++) {
			const struct answer *answer = &g_array_index(answers, struct answer, a);

			if (llabs(cue_ns - answer->event.time_ns) < live->sounds->notice_ns)
				return true;
		}
	}
	return false;
}

static void warn_of_voice(const struct live_trial *live, const struct sound_part *part,
			  struct conclusion *conclusion)
{
	const struct voice *voice = &part->voice;
	int64_t start_ns = voice->start_ns, off_ns = start_ns - part->cue_ns;

	if (start_ns == NEVER && conclusion->has_run)
		conclusion_warn(conclusion, "its sound was not played");
	else if (start_ns < NEVER && !conclusion->has_run)
		conclusion_warn(conclusion, "its sound had begun when an input called it off");
	else if (start_ns < NEVER && llabs(off_ns) > NOTICEABLE_NS &&
		 !follows_input(live, part->cue_ns))
		conclusion_warn(conclusion, "its sound began %.1f ms %s",
				(double)llabs(off_ns) / 1e6,
				off_ns > 0 ? "late" : "before its refresh, which was missed");
	if (voice->was_interrupted && start_ns < NEVER)
		conclusion_warn(conclusion, "its sound was broken by an underrun");
	if (voice->starved_frames)
		conclusion_warn(conclusion, "%.1f ms of its sound were not ready in time",
				(double)voice->starved_frames * 1e3 / live->sounds->rate_hz);
	if (voice->clipped_frames)
		conclusion_warn(conclusion, "%" PRId64 " samples were clipped while it played",
				voice->clipped_frames);
}

/* Of the sound before it in the script, if the two were to be heard as one. */
static void warn_of_gap(const struct live_trial *live, const struct sound_part *part,
			struct conclusion *conclusion)
{
	const struct sound_part *other = part;
	int64_t asked_ns;

	while (other > live->sounds->parts && !(--other)->element->sound)
		continue;
	if (other == part || !other->is_added ||
	    !sounds_asked_gap(live->trial, other->element, part->element, &asked_ns) || !asked_ns ||
	    llabs(asked_ns) >= INTERAURAL_NS)
		return;
	await(&other->voice.is_done);

	int64_t played_ns = part->voice.start_ns - other->voice.start_ns;

	if (MAX(part->voice.start_ns, other->voice.start_ns) < NEVER &&
	    llabs(played_ns - asked_ns) > llabs(asked_ns) / 4)
		conclusion_warn(conclusion, "its sound began %.1f us after \"%s\", and not %.1f us",
				(double)played_ns / 1e3, other->element->settings.name,
				(double)asked_ns / 1e3);
}

/* Its cue's time, before any move to a picture's refresh. */
static int64_t asked_start_ns(const struct sound_part *part)
{
	const struct edge *start = &part->element->span->start;

	/* A cue with no delay asks for the very moment of its event, wherever that fell. */
	for (size_t i = 0; !start->is_off_grid && i < start->cue_count; i++)
		if (start->cues[i].is_on_refresh &&
		    (start->cues[i].delay_ns || cue_hears_input(start->cues[i].kind)))
			return start->due_ns;
	return part->cue_ns;
}

static void conclude_voice(const struct live_trial *live, const struct sound_part *part,
			   struct conclusion *conclusion)
{
	const struct voice *voice = &part->voice;

	await(&voice->is_done);
	if (voice->start_ns == NEVER && !conclusion->has_run)
		return;
	warn_of_voice(live, part, conclusion);
	if (!part->element->span->is_exact) {
		conclusion_record(conclusion, "soundStartTime",
				  moment(conclusion, voice->start_ns));
		conclusion_record(conclusion, "soundEndTime", moment(conclusion, voice->end_ns));
		return;
	}
	record_times(conclusion, voice->start_ns, voice->end_ns, voice->error_ns);
	conclusion_record(conclusion, "numClipped", value_integer(voice->clipped_frames));
	conclusion_record(conclusion, "interrupted", value_bool(voice->was_interrupted));
	if (voice->start_ns == NEVER)
		return;
	conclusion_record(conclusion, "startDelay", value_time(voice->start_ns - part->cue_ns));
	conclusion_record(conclusion, "startShift",
			  value_time(voice->start_ns - asked_start_ns(part)));
	warn_of_gap(live, part, conclusion);
}

static void conclude_listener(const struct sound_part *part, struct conclusion *conclusion)
{
	const struct sound_listener *listener = part->element->listener;

	await(&listener->is_done);
	conclusion_record(conclusion, "interrupted", value_bool(listener->was_interrupted));
	if (listener->was_interrupted)
		conclusion_warn(conclusion, "the sound input was lost for some of its time");
	if (!part->element->span->is_exact)
		return;
	record_times(conclusion, listener->start_ns, listener->end_ns, listener->error_ns);
	conclusion_record(conclusion, "numClipped", value_integer(listener->clipped_frames));
	if (listener->clipped_frames)
		conclusion_warn(conclusion, "%" PRId64 " samples were clipped; lower level_db",
				listener->clipped_frames);
}

void sounds_conclude(const struct live_trial *live, size_t element, struct conclusion *conclusion)
{
	const struct sound_part *part = live->sounds ? &live->sounds->parts[element] : NULL;

	if (!part || !part->is_added)
		return;
	if (part->element->sound)
		conclude_voice(live, part, conclusion);
	else
		conclude_listener(part, conclusion);
}
