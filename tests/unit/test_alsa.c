/* Cards that no virtual machine has, as a plugin of the real library. */
#include "tests/unit/scratch.h"

#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/eventfd.h>

#include "engine/base/clock.h"
#include "engine/devices/speaker.h"

/* The library's functions take no context of ours. */
static struct card {
	unsigned formats[2], rates_hz[2], channels, least_period_bytes;
	unsigned deep_rate_hz; /* if set, the only one at 32 bits, as in a USB card's settings */
	bool is_batch, never_starts;
	unsigned positions[8]; /* its channel map, if it tells one */
	snd_pcm_ioplug_t plugin;
	snd_pcm_sframes_t pointer;
	int32_t first_frame[8]; /* of the last write, if the card has 8 channels of 32 bits */
} card;

static int do_nothing(snd_pcm_ioplug_t *plugin G_GNUC_UNUSED)
{
	return 0;
}

static int start(snd_pcm_ioplug_t *plugin G_GNUC_UNUSED)
{
	return card.never_starts ? -EPIPE : 0;
}

static int prepare(snd_pcm_ioplug_t *plugin G_GNUC_UNUSED)
{
	card.pointer = 0;
	return 0;
}

static int close_card(snd_pcm_ioplug_t *plugin)
{
	return close(plugin->poll_fd);
}

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t *plugin G_GNUC_UNUSED)
{
	return card.pointer;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *plugin G_GNUC_UNUSED,
				  const snd_pcm_channel_area_t *areas, snd_pcm_uframes_t offset,
				  snd_pcm_uframes_t count)
{
	if (areas->step == 8 * sizeof card.first_frame)
		memcpy(card.first_frame, (char *)areas->addr + offset * sizeof card.first_frame,
		       sizeof card.first_frame);
	return (snd_pcm_sframes_t)count;
}

static snd_pcm_chmap_t *get_chmap(snd_pcm_ioplug_t *plugin G_GNUC_UNUSED)
{
	snd_pcm_chmap_t *map =
		card.positions[0] ? malloc(sizeof *map + sizeof card.positions) : NULL;

	if (map) {
		map->channels = card.channels;
		memcpy(map->pos, card.positions, sizeof card.positions);
	}
	return map;
}

int snd_pcm_open(snd_pcm_t **pcm, const char *name, snd_pcm_stream_t stream, int mode)
{
	static const snd_pcm_ioplug_callback_t calls = { .start = start,
							 .stop = do_nothing,
							 .prepare = prepare,
							 .pointer = pointer,
							 .transfer = transfer,
							 .get_chmap = get_chmap,
							 .close = close_card };
	static const unsigned access = SND_PCM_ACCESS_RW_INTERLEAVED;
	snd_pcm_ioplug_t *plugin = &card.plugin;

	*plugin = (snd_pcm_ioplug_t){ .version = SND_PCM_IOPLUG_VERSION,
				      .name = name,
				      .poll_fd = eventfd(0, EFD_CLOEXEC),
				      .poll_events = POLLOUT,
				      .callback = &calls };
	assert_int_equal(snd_pcm_ioplug_create(plugin, name, stream, mode), 0);
	snd_pcm_ioplug_set_param_list(plugin, SND_PCM_IOPLUG_HW_ACCESS, 1, &access);
	snd_pcm_ioplug_set_param_list(plugin, SND_PCM_IOPLUG_HW_FORMAT, card.formats[1] ? 2 : 1,
				      card.formats);
	snd_pcm_ioplug_set_param_list(plugin, SND_PCM_IOPLUG_HW_RATE, card.rates_hz[1] ? 2 : 1,
				      card.rates_hz);
	snd_pcm_ioplug_set_param_list(plugin, SND_PCM_IOPLUG_HW_CHANNELS, 1, &card.channels);
	snd_pcm_ioplug_set_param_minmax(plugin, SND_PCM_IOPLUG_HW_PERIOD_BYTES,
					MAX(card.least_period_bytes, 64), 1 << 20);
	snd_pcm_ioplug_set_param_minmax(plugin, SND_PCM_IOPLUG_HW_PERIODS, 2, 32);
	*pcm = plugin->pcm;
	return 0;
}

