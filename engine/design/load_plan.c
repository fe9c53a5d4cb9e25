#include "engine/design/load_plan.h"

#include <stdlib.h>

#include "engine/design/cue_times.h"

#define MIB ((size_t)1 << 20)

/* A trial with no more than this is loaded whole. */
#define WHOLE_BYTES (512 * MIB)

/* What is held ahead: three seconds of full HD at 10 Hz, or far more if they come too fast. */
#define AHEAD_BYTES (256 * MIB)
#define RUSHED_AHEAD_BYTES (2048 * MIB)

/* The pace that one core is trusted to keep: twelve full-HD pictures a second. */
#define FILE_PX_PER_S 25e6

#define QUICKEST_RESPONSE_NS (200 * NS_PER_MS)

static bool is_loaded(const struct element *element)
{
	return element->load.bytes && element->span->start.cue_count;
}

/* Elements that show the same file are taken to share a texture. */
static size_t total_bytes(const struct trial *trial)
{
	g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
	size_t total = 0;

	for (size_t i = 0; i < trial->element_count; i++) {
		const struct element *element = &trial->elements[i];

		if (is_loaded(element) && (!element->load.only_file ||
					   g_hash_table_add(seen, (char *)element->load.only_file)))
			total += element->load.bytes;
	}
	return total;
}

static int compare_items(const void *a, const void *b)
{
	const struct load_item *first = a, *second = b;

	if (first->due_ns != second->due_ns)
		return first->due_ns < second->due_ns ? -1 : 1;
	return first->element < second->element ? -1 : 1;
}

/* Does some run of items that fills AHEAD_BYTES pass in less time than it takes to load? */
static bool is_rushed(const struct load_plan *plan)
{
	const struct load_item *first = plan->items, *end = first + plan->count;
	size_t bytes = 0;
	double file_px = 0;

	for (const struct load_item *next = first; next < end && next->due_ns < NEVER; next++) {
		for (; bytes > AHEAD_BYTES; first++) {
			if ((double)(next->due_ns - first->due_ns) / 1e9 < file_px / FILE_PX_PER_S)
				return true;
			bytes -= first->element->load.bytes;
			file_px -= first->element->load.file_px;
		}
		bytes += next->element->load.bytes;
		file_px += next->element->load.file_px;
	}
	return false;
}

struct load_plan load_plan_of(struct trial *trial)
{
	struct load_plan plan = { .total_bytes = total_bytes(trial) };
	bool preloads = false;

	if (plan.total_bytes <= WHOLE_BYTES)
		return plan;

	struct cue_times *times =
		cue_times_new(&trial->timeline, QUICKEST_RESPONSE_NS, &trial->arena);

	plan.items = ARENA_NEW(&trial->arena, struct load_item, trial->element_count);
	for (size_t i = 0; i < trial->element_count; i++) {
		const struct element *element = &trial->elements[i];

		if (!is_loaded(element))
			continue;
		plan.items[plan.count++] =
			(struct load_item){ element,
					    cue_times_earliest_start(times, element->span) };
		preloads |= element->settings.preload;
	}
	qsort(plan.items, plan.count, sizeof *plan.items, compare_items);
	plan.is_rushed = is_rushed(&plan);
	plan.ahead_bytes = plan.is_rushed ? RUSHED_AHEAD_BYTES : AHEAD_BYTES;
	if (plan.is_rushed && (preloads || plan.total_bytes <= plan.ahead_bytes))
		return (struct load_plan){ .total_bytes = plan.total_bytes };
	return plan;
}

void load_plan_check(struct trial *trial, struct problems *problems)
{
	struct load_plan plan = load_plan_of(trial);

	if (plan.is_rushed)
		problems_warn(
			problems,
			"%s: its pictures take %.1f GiB, so they are loaded while it runs, and they "
			"follow each other so fast that some may be late; use fewer, smaller or "
			"slower ones, or set preload = true if the machine can hold them all",
			trial->subject, (double)plan.total_bytes / (1024 * MIB));
}
