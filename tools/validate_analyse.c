/* The statistics of an outside recorder's file. */
#include <math.h>

#include "engine/base/text_file.h"
#include "engine/validate/event_list.h"
#include "engine/validate/recording.h"
#include "tools/validate.h"

#define LEAST_FLASH_MS 25 /* a shorter pulse on an unnamed line is a trigger's */

static GPtrArray *read_channels(const char *path, struct validation *validation,
				struct error *error)
{
	if (recording_is_sound(path)) {
		validation_set(validation, "from_waveforms", value_bool(true));
		return recording_read(path, error);
	}

	struct text_request request = { path, path, BLAME_USAGE, .guesses = true,
					.legacy = LEGACY_TEXT_REPLACE };
	g_autofree char *text = text_file_read_as(&request, error);

	if (request.warning[0])
		validation_note(validation, "%s", request.warning);
	return text ? event_list_parse(text, path, error) : NULL;
}

static struct channel *find(const GPtrArray *channels, const char *option, const char *name,
			    struct error *error)
{
	g_autoptr(GString) names = g_string_new(NULL);

	for (guint i = 0; i < channels->len; i++)
		g_string_append_printf(names, "%s%s", i ? ", " : "",
				       ((struct channel *)channels->pdata[i])->name);
	if (name && channels_find(channels, name))
		return channels_find(channels, name);
	error_set(error, BLAME_USAGE, "%s must name one of the file's channels: %s", option,
		  channels->len ? names->str : "it has none");
	return NULL;
}

static void name_file(const char *path, struct validation *validation)
{
	g_autofree char *name = g_filename_display_basename(path);
	g_autoptr(GMappedFile) file = g_mapped_file_new(path, false, NULL);
	g_autoptr(GBytes) bytes = file ? g_mapped_file_get_bytes(file) : NULL;
	g_autofree char *hash =
		bytes ? g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, bytes) : NULL;

	validation_set(validation, "timing", value_string("external"));
	validation_set(validation, "file", value_string(arena_strdup(&validation->arena, name)));
	if (hash)
		validation_set(validation, "sha256",
			       value_string(arena_strdup(&validation->arena, hash)));
}

static enum role role_of(const struct channel *channel)
{
	return channel->role == ROLE_LEVEL && channel_usual_duration_ms(channel) < LEAST_FLASH_MS
		       ? ROLE_TRIGGER
		       : channel->role;
}

static void add(struct validation *validation, const struct channel *reference,
		const struct channel *channel, double period_ms)
{
	enum role role = role_of(channel);
	g_autofree char *meaning =
		g_strdup_printf("from channel %s to channel %s", reference->name, channel->name);

	validation_add_channel(
		validation,
		&(struct lag_measure){
			.name = channel->name,
			.meaning = meaning,
			.role = role == ROLE_SOUND && reference->role == ROLE_LIGHT ? ROLE_SYNC
										    : role,
			.comparison = { reference, channel,
					.has_frames = role == ROLE_LIGHT || role == ROLE_LEVEL,
					.period_ms = period_ms } });
}

static bool read_period(const char *refresh, double *period_ms, struct error *error)
{
	char *end = NULL;
	double rate_hz = refresh ? g_ascii_strtod(refresh, &end) : INFINITY;

	*period_ms = 1000 / rate_hz;
	return !refresh || (!*end && rate_hz >= 10 && rate_hz <= 1000) ||
	       FAIL(error, BLAME_USAGE, "--refresh takes 10 to 1000 Hz, not \"%s\"", refresh);
}

bool validate_analyse(const struct options *options, struct validation *validation,
		      struct error *error)
{
	double period_ms;

	if (!read_period(options->refresh, &period_ms, error))
		return false;

	g_autoptr(GPtrArray) channels = read_channels(options->second_operand, validation, error);

	for (char **name = options->ignored; channels && name && *name; name++) {
		struct channel *ignored = find(channels, "--ignore", *name, error);

		if (!ignored)
			return false;
		validation_note(validation, "channel %s was ignored, as asked", ignored->name);
		g_ptr_array_remove(channels, ignored);
	}

	struct channel *reference =
		channels ? find(channels, "--reference", options->reference, error) : NULL;

	if (!reference)
		return false;
	name_file(options->second_operand, validation);
	validation_set(validation, "reference",
		       value_string(arena_strdup(&validation->arena, reference->name)));
	if (channels->len == 1)
		validation_lack(validation, "the file has no channel besides the reference");
	for (guint i = 0; i < channels->len; i++)
		if (channels->pdata[i] != reference)
			add(validation, reference, channels->pdata[i], period_ms);
	return true;
}
