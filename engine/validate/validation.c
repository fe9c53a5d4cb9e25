#include "engine/validate/validation.h"

#include <math.h>

#include "engine/base/json.h"
#include "engine/record/csv.h"
#include "engine/record/folder.h"
#include "engine/record/output.h"
#include "engine/validate/methods.h"
#include "engine/validate/report.h"

#define MOST_SD_MS 1.0
#define MOST_DRIFT_MS 1.0
#define MOST_DURATION_ERROR_MS 10.0

static GArray *new_list(void)
{
	return g_array_new(false, false, sizeof(struct value));
}

void validation_init(struct validation *validation, const char *kind)
{
	g_autoptr(GDateTime) now = g_date_time_new_now_utc();
	g_autofree char *date = g_date_time_format(now, "%Y-%m-%dT%H:%M:%SZ");

	*validation = (struct validation){
		.channels = value_map(NULL, 0),
		.checks = new_list(),
		.notes = new_list(),
		.failures = new_list(),
		.gaps = new_list(),
		.disqualifiers = new_list(),
		.measurements =
			g_string_new("\ufeffchannel,reference_ms,lag_ms,duration_ms,rise_ms,"
				     "dropped_frames\r\n"),
	};
	validation_set(validation, "format", value_integer(DOCUMENT_FORMAT));
	validation_set(validation, "kind", value_string(kind));
	validation_set(validation, "verdict", NIL_VALUE);
	validation_set(validation, "reasons", NIL_VALUE);
	validation_set(validation, "date", value_string(arena_strdup(&validation->arena, date)));
	validation_set(validation, "version", value_string(STIMRIG_VERSION));
}

void validation_clear(struct validation *validation)
{
	g_array_unref(validation->checks);
	g_array_unref(validation->notes);
	g_array_unref(validation->failures);
	g_array_unref(validation->gaps);
	g_array_unref(validation->disqualifiers);
	g_string_free(validation->measurements, true);
	arena_free(&validation->arena);
}

void validation_set(struct validation *validation, const char *name, struct value value)
{
	value_set(&validation->members, &validation->arena, name, value);
}

/* Each text is kept once. */
static void add_text(struct validation *validation, GArray *list, const char *format, va_list args)
{
	g_autofree char *text = g_strdup_vprintf(format, args);
	struct value value = value_string(arena_strdup(&validation->arena, text));

	for (guint i = 0; i < list->len; i++)
		if (value_equal(g_array_index(list, struct value, i), value))
			return;
	g_array_append_val(list, value);
}

void validation_note(struct validation *validation, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	add_text(validation, validation->notes, format, args);
	va_end(args);
}

void validation_lack(struct validation *validation, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	add_text(validation, validation->gaps, format, args);
	va_end(args);
}

void validation_disqualify(struct validation *validation, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	add_text(validation, validation->disqualifiers, format, args);
	va_end(args);
}

void validation_check(struct validation *validation, const char *subject, const char *what,
		      double figure, double limit, const char *unit)
{
	struct arena *arena = &validation->arena;
	struct value check = NIL_VALUE;

	if (isnan(figure))
		return;
	value_put(&check, arena, "subject", value_string(arena_strdup(arena, subject)));
	value_put(&check, arena, "what", value_string(what));
	value_put(&check, arena, "value", document_figure(figure));
	value_put(&check, arena, "limit", value_number(limit));
	value_put(&check, arena, "unit", value_string(unit));
	value_put(&check, arena, "within", value_bool(fabs(figure) <= limit));
	g_array_append_val(validation->checks, check);
	if (fabs(figure) <= limit)
		return;

	struct value failure = value_string(
		arena_printf(arena, "%s: %s: %s, against a limit of %g", subject, what,
			     document_format(figure, unit[0] ? 3 : 0, unit, arena), limit));

	g_array_append_val(validation->failures, failure);
}

void validation_add_row(struct validation *validation, const char *name, const struct pair *pair)
{
	const double figures[] = { pair->reference_ms, pair->lag_ms, pair->duration_ms,
				   pair->rise_ms };

	csv_append_text(validation->measurements, name);
	for (size_t i = 0; i < G_N_ELEMENTS(figures); i++) {
		g_string_append_c(validation->measurements, ',');
		if (isfinite(figures[i]))
			json_append_number(validation->measurements, document_figure(figures[i]));
	}
	g_string_append_printf(validation->measurements, ",%d\r\n", pair->dropped_frames);
}

