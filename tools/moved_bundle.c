#include "tools/moved_bundle.h"

#include <glib.h>
#include <string.h>

#include "engine/design/bundle.h"

static bool is_bundle(const char *path)
{
	g_autofree char *script = g_build_filename(path, BUNDLE_SCRIPT, NULL);

	return g_file_test(script, G_FILE_TEST_EXISTS) || g_file_test(path, G_FILE_TEST_IS_REGULAR);
}

/* Looks in the nearest folder first. NULL if none has it. */
static char *find_above(const char *run_folder, const char *tail)
{
	g_autofree char *folder = g_canonicalize_filename(run_folder, NULL);

	for (char *slash; (slash = strrchr(folder, '/'));) {
		*slash = '\0';

		g_autofree char *path = g_strconcat(folder, tail, NULL);

		if (is_bundle(path))
			return g_steal_pointer(&path);
	}
	return NULL;
}

char *moved_bundle_find(const char *recorded, const char *run_folder)
{
	char *found = NULL;

	if (g_file_test(recorded, G_FILE_TEST_EXISTS))
		return g_strdup(recorded);
	/* The longest end first: /a/b/c, then /b/c, then /c. */
	for (const char *tail = strchr(recorded, '/'); tail && !found; tail = strchr(tail + 1, '/'))
		found = find_above(run_folder, tail);
	return found ? found : g_strdup(recorded);
}
