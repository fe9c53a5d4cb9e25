/* Opens the sound card's output and input if the design uses them, real or simulated. */
#include <math.h>

#include "tools/session.h"

#define COARSEST_LEVEL_STEP_DB 1.5

static bool has_device(const struct rig_sound *settings, const char *use, struct error *error)
{
	return settings->device[0] ||
	       FAIL(error, BLAME_RIG,
		    "the experiment %s sound, but the rig file names no [sound] device; "
		    "`stimrig devices` lists them",
		    use);
}

/* The design is loaded again for the rate that the card has taken. */
static void take_settings(struct session *session, struct rig_sound *settings,
			  const struct sound_stream *stream)
{
	if (settings->rate_hz != stream->settings.rate_hz)
		problems_warn(session->problems, "%s cannot run at %d Hz, so it runs at %d Hz",
			      stream->settings.device, settings->rate_hz, stream->settings.rate_hz);
	if (fabs(alsa_level_db(stream->alsa) - settings->level_db) > COARSEST_LEVEL_STEP_DB)
		problems_warn(session->problems,
			      "%s cannot be set to a level of %g dB, so it is at %g dB",
			      stream->settings.device, settings->level_db,
			      alsa_level_db(stream->alsa));
	settings->rate_hz = stream->settings.rate_hz;
}

bool session_open_real_sound(struct session *session, struct error *error)
{
	const struct device_needs *needs = session->design->device_needs;
	struct rig *rig = &session->rig;
	struct rig_sound input = rig->microphone;
	struct run *run = &session->run;

	if (!input.device[0])
		g_strlcpy(input.device, rig->sound.device, sizeof input.device);
	if (needs->plays && !run->speaker) {
		if (!has_device(&rig->sound, "plays", error) ||
		    !(run->speaker = speaker_open(&rig->sound, error)))
			return false;
		/* Those notices were for the rate that was asked for. */
		if (rig->sound.rate_hz != run->speaker->stream.settings.rate_hz)
			problems_withdraw(session->problems, "* is resampled from * Hz");
		/* And those were for the standard order of loudspeakers. */
		if (!channel_map_is_standard(&run->speaker->stream.map, rig->sound.channels))
			problems_withdraw(session->problems, "* loudspeakers *");
		take_settings(session, &rig->sound, &run->speaker->stream);
	}
	if (needs->listens && !run->microphone) {
		if (!has_device(&input, "records", error) ||
		    !(run->microphone = microphone_open(&input, error)))
			return false;
		take_settings(session, &rig->microphone, &run->microphone->stream);
	}
	return true;
}

bool session_open_simulated_sound(struct session *session, struct error *error)
{
	const struct device_needs *needs = session->design->device_needs;
	const struct options *options = session->options;
	struct run *run = &session->run;
	bool listens = needs->listens || needs->may_listen;

	if (options->microphone && !listens)
		return FAIL(error, BLAME_USAGE,
			    "--microphone: no element of the experiment listens");
	if (listens && !(run->microphone = microphone_simulate(&session->rig.microphone,
							       options->microphone, error)))
		return false;
	return !(needs->plays || needs->may_play || options->audio) ||
	       (run->speaker = speaker_simulate(&session->rig.sound, options->audio, error));
}

struct sound_format session_sound_format(const struct session *session)
{
	const struct rig *rig = &session->rig;
	const struct speaker *speaker = session->run.speaker;

	return (struct sound_format){ rig->sound.rate_hz, rig->sound.channels,
				      rig->microphone.rate_hz, rig->microphone.channels,
				      speaker ? speaker->stream.map : channel_map_standard() };
}

void session_describe_sound(struct session *session, struct value *hardware)
{
	struct arena *arena = &session->arena;
	const struct run *run = &session->run;

	if (run->speaker)
		value_put(hardware, arena, "sound",
			  sound_stream_describe(&run->speaker->stream, arena));
	if (run->microphone)
		value_put(hardware, arena, "microphone",
			  sound_stream_describe(&run->microphone->stream, arena));
}

void session_close_sound(struct session *session)
{
	g_clear_pointer(&session->run.speaker, speaker_close);
	g_clear_pointer(&session->run.microphone, microphone_close);
}
