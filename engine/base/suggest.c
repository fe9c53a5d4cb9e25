#include "engine/base/suggest.h"

#include <glib.h>
#include <stdio.h>
#include <string.h>

#define LONGEST 96

/* Edits from a to b, whatever their case. Swapping two neighbours is one edit. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
	size_t rows[3][LONGEST + 1] = { 0 };

	for (size_t j = 0; j <= b_length; j++)
		rows[0][j] = j;
	for (size_t i = 1; i <= a_length; i++) {
		size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *older = rows[(i + 1) % 3];

		row[0] = i;
		for (size_t j = 1; j <= b_length; j++) {
			size_t differs = g_ascii_tolower(a[i - 1]) != g_ascii_tolower(b[j - 1]);

			row[j] = MIN(MIN(row[j - 1], above[j]) + 1, above[j - 1] + differs);
			if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
				row[j] = MIN(row[j], older[j - 2] + 1);
		}
	}
	return rows[a_length % 3][b_length];
}

void suggestion_offer(struct suggestion *suggestion, const char *name)
{
	size_t length = strlen(suggestion->word), name_length = strlen(name);

	if (length > LONGEST || name_length > LONGEST)
		return;

	size_t distance = edit_distance(suggestion->word, length, name, name_length);
	size_t allowed = length < 3 ? 0 : length < 5 ? 1 : length < 9 ? 2 : 3;

	/* One word inside the other, as "size" in "fontSize", ranks after every misspelling. */
	if (distance > allowed) {
		if (MIN(length, name_length) < 4 ||
		    (!strcasestr(name, suggestion->word) && !strcasestr(suggestion->word, name)))
			return;
		distance += LONGEST;
	}
	if (!suggestion->best || distance < suggestion->distance) {
		suggestion->best = name;
		suggestion->distance = distance;
	}
}

const char *suggestion_text(struct suggestion *suggestion)
{
	if (!suggestion->best)
		return "";
	snprintf(suggestion->text, sizeof suggestion->text, " (did you mean \"%s\"?)",
		 suggestion->best);
	return suggestion->text;
}
