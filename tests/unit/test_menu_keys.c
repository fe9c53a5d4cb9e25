/* Every key in a field of the kiosk's menu, on several layouts, against libxkbcommon's own text. */
#include "tests/unit/unit.h"

#include <linux/input-event-codes.h>
#include <xkbcommon/xkbcommon.h>

#include "boot/kiosk/ui.h"
#include "engine/devices/keyboard.h"

#define XKB_OFFSET 8

static void type_into_field(struct keyboard_layout *layout, uint16_t modifier, uint16_t key,
			    char text[static UI_TEXT_SIZE])
{
	struct keyboard *keyboard = keyboard_new(layout);
	const uint16_t presses[] = { modifier, key };
	struct ui_place place = { 0 };
	struct ui ui;

	ui_init(&ui);
	ui_begin(&ui, &place);
	for (size_t i = !modifier; i < G_N_ELEMENTS(presses); i++) {
		struct input_event press = keyboard_key(keyboard, presses[i], true, 0);

		ui_take_event(&ui, &press);
		ui_begin(&ui, &place);
		ui_field(&ui, "Participant", text, UI_TEXT_SIZE, false);
		ui_end(&ui);
	}
	ui_clear(&ui);
	keyboard_free(keyboard);
}

static void ask_xkb(struct xkb_keymap *keymap, uint16_t modifier, uint16_t key,
		    char text[static UI_TEXT_SIZE])
{
	struct xkb_state *state = xkb_state_new(keymap);

	xkb_state_update_key(state, KEY_NUMLOCK + XKB_OFFSET, XKB_KEY_DOWN);
	xkb_state_update_key(state, KEY_NUMLOCK + XKB_OFFSET, XKB_KEY_UP);
	if (modifier)
		xkb_state_update_key(state, modifier + XKB_OFFSET, XKB_KEY_DOWN);
	xkb_state_key_get_utf8(state, key + XKB_OFFSET, text, UI_TEXT_SIZE);
	if (g_unichar_iscntrl(g_utf8_get_char(text)))
		text[0] = '\0';
	xkb_state_unref(state);
}

static void try_layout(struct xkb_context *context, const char *name)
{
	static const uint16_t modifiers[] = { 0, KEY_LEFTSHIFT, KEY_RIGHTALT, KEY_CAPSLOCK };
	struct xkb_keymap *keymap = xkb_keymap_new_from_names(
		context, &(struct xkb_rule_names){ .layout = name, .options = "" }, 0);
	struct rig rig = rig_default();
	struct error error;

	g_strlcpy(rig.keyboard_layout, name, sizeof rig.keyboard_layout);

	struct keyboard_layout *layout = keyboard_layout_new(&rig, &error);

	for (size_t i = 0; i < G_N_ELEMENTS(modifiers); i++) {
		for (uint16_t key = KEY_ESC; key <= KEY_COMPOSE; key++) {
			char typed[UI_TEXT_SIZE] = "", expected[UI_TEXT_SIZE] = "";

			type_into_field(layout, modifiers[i], key, typed);
			ask_xkb(keymap, modifiers[i], key, expected);
			if (strcmp(typed, expected) != 0)
				fail_msg("in %s, key %d after %d types \"%s\", and not \"%s\"",
					 name, key, modifiers[i], typed, expected);
		}
	}
	keyboard_layout_free(layout);
	xkb_keymap_unref(keymap);
}

static void a_field_gets_what_each_key_types(void **state)
{
	static const char *const layouts[] = { "us", "de", "fr", "gb", "ch", "cz",
					       "tr", "ru", "gr", "ir", "il", "jp" };
	struct xkb_context *context = xkb_context_new(XKB_CONTEXT_NO_ENVIRONMENT_NAMES);

	(void)state;
	for (size_t i = 0; i < G_N_ELEMENTS(layouts); i++)
		try_layout(context, layouts[i]);
	xkb_context_unref(context);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_field_gets_what_each_key_types),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
