#include "engine/run/sounds_review.h"

#include <math.h>
#include <stdlib.h>

#include "engine/devices/mixer.h"

/* A time is wrong if it is off by more than this part of itself. */
#define NOTICEABLE_SHARE 0.1

#define LONGEST_MIX_NS (2 * NS_PER_S)
#define MOST_MIXED_FRAMES 4000000 /* of all voices together */
#define MOST_COMPARED 32	  /* each sound is compared with this many before it */

static bool has_played(const struct element *element)
{
	return element->sound && element->span->start.state == EDGE_DONE && !element->span->skipped;
}

/* The cue that starts it, or NULL unless it has one only and plays apart from any picture. */
static const struct cue *only_cue(const struct element *element)
{
	const struct span *span = element->span;

	return has_played(element) && span->is_exact && span->start.cue_count == 1
		       ? span->start.cues
		       : NULL;
}

static bool follows(const struct trial *trial, const struct cue *cue, const struct element *leader)
{
	return cue->kind == CUE_START_OF && &trial->elements[cue->source] == leader;
}

bool sounds_asked_gap(const struct trial *trial, const struct element *first,
		      const struct element *second, int64_t *gap_ns)
{
	const struct cue *a = only_cue(first), *b = only_cue(second);

	if (!a || !b)
		return false;
	if (follows(trial, b, first))
		*gap_ns = b->delay_ns;
	else if (follows(trial, a, second))
		*gap_ns = -a->delay_ns;
	else if (a->kind == b->kind && a->source == b->source && !a->condition && !b->condition)
		*gap_ns = b->delay_ns - a->delay_ns;
	else
		return false;
	return true;
}

static bool is_noticeable(int64_t asked_ns, int64_t played_ns)
{
	return (double)llabs(played_ns - asked_ns) >
	       fmax(NOTICEABLE_SHARE * (double)llabs(asked_ns), NS_PER_US);
}

static void check_gap(const struct sounds_review *review, const struct trial *trial,
		      const struct element *first, const struct element *second)
{
	int rate_hz = trial->design->options.sound_format.rate_hz;
	int64_t asked_ns;

	if (!sounds_asked_gap(trial, first, second, &asked_ns))
		return;

	double samples = (double)asked_ns * rate_hz / 1e9;

	if (is_noticeable(asked_ns, second->span->start.time_ns - first->span->start.time_ns))
		problems_warn(
			review->problems,
			"%s: its time from \"%s\" will not be as written, because a sound that "
			"shares a picture's cue is moved to that picture's refresh. Time one "
			"from the other, as in start = { startOf = \"%s\", timeFrom = 0.0005 }",
			second->subject, first->settings.name,
			(first->span->start.is_off_grid ? second : first)->settings.name);
	else if (llabs(asked_ns) < INTERAURAL_NS && fabs(samples - round(samples)) > 0.05)
		problems_warn(
			review->problems,
			"%s: its time from \"%s\" is rounded to whole samples of %.1f us. Give "
			"it a multiple of 1 / %d, or delay a tone by its phase",
			second->subject, first->settings.name, 1e6 / rate_hz, rate_hz);
}

static void check_length(const struct sounds_review *review, const struct trial *trial,
			 const struct element *element)
{
	const struct edge *start = &element->span->start, *end = &element->span->end;
	int rate_hz = trial->design->options.sound_format.rate_hz;

	for (size_t i = 0; element->span->is_exact && i < end->cue_count; i++) {
		const struct cue *cue = &end->cues[i];

		if (cue->kind == CUE_DURATION && !isfinite(element->length) &&
		    (double)cue->delay_ns * rate_hz / 1e9 < 0.95)
			problems_warn(review->problems,
				      "%s: its duration is under one sample, and it plays for one; "
				      "give it at least 1 / %d",
				      element->subject, rate_hz);
		if (cue->kind == CUE_T && start->cue_count == 1 && start->cues->kind == CUE_T &&
		    start->cues->is_on_refresh && end->is_off_grid &&
		    end->time_ns == trial->timeline.start.time_ns + cue->delay_ns &&
		    is_noticeable(cue->delay_ns - start->cues->delay_ns,
				  end->time_ns - start->time_ns))
			problems_warn(
				review->problems,
				"%s: its start is moved to a picture's refresh and its stop is "
				"not, which changes its length; use stop = { duration = ... }",
				element->subject);
	}
}

/* The sounds that play at one moment. */
struct chord {
	const struct element *elements[MOST_COMPARED];
	size_t count;
	const struct element *latest; /* the last of those that start at this moment */
	int64_t from_ns, until_ns;    /* all of them play between these */
};

