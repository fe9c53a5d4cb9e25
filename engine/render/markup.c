#include "engine/render/markup.h"

#include <math.h>
#include <string.h>

#include "engine/base/color.h"

#define LONGEST_TAG 256

static bool parse_size(const char *text, double *size)
{
	char *end;
	double number = g_ascii_strtod(text, &end);

	if (*end || !isfinite(number) || number <= 0)
		return false;
	*size = number;
	return true;
}

/* [1 0 0], [1, 0, 0] or {1, 0, 0}. */
static bool parse_triplet(const char *text, struct color *color)
{
	const char *closing = *text == '[' ? "]" : "}";
	char *at = (char *)text + 1;
	double values[3];

	for (size_t i = 0; i < G_N_ELEMENTS(values); i++) {
		const char *start = at;

		values[i] = g_ascii_strtod(start, &at);
		if (at == start || !(values[i] >= 0 && values[i] <= 1))
			return false;
		at += strspn(at, " ,");
	}
	*color = (struct color){ values[0], values[1], values[2], 1 };
	return !strcmp(at, closing);
}

static bool parse_color(const char *text, struct text_span *look)
{
	struct error unknown;
	struct color color;
	char *end;
	double grey = g_ascii_strtod(text, &end);

	if (!*end && grey >= 0 && grey <= 1)
		color = (struct color){ grey, grey, grey, 1 };
	else if (*text == '[' || *text == '{' ? !parse_triplet(text, &color)
					      : !color_parse(text, &color, &unknown) || color.a < 1)
		return false;
	look->color = color;
	look->has_color = true;
	return true;
}

static char *unquote(char *text)
{
	size_t length = strlen(text);

	if (length < 2 || (*text != '"' && *text != '\'') || text[length - 1] != *text)
		return text;
	text[length - 1] = '\0';
	return text + 1;
}

/* `tag` is what lies between the brackets, and is overwritten. False if it is no tag. */
static bool apply_tag(struct markup *markup, char *tag, struct text_span *look)
{
	static const char styles[] = "rbiu";
	char *value = strchr(tag, '=');

	if (!strcmp(tag, "n")) {
		g_string_append_c(markup->text, '\n');
		return true;
	}
	if (!tag[0] || (!tag[1] && strchr(styles, tag[0]))) {
		look->style =
			tag[0] ? (enum text_style)(strchr(styles, tag[0]) - styles) : STYLE_REGULAR;
		return true;
	}
	if (!value)
		return false;
	*value++ = '\0';
	g_strchomp(tag);
	value = unquote(g_strstrip(value));
	if (!*value)
		return false;
	if (!strcmp(tag, "font")) {
		look->font = g_strdup(value);
		g_ptr_array_add(markup->names, (char *)look->font);
		return true;
	}
	if (!strcmp(tag, "size"))
		return parse_size(value, &look->size);
	return (!strcmp(tag, "color") || !strcmp(tag, "col")) && parse_color(value, look);
}

/* A tag of ours with a bad value or in the wrong case, or a habit from HTML. */
static bool looks_like_tag(const char *inside)
{
	static const char *const names[] = { "b",    "i",     "u",	"br", "font",
					     "size", "color", "colour", "col" };

	inside += *inside == '/';

	size_t length = strcspn(inside, " =/>");
	char after = inside[length + strspn(inside + length, " /")];

	for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
		if (strlen(names[i]) == length && !g_ascii_strncasecmp(inside, names[i], length))
			return after == '>' || (after == '=' && length > 2);
	return false;
}

/* "<>" is an old spelling of <r>, but in a row of arrows such as "<<><<" it is the stimulus. */
static bool is_among_arrows(const GString *shown, const char *source)
{
	if (source[1] != '>')
		return false;
	return (shown->len && strchr("<>", shown->str[shown->len - 1])) || source[2] == '>' ||
	       (source[2] == '<' && !g_ascii_isalpha(source[3]));
}

/* The length of the tag at `source`, which it applies, or 0 if there is none. */
static size_t read_tag(struct markup *markup, const char *source)
{
	size_t length = strcspn(source + 1, "<>\r\n");
	struct text_span *last = markup_span(markup, markup->spans->len - 1), look = *last;
	char tag[LONGEST_TAG];

	if (source[length + 1] != '>' || length >= sizeof tag ||
	    is_among_arrows(markup->text, source))
		return 0;
	memcpy(tag, source + 1, length);
	tag[length] = '\0';
	look.start = markup->text->len;
	if (!apply_tag(markup, tag, &look)) {
		if (!markup->doubtful_tag && looks_like_tag(source + 1))
			markup->doubtful_tag = g_strndup(source, length + 2);
		return 0;
	}
	if (look.start == last->start)
		*last = look;
	else if (look.start == markup->text->len) /* a line break changes no look */
		g_array_append_val(markup->spans, look);
	return length + 2;
}

/* The length of the line end at `source`, in any of its spellings, or 0. */
static size_t line_end_length(const char *source)
{
	gunichar character = g_utf8_get_char(source);

	if (character == '\r')
		return source[1] == '\n' ? 2 : 1;
	return character == 0x2028 || character == 0x2029 ? 3 : 0;
}

struct markup *markup_parse(const char *source, struct text_span look, struct error *error)
{
	if (!g_utf8_validate(source, -1, NULL)) {
		error_set(error, BLAME_BUNDLE,
			  "the text is not valid UTF-8; string.sub counts bytes and can cut a "
			  "character in two, so use Lua's utf8 library");
		return NULL;
	}
	if (strstr(source, "<pb:")) {
		error_set(error, BLAME_BUNDLE,
			  "<pb:...> is not supported; build the string in Lua, as in "
			  "text = \"Score: \" .. score");
		return NULL;
	}

	struct markup *markup = g_new0(struct markup, 1);

	markup->text = g_string_new(NULL);
	markup->spans = g_array_new(false, false, sizeof look);
	markup->names = g_ptr_array_new_with_free_func(g_free);
	look.start = 0;
	g_array_append_val(markup->spans, look);
	for (size_t length; *source; source += length) {
		if (*source == '<' && (length = read_tag(markup, source)))
			continue;
		if ((length = line_end_length(source))) {
			g_string_append_c(markup->text, '\n');
			continue;
		}
		length = (size_t)(g_utf8_next_char(source) - source);
		g_string_append_len(markup->text, source, (gssize)length);
	}
	return markup;
}

void markup_free(struct markup *markup)
{
	if (!markup)
		return;
	g_string_free(markup->text, true);
	g_array_unref(markup->spans);
	g_ptr_array_unref(markup->names);
	g_free(markup->doubtful_tag);
	g_free(markup);
}
