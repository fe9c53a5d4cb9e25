/* A temporary folder for each test, and assertions about text and files. */
#pragma once

#include <ftw.h>
#include <glib.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tests/unit/unit.h"

/* The test runs inside the folder, so that its paths can be short and relative. */
#define SCRATCH_TEST(test) cmocka_unit_test_setup_teardown(test, scratch_enter, scratch_leave)

#define assert_contains(text, part)                                                                \
	do {                                                                                       \
		if (!strstr(text, part))                                                           \
			fail_msg("\"%s\" is not in: %s", part, text);                              \
	} while (0)

#define assert_file_holds(path, expected)                                                          \
	do {                                                                                       \
		g_autofree char *actual_ = scratch_read(path);                                     \
		assert_string_equal(actual_, expected);                                            \
	} while (0)

#define assert_file_contains(path, part)                                                           \
	do {                                                                                       \
		g_autofree char *actual_ = scratch_read(path);                                     \
		assert_contains(actual_, part);                                                    \
	} while (0)

/* `expected` is the sorted names, with a space between them. */
#define assert_folder_holds(path, expected)                                                        \
	do {                                                                                       \
		g_autofree char *actual_ = scratch_list(path);                                     \
		assert_string_equal(actual_, expected);                                            \
	} while (0)

static inline int scratch_enter(void **state)
{
	*state = g_dir_make_tmp("stimrig-test-XXXXXX", NULL);
	return *state ? chdir(*state) : -1;
}

static inline int scratch_remove(const char *path, const struct stat *status, int type,
				 struct FTW *walk)
{
	(void)status, (void)type, (void)walk;
	return remove(path);
}

static inline int scratch_leave(void **state)
{
	g_autofree char *folder = *state;

	return chdir("/") || nftw(folder, scratch_remove, 16, FTW_DEPTH | FTW_PHYS);
}

static inline char *scratch_read(const char *path)
{
	char *text = NULL;

	return g_file_get_contents(path, &text, NULL, NULL) ? text : g_strdup("(no such file)");
}

static inline void scratch_write(const char *path, const char *bytes, size_t size)
{
	FILE *file = fopen(path, "wb");

	assert_true(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

static inline int scratch_compare(const void *a, const void *b)
{
	return strcmp(*(char *const *)a, *(char *const *)b);
}

static inline char *scratch_list(const char *path)
{
	g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
	g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);

	for (const char *name; folder && (name = g_dir_read_name(folder));)
		g_ptr_array_add(names, g_strdup(name));
	g_ptr_array_sort(names, scratch_compare);
	g_ptr_array_add(names, NULL);
	return g_strjoinv(" ", (char **)names->pdata);
}
