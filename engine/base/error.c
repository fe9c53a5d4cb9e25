#include "engine/base/error.h"

#include <glib.h>
#include <stdio.h>

/* A text that did not fit may have been cut inside a character. */
static void trim_to_utf8(char *text)
{
	const char *bad;

	while (!g_utf8_validate(text, -1, &bad))
		text[bad - text] = '?';
}

void error_set(struct error *error, enum blame blame, const char *format, ...)
{
	va_list arguments;

	error->blame = blame;
	va_start(arguments, format);
	g_vsnprintf(error->text, sizeof error->text, format, arguments);
	va_end(arguments);
	trim_to_utf8(error->text);
}

void error_prefix(struct error *error, const char *format, ...)
{
	struct error cause = *error;
	va_list arguments;

	va_start(arguments, format);
	g_vsnprintf(error->text, sizeof error->text, format, arguments);
	va_end(arguments);
	g_strlcat(error->text, cause.text, sizeof error->text);
	trim_to_utf8(error->text);
}
