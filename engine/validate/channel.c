#include "engine/validate/channel.h"

#include <math.h>

#include "engine/validate/series.h"

struct channel *channel_new(const char *name, enum role role)
{
	struct channel *channel = g_new0(struct channel, 1);

	channel->name = g_strdup(name);
	channel->role = role;
	channel->pulses = g_array_new(false, false, sizeof(struct pulse));
	return channel;
}

void channel_free(struct channel *channel)
{
	if (!channel)
		return;
	g_free(channel->name);
	g_array_unref(channel->pulses);
	g_free(channel);
}

static void free_item(void *channel)
{
	channel_free(channel);
}

GPtrArray *channels_new(void)
{
	return g_ptr_array_new_with_free_func(free_item);
}

struct channel *channels_find(const GPtrArray *channels, const char *name)
{
	for (guint i = 0; i < channels->len; i++)
		if (g_ascii_strcasecmp(((struct channel *)channels->pdata[i])->name, name) == 0)
			return channels->pdata[i];
	return NULL;
}

void channel_add(struct channel *channel, double onset_ms, double duration_ms)
{
	struct pulse pulse = { onset_ms, duration_ms, NAN };

	g_array_append_val(channel->pulses, pulse);
}

static int compare_onsets(const void *left, const void *right)
{
	const struct pulse *a = left, *b = right;

	return (a->onset_ms > b->onset_ms) - (a->onset_ms < b->onset_ms);
}

void channel_sort(struct channel *channel)
{
	g_array_sort(channel->pulses, compare_onsets);
}

const char *role_name(enum role role)
{
	static const char *const names[] = { "level", "light",	 "sound",
					     "sync",  "trigger", "response" };

	return names[role];
}

double channel_usual_interval_ms(const struct channel *channel)
{
	g_autoptr(GArray) intervals = series_new();

	for (guint i = 1; i < channel->pulses->len; i++)
		series_add(intervals, channel_pulse(channel, i)->onset_ms -
					      channel_pulse(channel, i - 1)->onset_ms);
	return intervals->len ? series_median(intervals) : INFINITY;
}

double channel_usual_duration_ms(const struct channel *channel)
{
	g_autoptr(GArray) durations = series_new();

	for (guint i = 0; i < channel->pulses->len; i++)
		series_add(durations, channel_pulse(channel, i)->duration_ms);
	return series_median(durations);
}
