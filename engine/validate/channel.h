/* What one sensor or line has seen: flashes, tones, TTL pulses or presses. For one thread. */
#pragma once

#include <glib.h>
#include <stdbool.h>

enum role {
	ROLE_LEVEL, /* a light or a TTL line: a recording does not say which */
	ROLE_LIGHT,
	ROLE_SOUND,
	ROLE_SYNC, /* sound against light */
	ROLE_TRIGGER,
	ROLE_RESPONSE,
};

struct pulse {
	double onset_ms;
	double duration_ms, rise_ms; /* NaN if not known. The rise is from 10% to 90% */
};

struct channel {
	char *name;
	enum role role;
	GArray *pulses; /* by onset */
	bool is_clipped;
	bool sags; /* AC coupling takes so much of each rise that its height is in doubt */
};

struct channel *channel_new(const char *name, enum role role);
void channel_free(struct channel *channel); /* takes NULL */

/* A list that owns its channels. */
GPtrArray *channels_new(void);
struct channel *channels_find(const GPtrArray *channels, const char *name); /* in any case */

void channel_add(struct channel *channel, double onset_ms, double duration_ms);
void channel_sort(struct channel *channel);

/* Medians. With too few pulses, the interval is infinite and the duration is NaN. */
double channel_usual_interval_ms(const struct channel *channel);
double channel_usual_duration_ms(const struct channel *channel);

static inline struct pulse *channel_pulse(const struct channel *channel, size_t index)
{
	return &g_array_index(channel->pulses, struct pulse, index);
}

const char *role_name(enum role role);