/* A movie's sound and a volume that changes are left out, as their levels are not known here. */
static struct chord chord_at(const struct trial *trial, int64_t time_ns)
{
	struct chord chord = { .from_ns = time_ns, .until_ns = time_ns + LONGEST_MIX_NS };

	for (size_t i = 0; i < trial->element_count && chord.count < MOST_COMPARED; i++) {
		const struct element *element = &trial->elements[i];
		const struct span *span = element->span;

		if (!has_played(element) || !(element->sound->peak > 0) || element->drives ||
		    element->variation_count || span->start.time_ns > time_ns ||
		    span->end.time_ns <= time_ns)
			continue;
		chord.elements[chord.count++] = element;
		chord.latest = span->start.time_ns == time_ns ? element : chord.latest;
		chord.until_ns = MIN(chord.until_ns, span->end.time_ns);
	}
	return chord;
}

/* The most that any output can reach. `loudest_part` is the most that one channel adds to it. */
static double bound_of(const struct chord *chord, int outputs, double *loudest_part)
{
	double most = 0;

	*loudest_part = 0;
	for (int o = 0; o < outputs; o++) {
		double sum = 0;

		for (size_t i = 0; i < chord->count; i++) {
			const struct sound_source *source = chord->elements[i]->sound;
			double peak = source->peak * (source->volume ? *source->volume : 1);

			for (int c = 0; c < source->channels; c++)
				sum += peak * (source->routing ? source->routing[c * outputs + o]
							       : source->channels == 1 || c == o);
			*loudest_part = fmax(*loudest_part, peak);
		}
		most = fmax(most, sum);
	}
	return most;
}

/* Peaks seldom coincide, so the mixer is asked. */
static bool clips(struct sounds_review *review, const struct chord *chord,
		  struct sound_format format)
{
	struct mixer *mixer = mixer_new(format.channels, 0, true);
	struct sound_clock clock = sound_clock_new(format.rate_hz);
	struct voice voices[MOST_COMPARED] = { 0 };
	float *block = g_new(float, (size_t)format.channels *MIXER_MOST_FRAMES);

	sound_clock_observe(&clock, 0, chord->from_ns);
	for (size_t i = 0; i < chord->count; i++) {
		voice_init(&voices[i], chord->elements[i]->sound);
		voices[i].keeps_time = true;
		voices[i].wanted_start_ns = chord->elements[i]->span->start.time_ns;
		voices[i].wanted_end_ns = chord->elements[i]->span->end.time_ns;
		mixer_add(mixer, &voices[i]);
	}
	for (int64_t at = 0, end = sound_clock_frame(&clock, chord->until_ns);
	     at < end && !voices[0].clipped_frames; at += MIXER_MOST_FRAMES) {
		mixer_mix(mixer, &clock, at, block, (size_t)MIN(end - at, MIXER_MOST_FRAMES));
		mixer_settle(mixer, &clock, true);
		review->mixed_frames += MIXER_MOST_FRAMES * (int64_t)chord->count;
	}
	mixer_free(mixer);
	g_free(block);
	return voices[0].clipped_frames > 0;
}

static void check_mix(struct sounds_review *review, const struct trial *trial,
		      const struct element *element)
{
	struct sound_format format = trial->design->options.sound_format;
	struct chord chord = chord_at(trial, element->span->start.time_ns);
	double loudest_part, bound = bound_of(&chord, format.channels, &loudest_part);

	/* A sound that clips by itself has a warning of its own. */
	if (bound <= fmax(loudest_part, 1) || chord.latest != element ||
	    !clips(review, &chord, format))
		return;

	const struct element *other =
		chord.elements[chord.count > 1 && chord.elements[0] == element];

	problems_warn(review->problems,
		      "%s: mixed with %s%s%s, it goes beyond full scale and will clip; lower each "
		      "volume to %g of what it is",
		      element->subject, chord.count > 1 ? "\"" : "",
		      chord.count > 1 ? other->settings.name : "its own channels",
		      chord.count > 1 ? "\"" : "", floor(100 / bound) / 100);
}

void sounds_review(struct sounds_review *review, const struct trial *trial)
{
	for (size_t i = 0; i < trial->element_count; i++) {
		const struct element *element = &trial->elements[i];

		if (!has_played(element))
			continue;
		for (size_t j = i > MOST_COMPARED ? i - MOST_COMPARED : 0; j < i; j++)
			check_gap(review, trial, &trial->elements[j], element);
		check_length(review, trial, element);
		if (review->mixed_frames < MOST_MIXED_FRAMES &&
		    element->span->end.state == EDGE_DONE)
			check_mix(review, trial, element);
	}
}
