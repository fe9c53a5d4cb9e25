/* Prints the timeline's cost per frame with 100 elements. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "engine/timeline/timeline.h"

#define ELEMENTS 100
#define TRIALS 2000
#define PERIOD_NS (1e9 / 60)

struct stream {
	struct trial_timeline trial;
	struct span spans[ELEMENTS];
	struct cue starts[ELEMENTS], stops[ELEMENTS][2];
};

/* A handler, and a chain in which one element ends and the next starts every `frames` frames. */
static void set_up(struct stream *stream, int frames)
{
	memset(stream, 0, sizeof *stream);
	stream->trial = (struct trial_timeline){ .spans = stream->spans, .span_count = ELEMENTS };
	for (uint32_t i = 0; i < ELEMENTS; i++) {
		stream->starts[i] =
			(struct cue){ .kind = i < 2 ? CUE_T : CUE_END_OF, .source = i - 1 };
		stream->stops[i][0] = (struct cue){
			.kind = CUE_DURATION,
			.delay_ns = llround(PERIOD_NS * frames * (i ? 1 : ELEMENTS - 1)),
		};
		stream->stops[i][1] = (struct cue){ .kind = CUE_RESPONSE };
		stream->spans[i] = (struct span){
			.start = { .cues = &stream->starts[i], .cue_count = 1 },
			.end = { .cues = stream->stops[i], .cue_count = 2 },
			.listens = i == 0,
		};
	}
}

static double cost_us(int frames_per_change)
{
	struct timeline timeline = { .period_ns = PERIOD_NS };
	struct stream stream;
	int64_t spent_ns = 0, frame = 0;

	for (int i = 0; i < TRIALS; i++) {
		set_up(&stream, frames_per_change);

		int64_t start_ns = clock_now_ns();

		timeline_add(&timeline, &stream.trial);
		while (timeline.current) {
			int64_t refresh_ns = llround((double)frame++ * PERIOD_NS);

			timeline_plan(&timeline, timeline_buffered_refresh(&timeline, refresh_ns));
			timeline_listening(&timeline);
			timeline_flipped(&timeline, refresh_ns, 0);
		}
		spent_ns += clock_now_ns() - start_ns;
	}
	return (double)spent_ns / 1e3 / (double)frame;
}

int main(void)
{
	printf("Timeline per frame, 100 elements: %.2f us with a change on every frame, %.2f us with "
	       "one on every sixth (aim: under 20)\n",
	       cost_us(1), cost_us(6));
	return 0;
}
