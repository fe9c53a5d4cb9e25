#include "engine/design/device_needs.h"

#include <linux/input-event-codes.h>

struct pulses {
	bool keys[KEY_CNT], buttons[KEY_CNT];
};

struct device_needs *device_needs_new(void)
{
	struct device_needs *needs = g_new0(struct device_needs, 1);

	needs->ports = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
	needs->inputs = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
	needs->pulses = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
	return needs;
}

void device_needs_free(struct device_needs *needs)
{
	g_hash_table_unref(needs->ports);
	g_hash_table_unref(needs->inputs);
	g_hash_table_unref(needs->pulses);
	g_free(needs->keys);
	g_free(needs);
}

void device_needs_add_port(struct device_needs *needs, const char *name, unsigned use)
{
	use |= GPOINTER_TO_UINT(g_hash_table_lookup(needs->ports, name));
	g_hash_table_insert(needs->ports, g_strdup(name), GUINT_TO_POINTER(use));
}

void device_needs_add_input(struct device_needs *needs, const char *name)
{
	g_hash_table_add(needs->inputs, g_strdup(name));
}

/* NULL if the event is of no key or button of a device that has pulses. */
static bool *pulse_flag(const struct device_needs *needs, const struct input_event *event)
{
	struct pulses *pulses = g_hash_table_lookup(needs->pulses, event->source);

	if (!pulses || event->key >= KEY_CNT)
		return NULL;
	if (event->kind == INPUT_KEY_DOWN || event->kind == INPUT_KEY_UP)
		return &pulses->keys[event->key];
	if (event->kind == INPUT_BUTTON_DOWN || event->kind == INPUT_BUTTON_UP)
		return &pulses->buttons[event->key];
	return NULL;
}

void device_needs_add_pulse(struct device_needs *needs, const struct input_event *event)
{
	if (!g_hash_table_contains(needs->pulses, event->source))
		g_hash_table_insert(needs->pulses, g_strdup(event->source),
				    g_new0(struct pulses, 1));

	bool *flag = pulse_flag(needs, event);

	if (flag)
		*flag = true;
}

bool device_needs_has_pulse(const struct device_needs *needs, const struct input_event *event)
{
	const bool *flag = pulse_flag(needs, event);

	return flag && *flag;
}
