#include "config/rig_edit.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

struct places {
	/* Byte offsets of lines, or -1. */
	gssize setting, example, section_end;
};

static bool matches(const char *line, const char *format, const char *name)
{
	g_auto(GStrv) around = g_strsplit(format, "NAME", 2);
	g_autofree char *pattern = g_strjoinv(name, around);

	return g_regex_match_simple(pattern, line, G_REGEX_CASELESS, 0);
}

static bool is_in_section(const char *line, const char *section, bool was_inside)
{
	return matches(line, "^\\s*\\[NAME", "") ? matches(line, "^\\s*\\[\\s*NAME\\s*\\]", section)
						 : was_inside;
}

static struct places find_places(const GString *text, const char *section, const char *key)
{
	struct places places = { -1, -1, -1 };
	g_auto(GStrv) lines = g_strsplit(text->str, "\n", -1);
	bool is_inside = false;
	gssize offset = 0;

	for (char **line = lines; *line; offset += (gssize)strlen(*line) + 1, line++) {
		is_inside = is_in_section(*line, section, is_inside);
		if (!is_inside)
			continue;
		if (matches(*line, "^\\s*NAME\\s*[=:]", key))
			places.setting = offset;
		else if (matches(*line, "^\\s*[;#]\\s*NAME\\s*=", key))
			places.example = offset;
		if (matches(*line, "^\\s*[^;#\\s]NAME", ""))
			places.section_end = offset + (gssize)strlen(*line) + 1;
	}
	return places;
}

void rig_edit_set(GString *text, const char *section, const char *key, const char *value)
{
	if (text->len && text->str[text->len - 1] != '\n')
		g_string_append_c(text, '\n');

	struct places places = find_places(text, section, key);
	g_autofree char *line = g_strdup_printf("%s = %s\n", key, value);
	gssize place = places.setting >= 0 ? places.setting : places.example;

	if (place >= 0) {
		g_string_erase(text, place, (gssize)strcspn(text->str + place, "\n") + 1);
		g_string_insert(text, place, line);
	} else if (places.section_end >= 0) {
		g_string_insert(text, places.section_end, line);
	} else {
		g_string_append_printf(text, "%s[%s]\n%s", text->len ? "\n" : "", section, line);
	}
}

void rig_edit_remove_section(GString *text, const char *section)
{
	g_auto(GStrv) lines = g_strsplit(text->str, "\n", -1);
	bool is_inside = false;

	g_string_truncate(text, 0);
	for (char **line = lines; *line; line++) {
		is_inside = is_in_section(*line, section, is_inside);
		if (!is_inside)
			g_string_append_printf(text, "%s%s", *line, line[1] ? "\n" : "");
	}
}

/*
 * After a rename, FAT frees the old file's clusters long before it writes the new file's entry.
 * syncfs writes both, and only fsync empties the drive's cache.
 */
static bool flush(const char *path, struct error *error)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	bool ok = (fd >= 0 && syncfs(fd) == 0 && fsync(fd) == 0) ||
		  FAIL(error, BLAME_MACHINE, "the rig file cannot be saved: %s", g_strerror(errno));

	if (fd >= 0)
		close(fd);
	return ok;
}

bool rig_edit_save(const GString *text, const char *path, struct error *error)
{
	g_autoptr(GString) saved = g_string_new(text->str);
	g_autoptr(GError) cause = NULL;

	g_string_replace(saved, "\n", "\r\n", 0);
	if (!g_file_set_contents_full(path, saved->str, (gssize)saved->len,
				      G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE,
				      0666, &cause))
		return FAIL(error, BLAME_MACHINE, "the rig file cannot be saved: %s",
			    cause->message);
	return flush(path, error);
}
