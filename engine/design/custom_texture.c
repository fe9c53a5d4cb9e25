/*
 * `makeTexture` and `makeText`. They check and measure, which needs no GL, and leave the textures
 * to be made when the trial is prepared.
 */
#include <math.h>

#include "engine/design/custom_private.h"
#include "engine/render/media_cache.h"

/* For baselines that move to whole pixels, and for filtering. */
#define TEXT_SPARE_PX 2

struct request {
	struct vec2 size;
	struct file_name file;
	const char *text, *font_name;
	double font_size, line_spacing, wrap_width;
	int style, alignment;
};

#define FIELD(name, kind, member, ...) PROPERTY(name, kind, struct request, member, __VA_ARGS__)

void custom_texture_free(void *data)
{
	struct custom_texture *texture = data;

	g_free(texture->strokes.items);
	g_free(texture->image.pixels);
	g_clear_pointer(&texture->markup, markup_free);
	g_free(texture);
}

/* The element owns it at once, so that an error on the way leaks nothing. Pushes its handle. */
static struct custom_texture *add_texture(lua_State *lua, size_t most_strokes)
{
	GPtrArray *textures = custom_of(lua)->textures;
	struct custom_texture *texture = g_new0(struct custom_texture, 1);

	texture->strokes.items = g_new(struct stroke, most_strokes);
	g_ptr_array_add(textures, texture);
	lua_newtable(lua);
	lua_pushinteger(lua, textures->len - 1);
	lua_setfield(lua, -2, "id");
	return texture;
}

static int give_handle(lua_State *lua, struct custom_texture *texture, struct vec2 size)
{
	texture->size = size;
	lua_pushnumber(lua, size.x);
	lua_setfield(lua, -2, "width");
	lua_pushnumber(lua, size.y);
	lua_setfield(lua, -2, "height");
	return 1;
}

static void add_sprite(struct custom_texture *texture, const struct texture *const *made,
		       struct vec2 center, struct vec2 size)
{
	texture->strokes.items[texture->strokes.count++] = (struct stroke){ .kind = STROKE_TEXTURE,
									    .points = { center },
									    .size = size,
									    .color = { 1, 1, 1, 1 },
									    .texture = made };
}

static void check_size(lua_State *lua, const char *caller, struct vec2 size)
{
	if (fmax(size.x, size.y) > TEXTURE_LARGEST_SIDE)
		luaL_error(lua, "%s: it is over %d px a side", caller, TEXTURE_LARGEST_SIDE);
}

static struct vec2 read_size(lua_State *lua)
{
	static const struct property fields[] = {
		FIELD("size", SIZE, size, .range = RANGE_POSITIVE, .required = true),
		{ 0 },
	};
	struct request request = { 0 };

	custom_read_fields(lua, "makeTexture", fields, &request);
	check_size(lua, "makeTexture", request.size);
	return (struct vec2){ ceil(request.size.x - TEXTURE_SIZE_TOLERANCE_PX / 2),
			      ceil(request.size.y - TEXTURE_SIZE_TOLERANCE_PX / 2) };
}

/* Takes the values above `base` off the stack: a grey level, or red, green, blue and perhaps alpha.
 */
static void take_pixel(lua_State *lua, int base, double channels[static 4])
{
	const double rounding = 1e-9;
	int count = lua_gettop(lua) - base;
	bool adds = custom_of(lua)->element->settings.look.adds;

	channels[3] = 1;
	for (int i = 0; i < (count == 4 ? 4 : 3); i++) {
		int is_number = 0;

		if (count == 1 || count == 3 || count == 4)
			channels[i] = lua_tonumberx(lua, base + 1 + i % count, &is_number);

		double least = adds && i < 3 ? -1 : 0;

		if (!is_number || !(channels[i] >= least - rounding && channels[i] <= 1 + rounding))
			luaL_error(lua,
				   "makeTexture: a pixel is a grey level, or r, g, b and perhaps "
				   "alpha, each from 0 to 1. With addDisplay = true, all but "
				   "alpha may go down to -1");
	}
	lua_settop(lua, base);
}

/* Keeps the first `count` pixels. */
static void make_signed(struct image *image, size_t count)
{
	const uint16_t *levels = image->pixels;
	float *floats = g_new(float, 4 * (size_t)image->width * (size_t)image->height);

	for (size_t i = 0; i < 4 * count; i++)
		floats[i] = (float)levels[i] / UINT16_MAX;
	g_free(image->pixels);
	*image = (struct image){ PIXELS_SIGNED, image->width, image->height, floats };
}