static struct value list_lags(const struct pairing *pairing, struct arena *arena)
{
	struct value *lags = ARENA_NEW(arena, struct value, pairing->pairs->len + 1);

	for (guint i = 0; i < pairing->pairs->len; i++)
		lags[i] = document_figure(pairing_at(pairing, i)->lag_ms);
	return value_list(lags, pairing->pairs->len);
}

static struct value describe(const struct lag_measure *measure, const struct pairing *pairing,
			     struct arena *arena)
{
	const struct comparison *comparison = &measure->comparison;
	const struct field fields[] = {
		{ "role", value_string(role_name(measure->role)) },
		{ "reference", value_string(arena_strdup(arena, comparison->reference->name)) },
		{ "meaning", value_string(arena_strdup(arena, measure->meaning)) },
		{ "includes_capture", value_bool(measure->includes_capture) },
		{ "count", value_integer(pairing->count) },
		{ "missing", value_integer(pairing->missing) },
		{ "extra", value_integer(pairing->extras_ms->len) },
		{ "dropped_frames",
		  comparison->has_frames ? value_integer(pairing->dropped_frames) : NIL_VALUE },
		{ "lag_ms", document_figure(pairing->lag_ms) },
		{ "sd_ms", document_figure(pairing->sd_ms) },
		{ "raw_lag_ms", document_figure(pairing->all.mean) },
		{ "raw_sd_ms", document_figure(pairing->all.sd) },
		{ "min_ms", document_figure(pairing->all.least) },
		{ "max_ms", document_figure(pairing->all.most) },
		{ "drift_ppm", document_figure(pairing->drift_ppm) },
		{ "duration_ms", document_figure(pairing->duration.mean) },
		{ "duration_error_ms",
		  document_figure(comparison->shares_duration ? pairing->excess.mean : NAN) },
		{ "duration_sd_ms", document_figure(pairing->excess.sd) },
		{ "raw_duration_sd_ms", document_figure(pairing->all_durations.sd) },
		{ "rise_ms", document_figure(pairing->rise_ms) },
		{ "lags_ms", list_lags(pairing, arena) },
	};
	struct value map = NIL_VALUE;

	for (size_t i = 0; i < G_N_ELEMENTS(fields); i++)
		value_put(&map, arena, fields[i].name, fields[i].value);
	return map;
}

/* A bare number would be taken for a count. */
static const char *subject_of(struct validation *validation, const char *name)
{
	return g_ascii_isdigit(name[0]) ? arena_printf(&validation->arena, "channel %s", name)
					: name;
}

static void remark(struct validation *validation, const struct lag_measure *measure,
		   const struct pairing *pairing, const char *name)
{
	if (measure->comparison.channel->is_clipped && measure->role != ROLE_TRIGGER)
		validation_note(
			validation,
			"%s: the signal reached full scale. If it is a light or a sound, its "
			"onsets come early: lower the input's level",
			name);
	if (measure->comparison.channel->sags)
		validation_note(
			validation,
			"%s: the input's AC coupling is fast against so slow a rise, so the lag may be up to 1 ms off: use an input with a lower cut-off",
			name);
	if (pairing->extras_ms->len)
		validation_note(validation, "%s: events that belong to no trial were left out: %u",
				name, pairing->extras_ms->len);
	if (fabs(pairing->drift_ms) > 0.01)
		validation_note(
			validation,
			"%s: the lag drifts by %.1f ppm, or %.2f ms in all, which its SD "
			"leaves out. Unless the two channels have separate clocks, that is the "
			"rig's own drift",
			name, pairing->drift_ppm, pairing->drift_ms);
	if (pairing->dropped_frames)
		validation_note(
			validation, "%s: a dropped frame is a slip of %.2f ms%s", name,
			pairing->period_ms,
			measure->comparison.period_ms > 0
				? ""
				: ", which is guessed from the slips: give the screen's rate with --refresh");
}

