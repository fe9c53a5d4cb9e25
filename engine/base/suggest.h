/* Finds the name that a misspelt word was meant to be. Nothing here allocates. */
#pragma once

#include <stddef.h>

/* Start with `{ .word = ... }`, offer each valid name, then take the text. */
struct suggestion {
	const char *word;
	const char *best; /* NULL while nothing is near */
	size_t distance;
	char text[160];
};

void suggestion_offer(struct suggestion *suggestion, const char *name);

/* ` (did you mean "sigma"?)`, with its leading space, or "". */
const char *suggestion_text(struct suggestion *suggestion);