/* Pixels come in order. The image keeps 16-bit levels until one is below 0. */
static void put_pixel(struct image *image, size_t index, const double channels[static 4])
{
	if (image->format != PIXELS_SIGNED &&
	    fmin(fmin(channels[0], channels[1]), channels[2]) * UINT16_MAX <= -0.5)
		make_signed(image, index);
	for (size_t i = 0; i < 4; i++) {
		double weight = i < 3 ? channels[3] : 1;

		if (image->format == PIXELS_SIGNED)
			((float *)image->pixels)[4 * index + i] = (float)(channels[i] * weight);
		else
			((uint16_t *)image->pixels)[4 * index + i] =
				(uint16_t)lround(UINT16_MAX * channels[i] * weight);
	}
}

/* Takes { size }, and a function of a pixel's centre. */
static int host_texture_of_pixels(lua_State *lua)
{
	struct vec2 size = read_size(lua);
	struct custom_texture *texture = add_texture(lua, 1);
	struct image *image = &texture->image;
	int base = lua_gettop(lua);

	*image = (struct image){ PIXELS_RGBA16, MAX((int)size.x, 1), MAX((int)size.y, 1), NULL };
	image->pixels =
		g_malloc_n((size_t)image->width * (size_t)image->height, pixel_size(image->format));
	for (int y = 0; y < image->height; y++) {
		for (int x = 0; x < image->width; x++) {
			double channels[4] = { 0 };

			lua_pushvalue(lua, 2);
			lua_pushnumber(lua, x + 0.5 - size.x / 2);
			lua_pushnumber(lua, y + 0.5 - size.y / 2);
			lua_call(lua, 2, LUA_MULTRET);
			take_pixel(lua, base, channels);
			put_pixel(image, (size_t)y * (size_t)image->width + (size_t)x, channels);
		}
	}
	add_sprite(texture, &texture->made, (struct vec2){ 0 }, size);
	return give_handle(lua, texture, size);
}

/* Takes { size }, and a function that draws. */
static int host_texture_of_strokes(lua_State *lua)
{
	struct custom_element *custom = custom_of(lua);
	struct vec2 size = read_size(lua);
	struct custom_texture *texture = add_texture(lua, custom->type->most_strokes);
	struct strokes *outer = custom->canvas;

	custom->canvas = &texture->strokes;
	lua_pushvalue(lua, 2);
	lua_call(lua, 0, 0);
	custom->canvas = outer;
	return give_handle(lua, texture, size);
}

static int host_texture_of_file(lua_State *lua)
{
	static const struct property fields[] = { FIELD("fileName", FILE, file, .required = true),
						  { 0 } };
	struct request request = { 0 };
	struct picture_facts facts;
	struct error error;

	custom_read_fields(lua, "makeTexture", fields, &request);
	if (!pictures_examine(custom_of(lua)->trial->design->media, request.file.path, &facts,
			      &error))
		luaL_error(lua, "makeTexture: cannot show \"%s\": %s", request.file.name,
			   error.text);

	struct custom_texture *texture = add_texture(lua, 1);
	struct vec2 size = { facts.width, facts.height };

	check_size(lua, "makeTexture", size);
	texture->file = request.file;
	add_sprite(texture, &texture->made, (struct vec2){ 0 }, size);
	return give_handle(lua, texture, size);
}

static bool lay_out(struct custom_texture *texture, const struct request *request,
		    struct script *script, struct media *media, struct text_metrics *metrics,
		    struct error *error)
{
	struct text_span look = { .style = (enum text_style)request->style,
				  .font = arena_strdup(&script->arena, request->font_name) };

	if (!(texture->markup = markup_parse(request->text, look, error)))
		return false;
	if (request->wrap_width > 0)
		markup_wrap(texture->markup, (size_t)request->wrap_width);
	for (size_t i = 0; i < texture->markup->spans->len; i++) {
		double *size = &markup_span(texture->markup, i)->size;

		*size = CLAMP(*size > 0 ? *size : request->font_size, 1, TEXTURE_LARGEST_SIDE);
	}
	texture->block = (struct text_block){ texture->markup, request->line_spacing,
					      request->alignment / 2.0, script->options.edition };
	return typeset_measure(media, &texture->block, metrics, error);
}

