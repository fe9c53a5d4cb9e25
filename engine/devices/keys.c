#include "engine/devices/keys.h"

#include <glib.h>
#include <libevdev/libevdev.h>
#include <pthread.h>
#include <string.h>

#include "engine/base/suggest.h"

#define NAME_SIZE 40
#define MAX_NAMES 5

/* Keys that do not go by their evdev name alone. The first name is the main one. */
static const struct named_key {
	uint16_t key;
	const char *names[MAX_NAMES];
} named_keys[] = {
	{ KEY_GRAVE, { "`" } },
	{ KEY_MINUS, { "-" } },
	{ KEY_EQUAL, { "=" } },
	{ KEY_LEFTBRACE, { "[" } },
	{ KEY_RIGHTBRACE, { "]" } },
	{ KEY_BACKSLASH, { "\\" } },
	{ KEY_SEMICOLON, { ";" } },
	{ KEY_APOSTROPHE, { "'" } },
	{ KEY_COMMA, { "," } },
	{ KEY_DOT, { "." } },
	{ KEY_SLASH, { "/" } },
	{ KEY_ENTER, { "enter", "return" } },
	{ KEY_ESC, { "esc", "escape" } },
	{ KEY_BACKSPACE, { "backspace", "del", "delete" } },
	{ KEY_DELETE, { "fwdel", "fwdelete", "forwarddelete" } },
	{ KEY_INSERT, { "ins" } },
	{ KEY_PAGEUP, { "pgup" } },
	{ KEY_PAGEDOWN, { "pgdn" } },
	{ KEY_SYSRQ, { "sysrq", "printscreen" } },
	{ KEY_LEFTCTRL, { "leftctrl", "leftcontrol" } },
	{ KEY_RIGHTCTRL, { "rightctrl", "rightcontrol" } },
	{ KEY_LEFTALT, { "leftalt", "leftalternate", "leftopt", "leftoption" } },
	{ KEY_RIGHTALT, { "rightalt", "rightalternate", "rightopt", "rightoption" } },
	{ KEY_LEFTMETA, { "leftsys", "leftwin", "leftwindows", "leftcmd", "leftcommand" } },
	{ KEY_RIGHTMETA, { "rightsys", "rightwin", "rightwindows", "rightcmd", "rightcommand" } },
	{ KEY_KPDOT, { "kp." } },
	{ KEY_KPCOMMA, { "kp," } },
	{ KEY_KPSLASH, { "kp/" } },
	{ KEY_KPASTERISK, { "kp*" } },
	{ KEY_KPMINUS, { "kp-" } },
	{ KEY_KPPLUS, { "kp+" } },
	{ KEY_KPEQUAL, { "kp=" } },
	{ KEY_KPENTER, { "kpenter", "kpreturn" } },
};

/* Constant once filled: libevdev has the names, but only in upper case. */
static char evdev_names[KEY_CNT][NAME_SIZE];
static pthread_once_t evdev_names_once = PTHREAD_ONCE_INIT;

static void fill_evdev_names(void)
{
	for (unsigned key = KEY_ESC; key < KEY_MAX; key++) {
		const char *name = libevdev_event_code_get_name(EV_KEY, key);

		if (!name)
			continue;
		if (g_str_has_prefix(name, "KEY_"))
			name += strlen("KEY_");
		for (size_t i = 0; name[i] && i < NAME_SIZE - 1; i++)
			evdev_names[key][i] = g_ascii_tolower(name[i]);
	}
}

static const char *evdev_name(uint16_t key)
{
	pthread_once(&evdev_names_once, fill_evdev_names);
	return key < KEY_CNT && evdev_names[key][0] ? evdev_names[key] : NULL;
}

static void offer_names(struct suggestion *suggestion)
{
	for (size_t i = 0; i < G_N_ELEMENTS(named_keys); i++)
		for (size_t n = 0; n < MAX_NAMES && named_keys[i].names[n]; n++)
			suggestion_offer(suggestion, named_keys[i].names[n]);
	for (uint16_t key = 0; key < KEY_CNT; key++)
		if (evdev_name(key))
			suggestion_offer(suggestion, evdev_name(key));
}

/* Our names go first, because evdev gives "delete" to another key. 0 if there is none. */
static uint16_t find_key(const char *name)
{
	for (size_t i = 0; i < G_N_ELEMENTS(named_keys); i++)
		for (size_t n = 0; n < MAX_NAMES && named_keys[i].names[n]; n++)
			if (!g_ascii_strcasecmp(name, named_keys[i].names[n]))
				return named_keys[i].key;
	for (uint16_t key = 0; key < KEY_CNT; key++)
		if (evdev_name(key) && !g_ascii_strcasecmp(name, evdev_name(key)))
			return key;
	return 0;
}

static bool is_sided_modifier(const char *name)
{
	char left[NAME_SIZE];

	g_snprintf(left, sizeof left, "left%s", name);
	return name[0] && find_key(left);
}

bool key_from_name(const char *name, uint16_t *key, struct error *error)
{
	struct suggestion suggestion = { .word = name };

	*key = find_key(name);
	if (*key)
		return true;
	if (is_sided_modifier(name))
		return FAIL(error, BLAME_BUNDLE,
			    "unknown key \"%s\" (did you mean \"left%s\" or \"right%s\"?)", name,
			    name, name);
	if (g_utf8_validate(name, -1, NULL) && g_utf8_strlen(name, -1) == 1)
		return FAIL(
			error, BLAME_BUNDLE,
			"unknown key \"%s\": name a key by what it types, unshifted, on a US keyboard%s",
			name, name[0] == ' ' ? " (did you mean \"space\"?)" : "");
	offer_names(&suggestion);
	return FAIL(error, BLAME_BUNDLE, "unknown key \"%s\"%s", name,
		    suggestion_text(&suggestion));
}

const char *key_name(uint16_t key)
{
	for (size_t i = 0; i < G_N_ELEMENTS(named_keys); i++)
		if (named_keys[i].key == key)
			return named_keys[i].names[0];
	return evdev_name(key);
}

const char *key_us_character(uint16_t key)
{
	const char *name = key_name(key);

	if (key == KEY_SPACE)
		return " ";
	if (!name)
		return "";
	if (g_str_has_prefix(name, "kp"))
		name += strlen("kp");
	return strlen(name) == 1 ? name : "";
}
