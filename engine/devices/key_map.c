#include "engine/devices/key_map.h"

#include <glib.h>
#include <linux/input-event-codes.h>

#include "engine/devices/keyboard.h"
#include "engine/devices/keys.h"

/* No later key types anything but a currency sign. */
#define MAPPED_KEYS 256
#define TEXT_SIZE 8

struct key_map {
	char texts[MAPPED_KEYS][KEY_LEVEL_COUNT][TEXT_SIZE];
};

static bool is_on_keypad(uint16_t key)
{
	return key_name(key) && g_str_has_prefix(key_name(key), "kp");
}

/* Most rigs have this layout, and compiling one takes a tenth of the time to launch. */
static void fill_us(struct key_map *map)
{
	static const char plain[] = "`1234567890-=[]\\;',./", shifted[] = "~!@#$%^&*()_+{}|:\"<>?";

	for (uint16_t key = 0; key < MAPPED_KEYS; key++) {
		const char *text = key_us_character(key), *mark = strchr(plain, *text);

		map->texts[key][KEY_LEVEL_PLAIN][0] = *text;
		if (!is_on_keypad(key))
			map->texts[key][KEY_LEVEL_SHIFT][0] =
				(char)(mark ? shifted[mark - plain] : g_ascii_toupper(*text));
	}
	/* Where a PC's layout and the keys' names part ways. */
	strcpy(map->texts[KEY_102ND][KEY_LEVEL_PLAIN], "<");
	strcpy(map->texts[KEY_KPCOMMA][KEY_LEVEL_PLAIN], ".");
}

/* Each press gets a fresh keyboard, so that no lock or dead key is left over. */
static void fill_key(struct key_map *map, struct keyboard_layout *layout, uint16_t key)
{
	for (enum key_level level = 0; level < KEY_LEVEL_COUNT; level++) {
		struct keyboard *keyboard = keyboard_new(layout);

		if (level == KEY_LEVEL_SHIFT || level == KEY_LEVEL_BOTH)
			keyboard_key(keyboard, KEY_LEFTSHIFT, true, 0);
		if (level >= KEY_LEVEL_ALT_GR)
			keyboard_key(keyboard, KEY_RIGHTALT, true, 0);

		struct input_event press = keyboard_key(keyboard, key, true, 0);

		if (strlen(press.text) < TEXT_SIZE)
			g_strlcpy(map->texts[key][level], press.text, TEXT_SIZE);
		keyboard_free(keyboard);
	}
}

struct key_map *key_map_new(const struct rig *rig)
{
	struct key_map *map = g_new0(struct key_map, 1);
	bool is_us = strcmp(rig->keyboard_layout, "us") == 0 && !rig->keyboard_variant[0];
	struct error unused;
	struct keyboard_layout *layout = is_us ? NULL : keyboard_layout_new(rig, &unused);

	if (!layout)
		fill_us(map);
	for (uint16_t key = 1; layout && key < MAPPED_KEYS; key++)
		fill_key(map, layout, key);
	keyboard_layout_free(layout);
	return map;
}

const char *key_map_text(const struct key_map *map, uint16_t key, enum key_level level)
{
	return key < MAPPED_KEYS ? map->texts[key][level] : "";
}

uint16_t key_map_find(const struct key_map *map, const char *text)
{
	for (enum key_level level = 0; *text && level < KEY_LEVEL_COUNT; level++)
		for (uint16_t key = 1; key < MAPPED_KEYS; key++)
			if (strcmp(map->texts[key][level], text) == 0 && !is_on_keypad(key))
				return key;
	return KEY_UNKNOWN;
}
