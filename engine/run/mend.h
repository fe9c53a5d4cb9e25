/*
 * Carries a run over from one text of its script to a mended one.
 *
 * A script's state is restored by making its recorded calls again. Those name functions by number,
 * and a mend may renumber them, so each call is matched to the function in the same place.
 */
#pragma once

#include "engine/design/design.h"
#include "engine/record/record.h"

/*
 * Renumbers the calls of the first `trial_count` trials from `before`'s functions to `after`'s.
 * Both are freshly loaded, and are used up. It fails if a finished trial would have had another
 * label, other elements, or another `info` or reported property.
 */
bool mend_calls(const struct design *before, const struct design *after, int64_t trial_count,
		struct recorded_call *calls, size_t call_count, struct error *error);