/* A plugin has no way to tie its rates to its formats. */
int snd_pcm_hw_params_set_format(snd_pcm_t *pcm, snd_pcm_hw_params_t *params, snd_pcm_format_t val)
{
	snd_pcm_format_mask_t *mask;

	snd_pcm_format_mask_alloca(&mask);
	snd_pcm_format_mask_set(mask, val);
	if (val == SND_PCM_FORMAT_S32_LE && card.deep_rate_hz &&
	    snd_pcm_hw_params_set_rate(pcm, params, card.deep_rate_hz, 0) < 0)
		return -EINVAL;
	return snd_pcm_hw_params_set_format_mask(pcm, params, mask);
}

int snd_pcm_hw_params_is_batch(const snd_pcm_hw_params_t *params G_GNUC_UNUSED)
{
	return card.is_batch;
}

/* The machine's own cards keep their levels. */
int snd_mixer_open(snd_mixer_t **mixer G_GNUC_UNUSED, int mode G_GNUC_UNUSED)
{
	return -ENODEV;
}

static const struct rig_sound stereo = {
	.device = "hw:Fake", .rate_hz = 48000, .channels = 2, .buffer_ms = 8
};
static const struct card plain = { .formats = { SND_PCM_FORMAT_S16_LE },
				   .rates_hz = { 48000 },
				   .channels = 2 };

static struct alsa *open_card(void)
{
	struct error error = { 0 };
	struct alsa *alsa = alsa_open(&stereo, false, &error);

	assert_string_equal(error.text, "");
	assert_int_equal(alsa_start(alsa), ALSA_OK);
	return alsa;
}

static void
a_card_of_8_channels_of_32_bits_at_44100_hz_gets_the_first_two(void **state G_GNUC_UNUSED)
{
	card = (struct card){ .formats = { SND_PCM_FORMAT_S32_LE },
			      .rates_hz = { 44100 },
			      .channels = 8 };

	struct alsa *alsa = open_card();
	struct alsa_status status;

	assert_int_equal(alsa_format(alsa).rate_hz, 44100);
	assert_int_equal(alsa_format(alsa).step_ns, 0);
	card.pointer = alsa_format(alsa).period_frames;
	assert_int_equal(alsa_wait(alsa, &status), ALSA_OK);
	assert_int_equal(status.frame, card.pointer);
	assert_int_equal(status.available, card.pointer);
	assert_int_equal(alsa_transfer(alsa, (float[]){ 1, -0.5F }, 1), ALSA_OK);
	assert_memory_equal(card.first_frame, ((int32_t[8]){ INT32_MAX, INT32_MIN / 2 }),
			    sizeof card.first_frame);
	alsa_close(alsa);
}

static void
a_usb_card_gives_up_depth_for_the_rigs_rate_and_has_a_step_of_1_ms(void **state G_GNUC_UNUSED)
{
	card = (struct card){ .formats = { SND_PCM_FORMAT_S16_LE, SND_PCM_FORMAT_S32_LE },
			      .rates_hz = { 44100, 48000 },
			      .channels = 2,
			      .deep_rate_hz = 44100,
			      .is_batch = true };

	struct alsa *alsa = open_card();

	assert_int_equal(alsa_format(alsa).rate_hz, 48000);
	assert_int_equal(alsa_format(alsa).step_ns, NS_PER_MS);
	alsa_close(alsa);
}

static void assert_routes_surround(const int *expected)
{
	static const struct channel_map file = { { FRONT_LEFT, FRONT_RIGHT, FRONT_CENTER, SUBWOOFER,
						   REAR_LEFT, REAR_RIGHT } };
	struct alsa *alsa = open_card();
	struct channel_map map = alsa_format(alsa).map;
	int output_of[6];

	assert_true(channel_map_route(&file, 6, &map, 6, output_of));
	assert_memory_equal(output_of, expected, sizeof output_of);
	assert_false(channel_map_route(&file, 6, &map, 5, output_of));
	alsa_close(alsa);
}

