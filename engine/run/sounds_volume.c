/*
 * A volume that changes while its sound plays. It takes one value for each refresh from the sound's
 * start, as a picture's properties do. Sound is mixed before that refresh is drawn, so `vary` is
 * asked ahead, and the mixer is told at which frame each value begins.
 */
#include <math.h>

#include "engine/run/show.h"
#include "engine/run/sounds_part.h"

static bool varies_volume(const struct element *element)
{
	for (size_t i = 0; i < element->variation_count; i++) {
		const struct variation *variation = &element->variations[i];

		if ((const char *)variation->object + variation->property->offset ==
		    (const char *)element->sound->volume)
			return true;
	}
	return false;
}

void sounds_prepare_volume(struct sound_part *part, struct trial *trial)
{
	const struct element *element = part->element;

	part->told_gain = part->voice.gain;
	/* In edition 1, a new volume is taken up as soon as its refresh is planned. */
	if (element->sound->volume && (element->drives || varies_volume(element)) &&
	    trial->design->options.edition > EDITION_1)
		part->voice.gain_changes =
			ARENA_NEW(&trial->arena, struct gain_change, VOICE_MOST_GAIN_CHANGES);
}

/* Of the element's volume as it is now. False if the mixer has no room for that yet. */
static bool tell_gain(const struct stage *stage, struct sound_part *part, double since_start_ns)
{
	int rate_hz = stage->design->options.sound_format.rate_hz;
	struct gain_change change = { llround(since_start_ns / 1e9 * rate_hz),
				      (float)*part->element->sound->volume };

	if (change.gain != part->told_gain && !voice_change_gain(&part->voice, change))
		return false;
	part->told_gain = change.gain;
	return true;
}

/* A function may fail at a time that its sound never reaches, so here a failure is only a stop. */
static void look_ahead(struct stage *stage, struct sound_part *part, int64_t last_index)
{
	struct error unheeded;

	while (part->next_index <= last_index &&
	       show_vary(stage->design, part->element, part->next_index, &stage->scratch,
			 &unheeded) &&
	       tell_gain(stage, part, (double)part->next_index * stage->timeline.period_ns))
		part->next_index++;
}

/* The last refresh, from its start, whose middle lies within the sound. */
static int64_t last_index_of(const struct stage *stage, const struct sound_part *part,
			     const struct span *span)
{
	int rate_hz = stage->design->options.sound_format.rate_hz;
	double length_ns = fmin((double)part->voice.frames * 1e9 / rate_hz, (double)NEVER);

	if (span->end.state != EDGE_OPEN)
		length_ns = fmin(length_ns, (double)(span->end.time_ns - span->start.time_ns));
	return MAX(llround(length_ns / stage->timeline.period_ns) - 1, 0);
}

void sounds_steer_volume(struct stage *stage, struct sound_part *part, const struct span *span,
			 int64_t refresh_ns, int64_t lead_ns)
{
	const struct element *element = part->element;
	double period_ns = stage->timeline.period_ns;
	double since_start_ns = (double)(refresh_ns - span->start.time_ns);
	int64_t index = llround(fmax(since_start_ns, 0) / period_ns);
	bool looks_ahead = part->voice.gain_changes && varies_volume(element);
	struct error error;

	if (stage->has_failed)
		return;
	if (looks_ahead) {
		int64_t last = last_index_of(stage, part, span);
		int64_t ahead = llround(fmax(since_start_ns + (double)lead_ns, 0) / period_ns) + 2;

		look_ahead(stage, part, MIN(ahead, last));
		index = MIN(index, last);
	}
	/* This leaves the element with the values of the refresh in hand. */
	if ((looks_ahead || !element->type->frame) &&
	    !show_vary(stage->design, element, index, &stage->scratch, &error))
		stage_fail(stage, &error);
	if (element->sound->volume && !part->voice.gain_changes)
		part->voice.gain = (float)*element->sound->volume;
	else if (element->sound->volume && !looks_ahead)
		tell_gain(stage, part, since_start_ns);
}
