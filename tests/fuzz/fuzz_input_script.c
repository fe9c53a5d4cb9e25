#include "engine/run/input_script.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	const struct screen screen = { .width_px = 640,
				       .height_px = 480,
				       .height_cm = 30,
				       .distance_cm = 57,
				       .period_ns = 1e9 / 60 };
	g_autofree char *text = fuzz_text(bytes, size);
	struct problems *problems = problems_new();
	g_autoptr(GArray) inputs = input_script_parse(text, "inputs", 9, problems);

	g_assert_true(!inputs == (problems->errors->len > 0));
	for (guint i = 0; inputs && i < inputs->len; i++) {
		const struct scripted_input *input =
			&g_array_index(inputs, struct scripted_input, i);
		struct input_event event = scripted_event(input, &screen);

		g_assert_true(input->trial >= 1 && input->trial <= 9 && input->time_ns >= 0);
		g_assert_true(g_utf8_validate(event.text, -1, NULL));
	}
	problems_free(problems);
	return 0;
}