static void surround_follows_the_cards_map_or_else_the_standard_one(void **state G_GNUC_UNUSED)
{
	static const unsigned usb[] = { SND_CHMAP_FL,  SND_CHMAP_FR, SND_CHMAP_FC,
					SND_CHMAP_LFE, SND_CHMAP_SL, SND_CHMAP_SR };

	card = plain;
	card.channels = 6;
	assert_routes_surround((int[]){ 0, 1, 4, 5, 2, 3 });
	memcpy(card.positions, usb, sizeof usb);
	assert_routes_surround((int[]){ 0, 1, 2, 3, 4, 5 });
}

static void a_card_with_long_periods_gets_two_and_starts_with_both_full(void **state G_GNUC_UNUSED)
{
	card = plain;
	card.least_period_bytes = 8192;

	struct alsa *alsa = open_card();

	assert_int_equal(alsa_format(alsa).period_frames, 2048);
	assert_int_equal(alsa_format(alsa).buffer_frames, 4096);
	assert_int_equal(alsa_position(alsa), 4096);
	alsa_close(alsa);
}

static void a_card_that_lacks_the_channels_or_any_whole_format_says_so(void **state G_GNUC_UNUSED)
{
	struct error error;

	card = plain;
	card.channels = 1;
	assert_null(alsa_open(&stereo, false, &error));
	assert_contains(error.text, "fewer than 2 channels");
	card = plain;
	card.formats[0] = SND_PCM_FORMAT_U8;
	assert_null(alsa_open(&stereo, false, &error));
	assert_contains(error.text, "16 to 32 bits");
}

static void an_underrun_or_a_suspend_is_a_break_and_an_unplugging_is_not(void **state G_GNUC_UNUSED)
{
	static const snd_pcm_state_t breaks[] = { SND_PCM_STATE_XRUN, SND_PCM_STATE_SUSPENDED };
	struct alsa_status status;

	card = plain;

	struct alsa *alsa = open_card();

	for (size_t i = 0; i < G_N_ELEMENTS(breaks); i++) {
		snd_pcm_ioplug_set_state(&card.plugin, breaks[i]);
		assert_int_equal(alsa_wait(alsa, &status), ALSA_BROKEN);
		assert_int_equal(alsa_start(alsa), ALSA_OK);
		card.pointer = alsa_format(alsa).period_frames;
		assert_int_equal(alsa_wait(alsa, &status), ALSA_OK);
	}
	snd_pcm_ioplug_set_state(&card.plugin, SND_PCM_STATE_DISCONNECTED);
	assert_int_equal(alsa_wait(alsa, &status), ALSA_GONE);
	alsa_close(alsa);
}

static void
a_card_that_never_starts_counts_as_unplugged_and_lets_go_of_its_sounds(void **state G_GNUC_UNUSED)
{
	struct input_event event;
	struct error error;
	struct voice voice;

	card = plain;
	card.never_starts = true;

	struct speaker *speaker = speaker_open(&stereo, &error);

	voice_init(&voice, &(struct sound_source){ .frames = 1 });
	voice.wanted_start_ns = clock_now_ns();
	assert_true(mixer_add(speaker->mixer, &voice));
	sound_stream_start(&speaker->stream);
	for (int i = 0; i < 2000 && !voice.is_done; i++)
		clock_sleep_until(clock_now_ns() + 10 * NS_PER_MS);

	bool was_done = voice.is_done;

	sound_stream_stop(&speaker->stream);
	assert_true(was_done && voice.was_interrupted && voice.start_ns == NEVER);
	assert_true(input_queue_poll(&speaker->stream.queue, &event));
	assert_int_equal(event.kind, INPUT_DEVICE_REMOVED);
	speaker_close(speaker);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_card_of_8_channels_of_32_bits_at_44100_hz_gets_the_first_two),
		cmocka_unit_test(
			a_usb_card_gives_up_depth_for_the_rigs_rate_and_has_a_step_of_1_ms),
		cmocka_unit_test(surround_follows_the_cards_map_or_else_the_standard_one),
		cmocka_unit_test(a_card_with_long_periods_gets_two_and_starts_with_both_full),
		cmocka_unit_test(a_card_that_lacks_the_channels_or_any_whole_format_says_so),
		cmocka_unit_test(an_underrun_or_a_suspend_is_a_break_and_an_unplugging_is_not),
		cmocka_unit_test(
			a_card_that_never_starts_counts_as_unplugged_and_lets_go_of_its_sounds),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
