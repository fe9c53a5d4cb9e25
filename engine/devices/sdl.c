#include "engine/devices/sdl.h"

#if STIMRIG_WINDOW
#include <dlfcn.h>
#include <glib.h>
#include <linux/input-event-codes.h>

#define LIBRARY "libSDL2-2.0.so.0"

bool sdl_load(struct sdl *sdl, struct error *error)
{
	void *library = dlopen(LIBRARY, RTLD_NOW);
	bool whole = library != NULL;

#define LOAD(name) whole = whole && (sdl->name = dlsym(library, "SDL_" #name)) != NULL;
	SDL_FUNCTIONS(LOAD)
#undef LOAD
	return whole || FAIL(error, BLAME_MACHINE, "a window needs SDL: install libsdl2-2.0-0 (%s)",
			     dlerror());
}

#define SAME(name) [SDL_SCANCODE_##name] = KEY_##name
#define AS(sdl_name, name) [SDL_SCANCODE_##sdl_name] = KEY_##name

/* clang-format off */
static const uint16_t keys[] = {
	SAME(A), SAME(B), SAME(C), SAME(D), SAME(E), SAME(F), SAME(G), SAME(H), SAME(I), SAME(J),
	SAME(K), SAME(L), SAME(M), SAME(N), SAME(O), SAME(P), SAME(Q), SAME(R), SAME(S), SAME(T),
	SAME(U), SAME(V), SAME(W), SAME(X), SAME(Y), SAME(Z),
	SAME(1), SAME(2), SAME(3), SAME(4), SAME(5), SAME(6), SAME(7), SAME(8), SAME(9), SAME(0),
	SAME(F1), SAME(F2), SAME(F3), SAME(F4), SAME(F5), SAME(F6), SAME(F7), SAME(F8), SAME(F9),
	SAME(F10), SAME(F11), SAME(F12), SAME(F13), SAME(F14), SAME(F15), SAME(F16), SAME(F17),
	SAME(F18), SAME(F19), SAME(F20), SAME(F21), SAME(F22), SAME(F23), SAME(F24),
	SAME(SPACE), SAME(TAB), SAME(BACKSPACE), AS(RETURN, ENTER), AS(ESCAPE, ESC),
	SAME(GRAVE), SAME(MINUS), AS(EQUALS, EQUAL), AS(LEFTBRACKET, LEFTBRACE),
	AS(RIGHTBRACKET, RIGHTBRACE), SAME(BACKSLASH), AS(NONUSHASH, BACKSLASH), SAME(SEMICOLON),
	SAME(APOSTROPHE), SAME(COMMA), AS(PERIOD, DOT), SAME(SLASH), AS(NONUSBACKSLASH, 102ND),
	AS(INTERNATIONAL1, RO), AS(INTERNATIONAL3, YEN),
	SAME(LEFT), SAME(RIGHT), SAME(UP), SAME(DOWN), SAME(HOME), SAME(END), SAME(PAGEUP),
	SAME(PAGEDOWN), SAME(INSERT), SAME(DELETE),
	SAME(CAPSLOCK), SAME(SCROLLLOCK), AS(NUMLOCKCLEAR, NUMLOCK), SAME(PAUSE),
	AS(PRINTSCREEN, SYSRQ), AS(APPLICATION, COMPOSE), SAME(MUTE), SAME(VOLUMEUP),
	SAME(VOLUMEDOWN),
	AS(KP_0, KP0), AS(KP_1, KP1), AS(KP_2, KP2), AS(KP_3, KP3), AS(KP_4, KP4), AS(KP_5, KP5),
	AS(KP_6, KP6), AS(KP_7, KP7), AS(KP_8, KP8), AS(KP_9, KP9), AS(KP_PERIOD, KPDOT),
	AS(KP_COMMA, KPCOMMA), AS(KP_DIVIDE, KPSLASH), AS(KP_MULTIPLY, KPASTERISK),
	AS(KP_MINUS, KPMINUS), AS(KP_PLUS, KPPLUS), AS(KP_EQUALS, KPEQUAL), AS(KP_ENTER, KPENTER),
	AS(LCTRL, LEFTCTRL), AS(LSHIFT, LEFTSHIFT), AS(LALT, LEFTALT), AS(LGUI, LEFTMETA),
	AS(RCTRL, RIGHTCTRL), AS(RSHIFT, RIGHTSHIFT), AS(RALT, RIGHTALT), AS(RGUI, RIGHTMETA),
};
/* clang-format on */

uint16_t sdl_key(SDL_Scancode scancode)
{
	return (size_t)scancode < G_N_ELEMENTS(keys) ? keys[scancode] : 0;
}
#endif
