#include "engine/devices/keyboard.h"

#include <linux/input-event-codes.h>
#include <xkbcommon/xkbcommon-compose.h>
#include <xkbcommon/xkbcommon.h>

#define XKB_CODE(key) ((xkb_keycode_t)(key) + 8)

/* Its table of dead keys serves nearly all languages. */
#define COMPOSE_LOCALE "en_US.UTF-8"

struct keyboard_layout {
	struct xkb_keymap *keymap;
	struct xkb_compose_table *compose; /* NULL if it has no dead keys */
};

struct keyboard {
	struct xkb_state *state;
	struct xkb_compose_state *compose;
	xkb_keysym_t dead_key; /* the last one pressed */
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

static struct xkb_keymap *keymap_new(const struct rig *rig, struct error *error)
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

static void note_dead_key(struct xkb_keymap *keymap, xkb_keycode_t key, void *found)
{
	for (xkb_level_index_t level = 0; level < xkb_keymap_num_levels_for_key(keymap, key, 0);
	     level++) {
		const xkb_keysym_t *symbols;

		if (xkb_keymap_key_get_syms_by_level(keymap, key, 0, level, &symbols) == 1 &&
		    symbols[0] >= XKB_KEY_dead_grave &&
		    symbols[0] <= XKB_KEY_dead_longsolidusoverlay)
			*(bool *)found = true;
	}
}

static bool load_dead_keys(struct keyboard_layout *layout, struct error *error)
{
	struct xkb_context *context;
	bool has_dead_keys = false;

	xkb_keymap_key_for_each(layout->keymap, note_dead_key, &has_dead_keys);
	if (!has_dead_keys)
		return true;
	context = xkb_context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES);
	if (context) {
		xkb_context_set_log_fn(context, discard_log);
		layout->compose = xkb_compose_table_new_from_locale(context, COMPOSE_LOCALE,
								    XKB_COMPOSE_COMPILE_NO_FLAGS);
	}
	xkb_context_unref(context);
	return layout->compose ||
	       FAIL(error, BLAME_MACHINE,
		    "the layout's dead keys need a table that is missing. Install libx11-data");
}

struct keyboard_layout *keyboard_layout_new(const struct rig *rig, struct error *error)
{
	struct keyboard_layout *layout = g_new0(struct keyboard_layout, 1);

	layout->keymap = keymap_new(rig, error);
	if (layout->keymap && load_dead_keys(layout, error))
		return layout;
	keyboard_layout_free(layout);
	return NULL;
}

void keyboard_layout_free(struct keyboard_layout *layout)
{
	if (!layout)
		return;
	xkb_keymap_unref(layout->keymap);
	xkb_compose_table_unref(layout->compose);
	g_free(layout);
}

bool input_check_layout(const struct rig *rig, struct error *error)
{
	struct keyboard_layout *layout = keyboard_layout_new(rig, error);
	bool found = layout != NULL;

	keyboard_layout_free(layout);
	return found;
}

struct keyboard *keyboard_new(struct keyboard_layout *layout)
{
	struct keyboard *keyboard = g_new(struct keyboard, 1);

	*keyboard = (struct keyboard){ .state = xkb_state_new(layout->keymap) };
	if (layout->compose)
		keyboard->compose =
			xkb_compose_state_new(layout->compose, XKB_COMPOSE_STATE_NO_FLAGS);
	if (!keyboard->state || (layout->compose && !keyboard->compose))
		g_error("out of memory");
	keyboard_key(keyboard, KEY_NUMLOCK, true, 0);
	keyboard_key(keyboard, KEY_NUMLOCK, false, 0);
	return keyboard;
}

void keyboard_free(struct keyboard *keyboard)
{
	if (!keyboard)
		return;
	xkb_state_unref(keyboard->state);
	xkb_compose_state_unref(keyboard->compose);
	g_free(keyboard);
}

/* An accent that does not go with a character is typed by itself before it, as with a space. */
static void prepend_accent(struct keyboard *keyboard, struct input_event *event)
{
	char text[sizeof event->text] = "";

	xkb_compose_state_reset(keyboard->compose);
	xkb_compose_state_feed(keyboard->compose, keyboard->dead_key);
	xkb_compose_state_feed(keyboard->compose, XKB_KEY_space);
	xkb_compose_state_get_utf8(keyboard->compose, text, sizeof text / 2);
	xkb_compose_state_reset(keyboard->compose);
	g_strlcat(text, event->text, sizeof text);
	memcpy(event->text, text, sizeof text);
}

static void compose(struct keyboard *keyboard, xkb_keysym_t symbol, struct input_event *event)
{
	if (xkb_compose_state_feed(keyboard->compose, symbol) == XKB_COMPOSE_FEED_IGNORED)
		return;

	enum xkb_compose_status status = xkb_compose_state_get_status(keyboard->compose);

	if (status == XKB_COMPOSE_COMPOSING) {
		keyboard->dead_key = symbol;
		event->text[0] = '\0';
	} else if (status == XKB_COMPOSE_COMPOSED) {
		xkb_compose_state_get_utf8(keyboard->compose, event->text, sizeof event->text);
	} else if (status == XKB_COMPOSE_CANCELLED && event->text[0]) {
		prepend_accent(keyboard, event);
	}
}

struct input_event keyboard_key(struct keyboard *keyboard, uint16_t key, bool down, int64_t time_ns)
{
	struct input_event event = { .time_ns = time_ns,
				     .kind = down ? INPUT_KEY_DOWN : INPUT_KEY_UP,
				     .key = key };
	xkb_keysym_t symbol = xkb_state_key_get_one_sym(keyboard->state, XKB_CODE(key));
	/* By way of the symbol, since xkb's own text for Ctrl+C is a control character. */
	gunichar character = xkb_keysym_to_utf32(symbol);

	/* Persian and Indic words need joiners, which print nothing. */
	if (!g_unichar_iscntrl(character))
		g_unichar_to_utf8(character, event.text);
	if (down && keyboard->compose)
		compose(keyboard, symbol, &event);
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