static int host_text(lua_State *lua)
{
	static const char *const styles[] = { "regular", "bold", "italic", "underline", NULL };
	static const char *const alignments[] = { "left", "center", "right", NULL };
	static const struct property fields[] = {
		FIELD("text", STRING, text, .required = true),
		FIELD("fontSize", NUMBER, font_size, .range = RANGE_POSITIVE, .required = true),
		FIELD("fontName", STRING, font_name, .required = false),
		FIELD("style", CHOICE, style, .keywords = styles),
		FIELD("alignment", CHOICE, alignment, .keywords = alignments),
		FIELD("lineSpacing", NUMBER, line_spacing, .range = RANGE_ONE_OR_MORE),
		FIELD("wrapWidth", NUMBER, wrap_width, .range = RANGE_ONE_OR_MORE, .whole = true),
		{ 0 },
	};
	struct request request = { .font_name = "Arial", .line_spacing = 1.3, .alignment = 1 };
	struct text_metrics metrics = { 0 };
	struct error error;

	custom_read_fields(lua, "makeText", fields, &request);

	struct custom_texture *texture = add_texture(lua, 2);

	if (!lay_out(texture, &request, script_of(lua), custom_of(lua)->trial->design->media,
		     &metrics, &error))
		luaL_error(lua, "makeText: %s", error.text);

	struct vec2 corner = { -metrics.size.x / 2, -metrics.size.y / 2 };
	struct vec2 low = { floor(corner.x + metrics.ink.left) - TEXT_SPARE_PX,
			    floor(corner.y + metrics.ink.top) - TEXT_SPARE_PX };
	struct vec2 size = { ceil(corner.x + metrics.ink.right) + TEXT_SPARE_PX - low.x,
			     ceil(corner.y + metrics.ink.bottom) + TEXT_SPARE_PX - low.y };
	struct vec2 center = { low.x + size.x / 2, low.y + size.y / 2 };

	check_size(lua, "makeText", size);
	texture->window = (struct text_window){ { corner.x - low.x, corner.y - low.y },
						(int)size.x,
						(int)size.y };
	if (metrics.has_plain)
		add_sprite(texture, &texture->made, center, size);
	if (metrics.has_colored)
		add_sprite(texture, &texture->colored, center, size);
	return give_handle(lua, texture, metrics.size);
}

void custom_add_textures(lua_State *lua)
{
	static const luaL_Reg functions[] = {
		{ "textureOfPixels", host_texture_of_pixels },
		{ "textureOfStrokes", host_texture_of_strokes },
		{ "textureOfFile", host_texture_of_file },
		{ "textureOfText", host_text },
		{ NULL, NULL },
	};

	luaL_setfuncs(lua, functions, 0);
}

static const struct texture *hold_pixels(const struct image *image, struct setup *setup,
					 struct error *error)
{
	size_t size = (size_t)image->width * (size_t)image->height * pixel_size(image->format);
	g_autofree char *sum = g_compute_checksum_for_data(G_CHECKSUM_SHA1, image->pixels, size);
	g_autofree char *key = g_strdup_printf("pixels %d %d %s", image->format, image->width, sum);
	const struct texture *texture = media_find_texture(setup->media, setup->hold, key);

	return texture ? texture
		       : media_add_texture(setup->media, setup->hold, key, image, true, error);
}

static bool make(struct custom_texture *texture, struct setup *setup, struct error *error)
{
	struct image_view view = { .width = (int)texture->size.x,
				   .height = (int)texture->size.y,
				   .scale = 1 };
	struct text_textures text;

	if (!texture->strokes.count)
		return true;
	if (texture->file.path)
		return (texture->made = pictures_hold(setup->media, setup->hold, texture->file.path,
						      &view, true, error));
	if (texture->image.pixels) {
		texture->made = hold_pixels(&texture->image, setup, error);
		g_clear_pointer(&texture->image.pixels, g_free);
		return texture->made;
	}
	if (!texture->markup)
		return true;
	if (!typeset_hold(setup->media, setup->hold, &texture->block, texture->window, &text,
			  error))
		return false;
	texture->made = text.plain;
	texture->colored = text.colored;
	return true;
}

bool custom_prepare(void *self, struct setup *setup, struct error *error)
{
	const GPtrArray *textures = ((struct custom_element *)self)->textures;

	for (guint i = 0; i < textures->len; i++)
		if (!make(textures->pdata[i], setup, error))
			return false;
	return true;
}
