#include "engine/validate/pairing.h"

#include <math.h>

#define FIRST_LAGS 15
#define RECENT_LAGS 9
#define LEAST_GATE_MS 60 /* three dropped frames at 60 Hz are still the same event */
#define LEAST_DRIFT_T 5	 /* standard errors */
#define LEAST_SLIP_MS 2

/* The channel has at least one pulse. */
static guint nearest(const struct channel *channel, double time_ms)
{
	guint low = 0, high = channel->pulses->len - 1;

	while (high - low > 1) {
		guint middle = (low + high) / 2;

		*(channel_pulse(channel, middle)->onset_ms < time_ms ? &low : &high) = middle;
	}
	return time_ms - channel_pulse(channel, low)->onset_ms <=
			       channel_pulse(channel, high)->onset_ms - time_ms
		       ? low
		       : high;
}

static GArray *first_lags(const struct comparison *comparison, double interval_ms)
{
	const struct channel *channel = comparison->channel, *reference = comparison->reference;
	GArray *lags = series_new();

	for (guint i = 0; i < reference->pulses->len && lags->len < FIRST_LAGS; i++) {
		double time_ms = channel_pulse(reference, i)->onset_ms;
		double lag_ms =
			channel_pulse(channel, nearest(channel, time_ms))->onset_ms - time_ms;

		if (fabs(lag_ms) <= interval_ms / 2)
			series_add(lags, lag_ms);
	}
	return lags;
}

static void fill(struct pair *pair, const struct pulse *pulse, double due_duration_ms)
{
	pair->lag_ms = pulse->onset_ms - pair->reference_ms;
	pair->duration_ms = pulse->duration_ms;
	pair->excess_ms = pulse->duration_ms - due_duration_ms;
	pair->rise_ms = pulse->rise_ms;
}

/* The expected lag follows the recent ones, so that no amount of drift loses the thread. */
static void match(const struct comparison *comparison, struct pairing *pairing, bool *is_taken)
{
	const struct channel *channel = comparison->channel, *reference = comparison->reference;
	double interval_ms = channel_usual_interval_ms(reference);
	g_autoptr(GArray) recent = first_lags(comparison, interval_ms);
	double gate_ms = fmin(fmax(LEAST_GATE_MS, 8 * series_robust_sd(recent)), interval_ms / 2);

	for (guint i = 0; recent->len && i < reference->pulses->len; i++) {
		struct pair *pair = pairing_at(pairing, i);
		double expected_ms = series_median(recent);
		guint found = nearest(channel, pair->reference_ms + expected_ms);
		const struct pulse *pulse = channel_pulse(channel, found);

		if (is_taken[found] || nearest(reference, pulse->onset_ms - expected_ms) != i ||
		    fabs(pulse->onset_ms - pair->reference_ms - expected_ms) > gate_ms)
			continue;
		is_taken[found] = true;
		fill(pair, pulse,
		     comparison->shares_duration ? channel_pulse(reference, i)->duration_ms : 0);
		series_add(recent, pair->lag_ms);
		if (recent->len > RECENT_LAGS)
			g_array_remove_index(recent, 0);
	}
}

/* The median of slopes across a quarter of the run and more, which slips do not move. */
static double robust_slope(const GArray *times, const GArray *lags)
{
	g_autoptr(GArray) slopes = series_new();
	const double *x = series_values(times), *y = series_values(lags);

	for (guint quarters = 1; quarters < 4; quarters++)
		for (guint i = 0, j = times->len * quarters / 4; j < times->len; i++, j++)
			if (x[j] > x[i])
				series_add(slopes, (y[j] - y[i]) / (x[j] - x[i]));
	return slopes->len ? series_median(slopes) : 0;
}

/* How far each pair's onset and offset are from their usual times, one after the other. */
static GArray *find_strays(const struct pairing *pairing)
{
	g_autoptr(GArray) times = series_new(), lags = series_new(), excesses = series_new();
	GArray *strays = series_new();

	for (guint i = 0; i < pairing->pairs->len; i++) {
		const struct pair *pair = pairing_at(pairing, i);

		series_add(times, isnan(pair->lag_ms) ? NAN : pair->reference_ms);
		series_add(lags, pair->lag_ms);
		series_add(excesses, pair->excess_ms);
	}

	double slope = robust_slope(times, lags), usual_excess_ms = series_median(excesses);

	for (guint i = 0; i < lags->len; i++)
		series_values(lags)[i] -= slope * series_values(times)[i];

	double usual_lag_ms = series_median(lags);

	for (guint i = 0; i < pairing->pairs->len; i++) {
		const struct pair *pair = pairing_at(pairing, i);
		double onset_ms = pair->lag_ms - slope * pair->reference_ms - usual_lag_ms;
		double both[] = { onset_ms, onset_ms + pair->excess_ms - usual_excess_ms };

		g_array_append_vals(strays, both, 2);
	}
	return strays;
}

/* 0 unless it is close to a whole number of refreshes. */
static int refreshes_in(double stray_ms, double period_ms, double tolerance_ms)
{
	double count = round(stray_ms / period_ms);

	return fabs(count) < 1000 && fabs(stray_ms - count * period_ms) <= tolerance_ms
		       ? (int)fabs(count)
		       : 0;
}