static void judge(struct validation *validation, const struct lag_measure *measure,
		  const struct pairing *pairing, const char *name)
{
	const struct comparison *comparison = &measure->comparison;

	if (!comparison->channel->pulses->len || !comparison->reference->pulses->len) {
		validation_lack(validation, "%s: there is no signal",
				comparison->channel->pulses->len
					? subject_of(validation, comparison->reference->name)
					: name);
		return;
	}
	if (pairing->count < VALIDATION_LEAST_EVENTS) {
		validation_lack(validation, "%s: too few events: %d, where a verdict needs %d",
				name, pairing->count, VALIDATION_LEAST_EVENTS);
		return;
	}
	validation_check(validation, name, "SD of the lag", pairing->sd_ms, MOST_SD_MS, "ms");
	validation_check(validation, name, "missing events", pairing->missing, 0, "");
	if (measure->has_one_clock)
		validation_check(validation, name, "drift", pairing->drift_ms, MOST_DRIFT_MS, "ms");
	if (comparison->shares_duration)
		validation_check(validation, name, "duration error", pairing->excess.mean,
				 MOST_DURATION_ERROR_MS, "ms");
	if (!comparison->has_frames)
		return;
	validation_check(validation, name, "SD of the duration", pairing->excess.sd, MOST_SD_MS,
			 "ms");
	validation_check(validation, name, "dropped frames", pairing->dropped_frames, 0, "");
}

void validation_add_channel(struct validation *validation, const struct lag_measure *measure)
{
	struct arena *arena = &validation->arena;
	struct pairing pairing = pairing_make(&measure->comparison);
	const char *extra_name = arena_printf(arena, "%s (extra)", measure->name);

	value_put(&validation->channels, arena, arena_strdup(arena, measure->name),
		  describe(measure, &pairing, arena));
	for (guint i = 0; i < pairing.pairs->len; i++)
		validation_add_row(validation, measure->name, pairing_at(&pairing, i));
	for (guint i = 0; i < pairing.extras_ms->len; i++)
		validation_add_row(validation, extra_name,
				   &(struct pair){ series_values(pairing.extras_ms)[i], NAN, NAN,
						   NAN, NAN, 0 });
	remark(validation, measure, &pairing, subject_of(validation, measure->name));
	judge(validation, measure, &pairing, subject_of(validation, measure->name));
	pairing_clear(&pairing);
}

static const char *verdict_of(const struct validation *validation)
{
	if (validation->disqualifiers->len)
		return VERDICT_NONE;
	if (validation->failures->len)
		return VERDICT_FAIL;
	return validation->gaps->len ? VERDICT_NONE : VERDICT_PASS;
}

struct value validation_conclude(struct validation *validation)
{
	struct arena *arena = &validation->arena;
	g_autoptr(GArray) reasons = g_array_copy(validation->disqualifiers);

	if (!validation->checks->len && !validation->gaps->len)
		validation_lack(validation, "nothing was measured");
	g_array_append_vals(reasons, validation->failures->data, validation->failures->len);
	g_array_append_vals(reasons, validation->gaps->data, validation->gaps->len);
	validation_set(validation, "verdict", value_string(verdict_of(validation)));
	validation_set(validation, "reasons", document_list(reasons, arena));
	validation_set(validation, "channels", validation->channels);
	validation_set(validation, "checks", document_list(validation->checks, arena));
	validation_set(validation, "notes", document_list(validation->notes, arena));
	validation_set(validation, "methods",
		       value_string(methods_write(validation->members, arena)));
	return validation->members;
}

static bool save_file(const char *folder, const char *name, const GString *text,
		      struct error *error)
{
	g_autofree char *path = g_build_filename(folder, name, NULL);
	struct output output;

	if (!output_open(&output, path, OUTPUT_NEW, error))
		return false;
	g_string_append_len(output.text, text->str, (gssize)text->len);
	return output_commit(&output, error);
}

bool validation_save(const struct validation *validation, struct value document, const char *folder,
		     struct error *error)
{
	g_autoptr(GString) page = g_string_new(NULL), json = g_string_new(NULL);

	validation_report(page, document);
	document_append(json, document);
	return folder_make(folder, error) &&
	       save_file(folder, "measurements.csv", validation->measurements, error) &&
	       save_file(folder, "report.html", page, error) &&
	       save_file(folder, DOCUMENT_NAME, json, error);
}
