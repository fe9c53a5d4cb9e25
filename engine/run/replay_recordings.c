/* Writes the files of a run's screenRecorders, from the pictures that a replay draws. */
#include "engine/run/replay_private.h"

struct recording {
	const struct element *element;
	char *path;
	struct capture_window window;
	int64_t images_done;
	struct area area;
	struct encoder *encoder;
};

static void clear_recording(void *data)
{
	struct recording *recording = data;

	encoder_discard(recording->encoder);
	g_free(recording->path);
}

GArray *player_new_recordings(void)
{
	GArray *recordings = g_array_new(false, false, sizeof(struct recording));

	g_array_set_clear_func(recordings, clear_recording);
	return recordings;
}

static bool leads_upward(const char *path)
{
	return g_str_has_prefix(path, "../") || strstr(path, "/../");
}

bool player_add_recordings(struct player *player)
{
	const struct run_header *header = playback_header(player->replay->playback);

	for (; player->files_done < header->saved_file_count &&
	       header->saved_files[player->files_done].trial <= player->number;
	     player->files_done++) {
		const struct saved_file *file = &header->saved_files[player->files_done];
		g_autofree char *path = g_build_filename(player->replay->folder, RECORDINGS_FOLDER,
							 file->name, NULL);

		if (g_file_test(path, G_FILE_TEST_EXISTS))
			continue;
		if (!player_need_trial(player))
			return false;

		const struct trial *trial = player->live ? player->live->trial : NULL;

		if (!trial || (size_t)file->element >= trial->element_count ||
		    !trial->elements[file->element].capture || leads_upward(file->name))
			return FAIL(player->error, BLAME_USAGE,
				    "the record does not fit the bundle");

		struct recording recording = { .element = &trial->elements[file->element],
					       .path = g_steal_pointer(&path),
					       .window = capture_window_of(
						       &trial->elements[file->element]) };

		g_array_append_val(player->recordings, recording);
	}
	return true;
}

/* The pixels that an element changes on black or on white. One that changes none has the screen. */
static bool find_bounds(struct player *player, const struct element *target, struct area *bounds)
{
	int width = player->screen->width_px, height = player->screen->height_px;
	int left = width, top = height, right = 0, bottom = 0;

	for (int level = 0; target && level <= 1; level++) {
		if (!player_draw(player, target, (struct color){ level, level, level, 1 }))
			return false;
		for (size_t i = 0; i < (size_t)width * (size_t)height * 3; i++) {
			if (player->rgb[i] == 255 * level)
				continue;

			int x = (int)(i / 3 % (size_t)width), y = (int)(i / 3 / (size_t)width);

			left = MIN(left, x);
			right = MAX(right, x + 1);
			top = MIN(top, y);
			bottom = MAX(bottom, y + 1);
		}
	}
	*bounds = right ? (struct area){ left, top, right - left, bottom - top }
			: (struct area){ 0, 0, width, height };
	return true;
}

static bool start_recording(struct player *player, struct recording *recording)
{
	const struct element *element = recording->element;
	struct area bounds;

	if (!find_bounds(player, element->target, &bounds))
		return false;
	if (!capture_area(element->capture, bounds, player->screen, &recording->area))
		return FAIL(player->error, BLAME_BUNDLE, "%s: its area is outside the screen",
			    element->subject);

	struct encoding encoding =
		capture_encoding(element->capture, recording->path, recording->area);

	return (recording->encoder = encoder_start(&encoding, player->error));
}

static bool feed_recording(struct player *player, struct recording *recording, int64_t until_ns)
{
	size_t stride = 3 * (size_t)player->screen->width_px;

	while (recording->images_done < recording->window.image_count &&
	       recording->window.from_ns + SLACK_NS +
			       recording->images_done * NS_PER_S /
				       recording->element->capture->rate <
		       until_ns) {
		if ((!recording->encoder && !start_recording(player, recording)) ||
		    !player_draw_picture(player) ||
		    !encoder_add(recording->encoder,
				 player->rgb + (size_t)recording->area.top * stride +
					 3 * (size_t)recording->area.left,
				 stride, player->error))
			return false;
		if (++recording->images_done == recording->window.image_count)
			return encoder_finish(g_steal_pointer(&recording->encoder), player->error);
	}
	return true;
}

bool player_feed_recordings(struct player *player, int64_t until_ns)
{
	for (guint i = 0; i < player->recordings->len; i++)
		if (!feed_recording(player, &g_array_index(player->recordings, struct recording, i),
				    until_ns))
			return false;
	return true;
}
