#include "engine/devices/keyboard.h"

#include <linux/input-event-codes.h>
#include <xkbcommon/xkbcommon.h>

#define XKB_CODE(key) ((xkb_keycode_t)(key) + 8)

struct keyboard {
	struct xkb_state *state;
	uint16_t device;
	/* By position, as a layout may give these keys other jobs. */
	bool left_ctrl, right_ctrl;
};

static void discard_log(struct xkb_context *context, enum xkb_log_level level, const char *format,
			va_list arguments)
{
	(void)context, (void)level, (void)format, (void)arguments;
}

static struct xkb_keymap *compile(const char *layout, const char *variant)
{
	const struct xkb_rule_names names = { .layout = layout, .variant = variant, .options = "" };
	struct xkb_context *context =
		xkb_context_new(XKB_CONTEXT_NO_ENVIRONMENT_NAMES | XKB_CONTEXT_NO_DEFAULT_INCLUDES);
	struct xkb_keymap *keymap = NULL;

	if (!context)
		return NULL;
	xkb_context_set_log_fn(context, discard_log);
	if (xkb_context_include_path_append_default(context))
		keymap = xkb_keymap_new_from_names(context, &names, XKB_KEYMAP_COMPILE_NO_FLAGS);
	xkb_context_unref(context);
	return keymap;
}

static bool exists(const char *layout)
{
	struct xkb_keymap *keymap = compile(layout, "");
	bool found = keymap != NULL;

	xkb_keymap_unref(keymap);
	return found;
}

struct xkb_keymap *keyboard_layout_new(const struct rig *rig, struct error *error)
{
	const char *layout = rig->keyboard_layout[0] ? rig->keyboard_layout : "us";
	struct xkb_keymap *keymap = compile(layout, rig->keyboard_variant);

	if (keymap)
		return keymap;
	if (!exists("us"))
		error_set(error, BLAME_MACHINE, "there are no keyboard layouts. Install xkb-data");
	else if (!exists(layout))
		error_set(
			error, BLAME_RIG,
			"there is no keyboard layout \"%s\". Use a code such as us, gb, de or fr; "
			"`man xkeyboard-config` lists them",
			layout);
	else
		error_set(error, BLAME_RIG,
			  "the keyboard layout \"%s\" has no variant \"%s\"; "
			  "`man xkeyboard-config` lists them",
			  layout, rig->keyboard_variant);
	return NULL;
}

void keyboard_layout_free(struct xkb_keymap *layout)
{
	xkb_keymap_unref(layout);
}

bool input_check_layout(const struct rig *rig, struct error *error)
{
	struct xkb_keymap *layout = keyboard_layout_new(rig, error);
	bool found = layout != NULL;

	keyboard_layout_free(layout);
	return found;
}

struct keyboard *keyboard_new(struct xkb_keymap *layout, uint16_t device)
{
	struct keyboard *keyboard = g_new(struct keyboard, 1);

	*keyboard = (struct keyboard){ .state = xkb_state_new(layout), .device = device };
	if (!keyboard->state)
		g_error("out of memory");
	keyboard_key(keyboard, KEY_NUMLOCK, true, 0);
	keyboard_key(keyboard, KEY_NUMLOCK, false, 0);
	return keyboard;
}

void keyboard_free(struct keyboard *keyboard)
{
	if (keyboard)
		xkb_state_unref(keyboard->state);
	g_free(keyboard);
}

uint16_t keyboard_device(const struct keyboard *keyboard)
{
	return keyboard->device;
}

struct input_event keyboard_key(struct keyboard *keyboard, uint16_t key, bool down, int64_t time_ns)
{
	struct input_event event = { .time_ns = time_ns,
				     .kind = down ? INPUT_KEY_DOWN : INPUT_KEY_UP,
				     .device = keyboard->device,
				     .key = key };
	/* By way of the symbol, since xkb's own text for Ctrl+C is a control character. */
	gunichar character =
		xkb_keysym_to_utf32(xkb_state_key_get_one_sym(keyboard->state, XKB_CODE(key)));

	if (g_unichar_isprint(character))
		g_unichar_to_utf8(character, event.text);
	xkb_state_update_key(keyboard->state, XKB_CODE(key), down ? XKB_KEY_DOWN : XKB_KEY_UP);
	if (key == KEY_LEFTCTRL)
		keyboard->left_ctrl = down;
	if (key == KEY_RIGHTCTRL)
		keyboard->right_ctrl = down;
	if (key == KEY_ESC && down && (keyboard->left_ctrl || keyboard->right_ctrl))
		event.kind = INPUT_STOP;
	if (down &&
	    (key == KEY_PAUSE || (key == KEY_P && (keyboard->left_ctrl || keyboard->right_ctrl))))
		event.kind = INPUT_PAUSE;
	return event;
}
