#include "config/setting.h"

#include <string.h>

#define DECIMAL "([0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)"
#define LEAST_PX 16
#define MOST_PX 16384
#define LEAST_HZ 10
#define MOST_HZ 1000

/* The whole match and then each group that took part, or NULL. */
static char **match(const char *pattern, const char *text)
{
	g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_CASELESS, 0, NULL);
	g_autoptr(GMatchInfo) found = NULL;

	return g_regex_match(regex, text, 0, &found) ? g_match_info_fetch_all(found) : NULL;
}

/* No setting reaches the thousands with a separator, so a comma can only be a decimal one. */
static double decimal(char *text)
{
	return g_ascii_strtod(g_strdelimit(text, ",", '.'), NULL);
}

static bool expected(const struct setting *setting, const char *what, const char *text,
		     struct error *error)
{
	return FAIL(error, BLAME_RIG, "expected %s, such as %s, but found %s%s%s", what,
		    setting->example, *text ? "\"" : "nothing", text, *text ? "\"" : "");
}

static bool read_mode(const struct setting *setting, const char *text, struct rig_mode *mode,
		      struct error *error)
{
	g_auto(GStrv) parts =
		match("^([0-9]+) *[x*] *([0-9]+)(?: *@ *" DECIMAL " *(?:Hz)?)?$", text);

	if (!parts)
		return expected(setting, "WIDTHxHEIGHT@RATE", text, error);

	double width = decimal(parts[1]), height = decimal(parts[2]);
	double hz = parts[3] ? decimal(parts[3]) : 0;

	if (MIN(width, height) < LEAST_PX || MAX(width, height) > MOST_PX)
		return FAIL(error, BLAME_RIG, "width and height must be %d to %d px, not %sx%s",
			    LEAST_PX, MOST_PX, parts[1], parts[2]);
	if (parts[3] && (hz < LEAST_HZ || hz > MOST_HZ))
		return FAIL(error, BLAME_RIG, "the refresh rate must be %d to %d Hz, not %s",
			    LEAST_HZ, MOST_HZ, parts[3]);
	*mode = (struct rig_mode){ (int)width, (int)height, hz };
	return true;
}

static bool read_cm(const struct setting *setting, const char *text, double *cm,
		    struct error *error)
{
	g_auto(GStrv) parts = match("^([-+]?" DECIMAL ") *(?:cm)?$", text);

	if (!parts)
		return expected(setting, "a number of centimetres", text, error);

	double number = decimal(parts[1]);

	if (number < setting->least || number > setting->most)
		return FAIL(error, BLAME_RIG, "must be %g to %g centimetres, not %s",
			    setting->least, setting->most, text);
	*cm = number;
	return true;
}

static bool read_text(const struct setting *setting, const char *text, char *field,
		      struct error *error)
{
	bool is_path = setting->kind == SETTING_PATH, is_device = setting->kind == SETTING_DEVICE;
	g_auto(GStrv) parts = match(is_path	? "^/"
				    : is_device ? "^(?-i:hw):[-a-z0-9_,=]+$"
						: "^[-a-z0-9_,]+$",
				    text);

	if (!*text)
		return true;
	if (!parts || strlen(text) >= setting->size)
		return expected(setting,
				is_path	    ? "a full path"
				: is_device ? "a hardware device"
					    : "a short name",
				text, error);
	g_strlcpy(field, text, setting->size);
	for (char *c = field; setting->kind == SETTING_LOWER_NAME && *c; c++)
		*c = g_ascii_tolower(*c);
	return true;
}

bool setting_read(const struct setting *setting, const char *text, struct rig *rig,
		  struct error *error)
{
	void *field = (char *)rig + setting->offset;
	bool ok = setting->kind == SETTING_MODE ? read_mode(setting, text, field, error)
		  : setting->kind == SETTING_CM ? read_cm(setting, text, field, error)
						: read_text(setting, text, field, error);

	if (ok && setting->given_offset)
		*(bool *)((char *)rig + setting->given_offset) = true;
	return ok;
}

static const char *mode_text(const struct rig_mode *mode, struct arena *arena)
{
	if (mode->refresh_hz == 0)
		return arena_printf(arena, "%dx%d", mode->width_px, mode->height_px);
	return arena_printf(arena, "%dx%d@%.10g", mode->width_px, mode->height_px,
			    mode->refresh_hz);
}

struct value setting_value(const struct setting *setting, const struct rig *rig,
			   struct arena *arena)
{
	const void *field = (const char *)rig + setting->offset;

	if (setting->kind == SETTING_MODE)
		return value_string(mode_text(field, arena));
	if (setting->kind == SETTING_CM)
		return value_number(*(const double *)field);
	return value_string(arena_strdup(arena, field));
}
