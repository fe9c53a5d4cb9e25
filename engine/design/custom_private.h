/* What the files of custom element types share. */
#pragma once

#include "engine/design/convert.h"
#include "engine/design/custom.h"
#include "engine/design/script_private.h"
#include "engine/design/trial.h"

#define SET_UP_ALLOWANCE_S 10
#define FRAME_ALLOWANCE_S 1
#define MOST_ACTS 64

/* What changes about a type, on the thread that builds trials. */
struct custom_tally {
	struct rehearsed_line *lines;
	struct error hang; /* its text is set once `open` has run out of time */
};

struct custom_type {
	struct element_type type;
	const char *file_name;
	const struct custom_code *code;
	struct value declaration; /* as custom_type.lua gives it */
	size_t most_strokes;
	struct custom_tally *tally;
};

enum stroke_kind {
	STROKE_RECTANGLE,
	STROKE_ELLIPSE,
	STROKE_TEXTURE,
	STROKE_ROUND_DOT,
	STROKE_SQUARE_DOT,
	STROKE_SEGMENT,
	STROKE_TRIANGLE,
};

/* One scene item, on the element's canvas. */
struct stroke {
	enum stroke_kind kind;
	bool joins; /* the figure of the stroke before */
	struct vec2 points[3], size;
	double rotation, width;
	struct color color, border;
	const struct texture *const *texture; /* filled in when the element is prepared */
};

struct strokes {
	struct stroke *items;
	size_t count;
};

/* What `makeTexture` or `makeText` has asked for. */
struct custom_texture {
	struct vec2 size;
	struct strokes strokes; /* that draw it about its centre */

	struct image image;
	struct file_name file;
	struct markup *markup;
	struct text_block block;
	struct text_window window;
	const struct texture *made, *colored;
};

union custom_member {
	struct color color;
	struct list list;
	struct value value;
};

struct custom_element {
	const struct custom_type *type;
	const struct trial *trial;
	const struct element *element;
	struct script *script; /* NULL if a rehearsal has seen enough of its kind */
	struct rng stream;
	int64_t input_count;
	int64_t *rehearsed; /* frames of its line; NULL outside a rehearsal */
	bool has_finished, is_asleep, skips_strokes;
	struct error failure; /* its text is set once its Lua has failed */

	/* For the length of a call. */
	struct setup *setup;
	struct handling *handling;
	struct strokes *canvas;

	struct strokes strokes;
	GPtrArray *textures; /* of struct custom_texture */
	float numbers[SHADER_MOST_NUMBERS];
	size_t number_count;

	/* The simulated participant's way to its next response. */
	struct input_event *acts;
	size_t act_count;

	union custom_member members[]; /* one for each property */
};

static inline struct custom_element *custom_of(lua_State *lua)
{
	return script_of(lua)->owner;
}

static inline bool custom_is_edition_1(const struct custom_element *custom)
{
	return custom->trial->design->options.edition == EDITION_1;
}

/* custom_state.c */

/* Our own Lua, compiled once for all of a design's elements. */
const struct custom_code *custom_compile(struct arena *arena);

/* `owner` is NULL for a state that only reads the type's declaration. */
struct script *custom_state_new(const struct script_options *options,
				const struct custom_code *code, const char *file_name,
				struct custom_element *owner);

/* Calls a hook of our own Lua. Its result is read into `arena`, unless `result` is NULL. */
struct custom_call {
	const char *hook;
	int seconds;
	struct value argument, *result;
	struct arena *arena;
};

bool custom_state_call(struct script *script, struct custom_call call, struct error *error);

/* custom_element.c */

void custom_set_behaviour(struct element_type *type);

/* After a failure, it keeps the error in the element and makes no more calls. */
bool custom_call(struct custom_element *custom, struct custom_call call);

/* custom_values.c: maps for Lua, of all that it sees or of what may change while it runs. */

struct value custom_own_values(const struct custom_element *custom, bool only_changing,
			       struct arena *arena);
struct value custom_core_values(const struct custom_element *custom, bool only_changing,
				struct arena *arena);
/* Fails if one of its own properties is a function, which could not reach its Lua. */
bool custom_check_values(const struct custom_element *custom, struct error *error);
/* A table may hold one that only the script uses, so that is no error. */
void custom_warn_of_functions(const struct custom_element *custom, struct setup *setup);
struct value custom_surroundings(const struct custom_element *custom, struct arena *arena);

/* Fills `object` from the table of named fields that is a function's argument, or raises an error.
 */
void custom_read_fields(lua_State *lua, const char *caller, const struct property *fields,
			void *object);

/* These add functions to the host, which is on top of the stack. */
void custom_add_drawing(lua_State *lua);
void custom_add_textures(lua_State *lua);
void custom_add_input(lua_State *lua);

/* custom_draw.c */
void custom_frame(const void *self, const struct frame *frame);

/* custom_texture.c */
bool custom_prepare(void *self, struct setup *setup, struct error *error);
void custom_texture_free(void *data);

/* custom_input.c */
bool custom_handle(void *self, const struct input_event *event, struct handling *handling);
bool custom_act(const void *self, struct acting *acting, struct input_event *event);
bool custom_can_give(const void *self, struct value written, struct value *raw);