static double slip_tolerance_ms(double sd_ms)
{
	return fmax(4 * sd_ms, 0.3);
}

/*
 * The slowest usual rate that explains the most late strays, if it explains most of them. A dropped
 * frame makes nothing early, and with so many rates to choose from, a few strays fit one by chance.
 */
static double guess_period_ms(const GArray *strays, double sd_ms)
{
	static const double rates_hz[] = { 60, 75, 85, 100, 120, 144, 165, 240 };
	g_autoptr(GArray) late = series_new();
	double best_ms = 1000 / rates_hz[0];

	for (guint i = 0; i < strays->len; i++)
		if (series_values(strays)[i] > fmax(8 * sd_ms, LEAST_SLIP_MS))
			series_add(late, series_values(strays)[i]);

	guint most = late->len / 2;

	for (size_t r = 0; r < G_N_ELEMENTS(rates_hz); r++) {
		guint explained = 0;

		for (guint i = 0; i < late->len; i++)
			explained += refreshes_in(series_values(late)[i], 1000 / rates_hz[r],
						  slip_tolerance_ms(sd_ms)) > 0;
		if (explained > most) {
			most = explained;
			best_ms = 1000 / rates_hz[r];
		}
	}
	return best_ms;
}

/* Where jitter comes near a refresh, no slip can be told from it, and all counts as jitter. */
static void find_slips(struct pairing *pairing)
{
	g_autoptr(GArray) strays = find_strays(pairing), known = series_new();

	for (guint i = 0; i < strays->len; i++)
		series_add(known, series_values(strays)[i]);

	double sd_ms = series_robust_sd(known);

	if (!(pairing->period_ms > 0))
		pairing->period_ms = guess_period_ms(known, sd_ms);
	for (guint i = 0; i < strays->len && sd_ms < pairing->period_ms / 8; i++) {
		struct pair *pair = pairing_at(pairing, i / 2);
		int count = refreshes_in(series_values(strays)[i], pairing->period_ms,
					 pairing->period_ms / 4);

		pair->dropped_frames = MAX(pair->dropped_frames, count);
	}
}

static void summarize(struct pairing *pairing)
{
	g_autoptr(GArray) all = series_new(), times = series_new(), lags = series_new();
	g_autoptr(GArray) durations = series_new(), excesses = series_new(), rises = series_new();
	g_autoptr(GArray) all_durations = series_new();

	for (guint i = 0; i < pairing->pairs->len; i++) {
		const struct pair *pair = pairing_at(pairing, i);

		pairing->missing += isnan(pair->lag_ms) != 0;
		pairing->dropped_frames += pair->dropped_frames;
		series_add(all, pair->lag_ms);
		series_add(all_durations, pair->duration_ms);
		if (isnan(pair->lag_ms) || pair->dropped_frames)
			continue;
		series_add(times, pair->reference_ms);
		series_add(lags, pair->lag_ms);
		series_add(durations, pair->duration_ms);
		series_add(excesses, pair->excess_ms);
		series_add(rises, pair->rise_ms);
	}

	struct spread spread = series_spread(lags), span = series_spread(times);
	struct trend trend = series_trend(times, lags);
	bool drifts = lags->len >= 10 && fabs(trend.slope) > LEAST_DRIFT_T * trend.slope_error;

	pairing->count = (int)all->len;
	pairing->all = series_spread(all);
	pairing->all_durations = series_spread(all_durations);
	pairing->lag_ms = spread.mean;
	pairing->sd_ms = drifts ? trend.sd : spread.sd;
	pairing->drift_ppm = drifts ? trend.slope * 1e6 : 0;
	pairing->drift_ms = drifts ? trend.slope * (span.most - span.least) : 0;
	pairing->duration = series_spread(durations);
	pairing->excess = series_spread(excesses);
	pairing->rise_ms = series_median(rises);
}

struct pairing pairing_make(const struct comparison *comparison)
{
	const struct channel *channel = comparison->channel, *reference = comparison->reference;
	struct pairing pairing = { .pairs = g_array_new(false, false, sizeof(struct pair)),
				   .extras_ms = series_new(),
				   .period_ms = comparison->period_ms };
	bool *is_taken = g_new0(bool, channel->pulses->len + 1);

	for (guint i = 0; i < reference->pulses->len; i++) {
		struct pair pair = { channel_pulse(reference, i)->onset_ms, NAN, NAN, NAN, NAN, 0 };

		g_array_append_val(pairing.pairs, pair);
	}
	if (channel->pulses->len)
		match(comparison, &pairing, is_taken);
	for (guint i = 0; i < channel->pulses->len; i++)
		if (!is_taken[i])
			series_add(pairing.extras_ms, channel_pulse(channel, i)->onset_ms);
	g_free(is_taken);
	if (comparison->has_frames)
		find_slips(&pairing);
	summarize(&pairing);
	return pairing;
}

void pairing_clear(struct pairing *pairing)
{
	g_array_unref(pairing->pairs);
	g_array_unref(pairing->extras_ms);
}
