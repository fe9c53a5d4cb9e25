/*
 * The part of SDL that the window uses. It is loaded on demand, because linking it would bring in
 * dozens of desktop libraries at every start, also on machines that never open a window.
 */
#pragma once

#if STIMRIG_WINDOW
#include <SDL.h>

#include "engine/base/error.h"

#define SDL_FUNCTIONS(X)                                                                           \
	X(CreateRenderer)                                                                          \
	X(CreateTexture)                                                                           \
	X(CreateWindow)                                                                            \
	X(DestroyRenderer)                                                                         \
	X(DestroyWindow)                                                                           \
	X(GetCurrentVideoDriver)                                                                   \
	X(GetDisplayUsableBounds)                                                                  \
	X(GetError)                                                                                \
	X(Init)                                                                                    \
	X(LockTexture)                                                                             \
	X(PollEvent)                                                                               \
	X(Quit)                                                                                    \
	X(RenderClear)                                                                             \
	X(RenderCopy)                                                                              \
	X(RenderPresent)                                                                           \
	X(RenderSetLogicalSize)                                                                    \
	X(SetHint)                                                                                 \
	X(StopTextInput)                                                                           \
	X(UnlockTexture)

struct sdl {
#define SDL_POINTER(name) __typeof__(SDL_##name) *(name);
	SDL_FUNCTIONS(SDL_POINTER)
#undef SDL_POINTER
};

/* The library stays loaded. Any thread may call. */
bool sdl_load(struct sdl *sdl, struct error *error);

/* The evdev code of the key in that position, or 0. */
uint16_t sdl_key(SDL_Scancode scancode);
#endif
