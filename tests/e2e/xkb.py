"""What keys type, as libxkbcommon itself says."""

import ctypes
import unicodedata

LIBRARY = ctypes.CDLL("libxkbcommon.so.0")
for name in "context_new", "keymap_new_from_names", "state_new", "compose_state_new", \
        "compose_table_new_from_locale":
    getattr(LIBRARY, "xkb_" + name).restype = ctypes.c_void_p
NUM_LOCK, COMPOSING, COMPOSED, CANCELLED = 69, 1, 2, 3


def text_from(function, *arguments):
    buffer = ctypes.create_string_buffer(64)
    function(*arguments, buffer, ctypes.c_size_t(len(buffer)))
    return "".join(c for c in buffer.value.decode() if unicodedata.category(c) != "Cc")


class Layout:
    """Keys are evdev codes."""

    def __init__(self, layout, variant):
        context = ctypes.c_void_p(LIBRARY.xkb_context_new(2))  # no names from the environment
        names = (ctypes.c_char_p * 5)(None, None, layout.encode(), variant.encode(), b"")
        self.keymap = ctypes.c_void_p(LIBRARY.xkb_keymap_new_from_names(context, names, 0))
        self.table = ctypes.c_void_p(
            LIBRARY.xkb_compose_table_new_from_locale(context, b"en_US.UTF-8", 0))

    def press(self, held, *keys):
        """What the last of `keys` types, with `held` down. None if it cancels a dead key."""
        state = ctypes.c_void_p(LIBRARY.xkb_state_new(self.keymap))
        compose = ctypes.c_void_p(LIBRARY.xkb_compose_state_new(self.table, 0))
        for key, down in [(NUM_LOCK, 1), (NUM_LOCK, 0), *((key, 1) for key in held)]:
            LIBRARY.xkb_state_update_key(state, key + 8, down)
        for key in keys:
            symbol = LIBRARY.xkb_state_key_get_one_sym(state, key + 8)
            LIBRARY.xkb_compose_state_feed(compose, symbol)
        status = LIBRARY.xkb_compose_state_get_status(compose)
        text = text_from(LIBRARY.xkb_state_key_get_utf8, state, keys[-1] + 8)
        if status == COMPOSED and len(keys) > 1:
            text = text_from(LIBRARY.xkb_compose_state_get_utf8, compose)
        LIBRARY.xkb_state_unref(state)
        LIBRARY.xkb_compose_state_unref(compose)
        return {COMPOSING: "", CANCELLED: None}.get(status, text)
